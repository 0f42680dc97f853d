// Brings a clone to the point where its programs run: installs what is missing, then builds.
// With --installed, npm itself is the caller and has just installed what it was going to.
import { execFileSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';

process.chdir(join(import.meta.dirname, '..'));

function needsInstall() {
  // A global install from a git URL prepares the package without its development dependencies.
  if (!existsSync('node_modules/esbuild')) return true;
  if (process.argv.includes('--installed')) return false;
  const installed = statSync('node_modules/.package-lock.json', { throwIfNoEntry: false });
  return !installed || installed.mtimeMs < statSync('package-lock.json').mtimeMs;
}

if (needsInstall()) {
  console.error('Installing the dependencies, which takes a minute the first time.');
  const flags = ['--ignore-scripts', '--include=dev', '--global=false', '--no-audit', '--no-fund'];
  execFileSync('npm', ['ci', ...flags], { stdio: ['ignore', 2, 2] });
}
await import('./build.js');
