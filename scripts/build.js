// Bundles each program into one file of dist/, so that it starts without walking node_modules.
import { mkdirSync, readFileSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'esbuild';

const programs = {
  ddlgen: 'packages/utilities/src/ddlgen/main.ts',
  defgen: 'packages/utilities/src/defgen/main.ts',
  'gg-collector': 'packages/collector/src/main.ts',
  'gg-coordinator': 'packages/coordinator/src/main.ts',
  'gg-extract': 'packages/extract/src/main.ts',
  'gg-logger': 'packages/logger/src/main.ts',
  'gg-manager': 'packages/manager/src/main.ts',
  'gg-replicat': 'packages/replicat/src/main.ts',
  'gg-session': 'packages/manager/src/remote/session-main.ts',
  'gg-syncfile': 'packages/syncfile/src/main.ts',
  ggsci: 'packages/ggsci/src/main.ts',
  logdump: 'packages/utilities/src/logdump/main.ts',
  measfls: 'packages/utilities/src/measure/measfls.ts',
  measrpt: 'packages/utilities/src/measure/measrpt.ts',
  nsk: 'packages/utilities/src/nsk/main.ts',
  trailgate: 'packages/cli/src/main.ts',
};

const GUARDIAN_API = 'packages/nsk-emulator/src/guardian/index.ts';
const EXITS_API = 'packages/runtime/src/exits/api.ts';
const PG_DRIVER = 'scripts/pg-driver.js';

// Bundled CommonJS libraries still call require() for Node's own modules.
const banner = `#!/usr/bin/env node
import { createRequire as createBundleRequire } from 'node:module';
const require = createBundleRequire(import.meta.url);`;

/** @type {import('esbuild').Plugin} */
const driverStaysApart = {
  name: 'driver-stays-apart',
  setup(bundler) {
    bundler.onResolve({ filter: /^pg(pass|-connection-string|-copy-streams)?$/ }, ({ kind }) =>
      kind === 'dynamic-import' ? { path: './pg-driver.js', external: true } : null,
    );
  },
};

const { outputFiles, metafile } = await build({
  entryPoints: { ...programs, guardian: GUARDIAN_API, exits: EXITS_API, 'pg-driver': PG_DRIVER },
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  format: 'esm',
  target: 'node20',
  external: ['msgpackr-extract', 'pg-native'],
  alias: { lmdb: './scripts/lmdb.js', 'string-width': './scripts/string-width.js' },
  plugins: [driverStaysApart],
  banner: { js: banner },
  metafile: true,
  write: false,
});

/** The licences of the libraries whose code the bundles hold. */
function bundledLicences() {
  const folders = Object.keys(metafile.inputs).flatMap(
    (input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? [],
  );
  return [...new Set(folders)].sort().map((folder) => {
    const texts = readdirSync(folder)
      .filter((file) => /^licen[cs]e/i.test(file))
      .map((file) => readFileSync(`${folder}/${file}`, 'utf8'));
    return [`## ${folder.replace(/^.*node_modules\//, '')}\n`, ...texts].join('\n');
  });
}

/**
 * The declarations of a module whose exports need no type from any other.
 * @param {string} fileName
 */
function declarationsOf(fileName) {
  // An import would first search all of the compiler's source for its exports, at twice the cost.
  /** @type {typeof import('typescript')} */
  const typescript = createRequire(import.meta.url)('typescript');
  const source = readFileSync(fileName, 'utf8');
  const { outputText, diagnostics } = typescript.transpileDeclaration(source, { fileName });
  if (diagnostics?.length || typescript.preProcessFile(outputText).importedFiles.length > 0) {
    throw new Error(`${fileName} must itself declare the type of all that it exports`);
  }
  return outputText;
}

mkdirSync('dist', { recursive: true });
for (const { path, contents } of outputFiles) {
  // A running Manager may start a program at any moment: it must never see half a file.
  const draft = `${path}.${process.pid}`;
  writeFileSync(draft, contents, { mode: 0o755 });
  renameSync(draft, path);
}
writeFileSync('dist/THIRD-PARTY-LICENSES.md', bundledLicences().join('\n'));
writeFileSync('dist/guardian.d.ts', declarationsOf(GUARDIAN_API));
writeFileSync('dist/exits.d.ts', declarationsOf(EXITS_API));
