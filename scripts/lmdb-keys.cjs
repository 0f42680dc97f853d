// Stands in, in the programs, for the library that encodes lmdb's keys, and loads it from beside the
// installed lmdb. It evaluates text that names its own variables, which bundling would rename.
const { createRequire } = require('node:module');

module.exports = createRequire(require.resolve('lmdb'))('ordered-binary');
