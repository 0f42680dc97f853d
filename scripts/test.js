// Runs the test files whose paths contain one of the arguments, or all of them.
//
// Each file is bundled and handed straight to node, which is several times quicker than tap's own
// runner. Tests run from the repository's root, against the programs that are in dist/.
import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statfsSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';

const FILE_TIMEOUT_SECONDS = 600;
/** A test spends much of its time waiting for a flush or another process. */
const FILES_A_CORE = 2;

const SCRATCH_BYTES = 4 * 2 ** 30;
const SCRATCH = roomInMemory() ?? tmpdir();

/** No test cuts the power, and a flush to memory costs next to nothing. */
function roomInMemory() {
  const mount = /^\S+ (\/dev\/shm) tmpfs (\S+)/m.exec(
    existsSync('/proc/mounts') ? readFileSync('/proc/mounts', 'utf8') : '',
  );
  if (!mount?.[1] || mount[2]?.includes('noexec')) return undefined;
  const { bavail, bsize } = statfsSync(mount[1]);
  return bavail * bsize >= SCRATCH_BYTES ? mount[1] : undefined;
}

process.chdir(join(import.meta.dirname, '..'));
// esbuild, which is written in Go, would spend much of its time in collecting garbage.
process.env.GOGC ??= '300';

/** @param {string[]} filters */
function findTestFiles(filters) {
  const folders = ['test', ...readdirSync('packages').map((name) => `packages/${name}/src`)];
  return folders
    .flatMap((folder) =>
      readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((file) => join(folder, file)),
    )
    .filter((file) => file.endsWith('.test.ts'))
    .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)));
}

/** Each would otherwise be read from hundreds of files, by every test file. */
const BUNDLED_ONCE = ['tap', 'yargs'];

/** @type {import('esbuild').Plugin} */
const librariesStayOutside = {
  name: 'libraries-stay-outside',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]/ }, ({ path, kind }) => {
      if (kind === 'entry-point' || path.startsWith('@trailgate/')) return null;
      if (path === 'lmdb') return { path: resolve('scripts/lmdb.js') };
      const once = BUNDLED_ONCE.includes(path) && pathToFileURL(`.build/${path}.js`).href;
      return { path: once || path, external: true };
    });
  },
};

/**
 * @param {string[]} files
 * @param {boolean} withSourceMaps
 */
async function bundle(files, withSourceMaps) {
  /** @type {import('esbuild').BuildOptions} */
  const common = {
    outdir: '.build',
    bundle: true,
    platform: 'node',
    format: 'esm',
    target: 'node20',
    logLevel: 'error',
  };
  const js = `import { createRequire as createBundleRequire } from 'node:module';
const require = createBundleRequire(import.meta.url);`;
  await Promise.all([
    build({
      ...common,
      entryPoints: BUNDLED_ONCE.map((name) => ({ in: name, out: name })),
      banner: { js },
    }),
    build({
      ...common,
      entryPoints: files,
      outbase: '.',
      sourcemap: withSourceMaps && 'inline',
      sourcesContent: false,
      plugins: [librariesStayOutside],
    }),
  ]);
}

/**
 * @param {string} file
 * @returns {Promise<{ ok: boolean, output: string }>}
 */
function runFile(file) {
  const outfile = join('.build', file.replace(/\.ts$/, '.js'));
  // Only npm needs extra certificates, and loading them would double the time of each start.
  const { NODE_EXTRA_CA_CERTS: CERTIFICATES_FOR_NPM, ...inherited } = process.env;
  const env = {
    TMPDIR: SCRATCH,
    ...inherited,
    CERTIFICATES_FOR_NPM,
    TAP_TIMEOUT: String(FILE_TIMEOUT_SECONDS),
  };
  const options = { env, maxBuffer: 2 ** 28, timeout: (FILE_TIMEOUT_SECONDS + 10) * 1000 };
  return new Promise((done) => {
    execFile(process.execPath, ['--enable-source-maps', outfile], options, (error, out, err) =>
      done({ ok: error === null, output: out + err }),
    );
  });
}

const totals = { passed: 0, failed: 0, skipped: 0 };

/** @param {string} file */
async function runAndReport(file) {
  const startedMs = Date.now();
  const { ok, output } = await runFile(file);
  const results = output.split('\n').filter((line) => /^(not )?ok \d/.test(line));
  const skipped = results.filter((line) => line.includes('# SKIP'));
  const failed = results.filter((line) => line.startsWith('not ok')).length;
  const passed = results.length - failed - skipped.length;
  const sound = ok && results.length > 0;
  totals.passed += passed;
  totals.skipped += skipped.length;
  totals.failed += sound ? failed : Math.max(failed, 1);
  const seconds = ((Date.now() - startedMs) / 1000).toFixed(1);
  console.log(`${sound ? 'ok  ' : 'FAIL'} ${file} (${passed} in ${seconds} s)`);
  for (const line of skipped) console.log(`     ${line}`);
  if (!sound) console.log(output.replace(/^ *(ok \d|1\.\.\d|# Subtest|$).*\n/gm, ''));
}

const filters = process.argv.slice(2);
const queue = findTestFiles(filters);
if (queue.length === 0) throw new Error('no test file matches');
// Source maps cost the whole suite a minute. Run a file by itself to see a failure's own lines.
await bundle(queue, filters.length > 0);
await Promise.all(
  Array.from({ length: FILES_A_CORE * availableParallelism() }, async () => {
    for (let file = queue.shift(); file; file = queue.shift()) await runAndReport(file);
  }),
);
console.log(`${totals.passed} passed, ${totals.failed} failed, ${totals.skipped} skipped`);
process.exitCode = totals.failed === 0 ? 0 : 1;
