// Stands in, in trailgate/guardian and the tests, for lmdb's ES modules. Its CommonJS build is the
// same code in one file, and loads sooner.
import { createRequire } from 'node:module';

/** @type {typeof import('lmdb')} */
const lmdb = createRequire(import.meta.url)('lmdb');

export const { openAsClass } = lmdb;
