// The layers of docs/architecture.md, top first. A package imports only from the rows below its own.
const rows = [
  ['cli'],
  ['utilities'],
  ['manager', 'extract', 'replicat', 'collector', 'logger', 'syncfile', 'coordinator', 'ggsci'],
  ['commands'],
  ['tacl', 'postgres', 'streams'],
  ['runtime', 'console'],
  ['mapping'],
  ['nsk-emulator'],
  ['params'],
  ['trail-format'],
  ['layouts'],
  ['diagnostics'],
];
const withoutIo = ['mapping', 'params', 'trail-format', 'layouts', 'diagnostics'];
const tests = '\\.test\\.ts$|/testing/';
const anyOf = (names) => `^packages/(${names.join('|')})/`;

const rule = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    ...rows.flatMap((row, depth) =>
      row.map((name) =>
        rule(
          'imports-point-down',
          { path: anyOf([name]) },
          { path: '^packages/', pathNot: anyOf([name, ...rows.slice(depth + 1).flat()]) },
        ),
      ),
    ),
    rule('every-package-has-a-layer', { path: '^packages/', pathNot: anyOf(rows.flat()) }, {}),
    rule(
      'only-through-the-index',
      { path: '^packages/([^/]+)/' },
      { path: '^packages/', pathNot: ['^packages/$1/', '/src/index\\.ts$'] },
    ),
    rule(
      'only-the-emulator-imports-lmdb',
      { pathNot: anyOf(['nsk-emulator']) },
      { path: '^node_modules/lmdb/' },
    ),
    rule(
      'formats-do-no-io',
      { path: anyOf(withoutIo), pathNot: tests },
      { path: '^(node:)?(fs|net|tls|http|child_process)(/|$)' },
    ),
    rule('no-cycles', {}, { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } }),
    rule(
      'every-library-is-declared',
      { pathNot: tests },
      { dependencyTypes: ['npm-no-pkg', 'npm-unknown'], pathNot: '^node_modules/@types/' },
    ),
    rule('every-import-resolves', {}, { couldNotResolve: true }),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    exclude: { path: '^packages/[^/]+/bin/' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: {
      exportsFields: ['exports'],
      conditionNames: ['import', 'node', 'default', 'types'],
    },
  },
};
