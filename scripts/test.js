// Runs the test files whose paths contain one of the arguments, or all of them.
//
// Each file is bundled and handed straight to node, which is several times quicker than tap's own
// runner. Tests run from the repository's root, against the programs that are in dist/.
import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';

const FILE_TIMEOUT_SECONDS = 600;
/** A test spends much of its time waiting for a flush or another process. */
const FILES_A_CORE = 2;

process.chdir(join(import.meta.dirname, '..'));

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

/** @type {import('esbuild').Plugin} */
const librariesStayOutside = {
  name: 'libraries-stay-outside',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]/ }, ({ path, kind }) =>
      kind === 'entry-point' || path.startsWith('@trailgate/') ? null : { external: true },
    );
  },
};

/**
 * @param {string} file
 * @returns {Promise<{ ok: boolean, output: string }>}
 */
async function runFile(file) {
  const outfile = join('.build', file.replace(/\.ts$/, '.js'));
  try {
    await build({
      entryPoints: [file],
      outfile,
      bundle: true,
      platform: 'node',
      format: 'esm',
      target: 'node20',
      sourcemap: 'inline',
      sourcesContent: false,
      logLevel: 'silent',
      plugins: [librariesStayOutside],
    });
  } catch (error) {
    return { ok: false, output: String(error) };
  }
  const env = { ...process.env, TAP_TIMEOUT: String(FILE_TIMEOUT_SECONDS) };
  const options = { env, maxBuffer: 2 ** 28, timeout: (FILE_TIMEOUT_SECONDS + 10) * 1000 };
  return new Promise((resolve) => {
    execFile(process.execPath, ['--enable-source-maps', outfile], options, (error, out, err) =>
      resolve({ ok: error === null, output: out + err }),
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

const queue = findTestFiles(process.argv.slice(2));
if (queue.length === 0) throw new Error('no test file matches');
await Promise.all(
  Array.from({ length: FILES_A_CORE * availableParallelism() }, async () => {
    for (let file = queue.shift(); file; file = queue.shift()) await runAndReport(file);
  }),
);
console.log(`${totals.passed} passed, ${totals.failed} failed, ${totals.skipped} skipped`);
process.exitCode = totals.failed === 0 ? 0 : 1;
