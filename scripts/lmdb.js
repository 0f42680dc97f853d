// Stands in, in the bundles, for lmdb's ES modules. Its CommonJS build is the same code in one file,
// and takes a sixth off the start of every program.
import { createRequire } from 'node:module';

/** @type {typeof import('lmdb')} */
const lmdb = createRequire(import.meta.url)('lmdb');

export const { openAsClass } = lmdb;
