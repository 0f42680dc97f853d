// Bundles the torture runner, which is TypeScript as the tests are, and runs it.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';

process.chdir(join(import.meta.dirname, '..'));
// Loading them would double the time of each start.
delete process.env.NODE_EXTRA_CA_CERTS;

const outfile = '.build/torture.js';
await build({
  entryPoints: ['test/torture/main.ts'],
  outfile,
  bundle: true,
  platform: 'node',
  format: 'esm',
  target: 'node20',
  sourcemap: 'inline',
  external: ['msgpackr-extract', 'pg-native'],
  alias: { lmdb: './scripts/lmdb.js' },
  banner: {
    js: `import { createRequire as createBundleRequire } from 'node:module';
const require = createBundleRequire(import.meta.url);`,
  },
});
process.setSourceMapsEnabled(true);
await import(pathToFileURL(outfile).href);
