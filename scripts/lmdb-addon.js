// Stands in, in the programs, for the library that finds lmdb's compiled addon. The programs hold
// lmdb's JavaScript, and only the addon is taken from the installed package, of the same release.
import { createRequire } from 'node:module';
import { join } from 'node:path';
// @ts-expect-error It has no declarations.
import load from 'node-gyp-build-optional-packages/node-gyp-build.js';

export default function loadAddon() {
  return load(join(createRequire(import.meta.url).resolve('lmdb'), '../..'));
}
