import t from 'tap';
import {
  hasWildcard,
  matchesFile,
  parseFilePattern,
  parseTablePattern,
  resolveTarget,
  sqlColumns,
  tableName,
  tableNameParts,
} from './index.ts';

t.test('a table has one spelling, which gives back the names of the catalog', async (t) => {
  t.equal(parseTablePattern('Public."accounts"'), 'public.accounts');
  t.equal(parseTablePattern('Sales.Éclairs'), tableName('sales', 'Éclairs'));
  for (const table of ['Order Lines', 'a.b', 'say "no"', '*', '$1', '\\NY']) {
    const name = tableName(table, table);
    t.equal(parseTablePattern(name), name);
    t.same(tableNameParts(name), { schema: table, table });
    t.notOk(hasWildcard(name));
  }
  for (const bad of ['accounts', 'a.b.c', '$A.B', 'a.""', `a.${'b'.repeat(64)}`])
    t.throws(() => parseTablePattern(bad), { code: 'bad-name' });
});

t.test('a pattern of two parts matches tables, and files on the home volume', async (t) => {
  const matches = (pattern, name) => matchesFile(parseTablePattern(pattern), name);
  t.ok(matches('public.*', 'public."Order Lines"'));
  t.ok(matches('*.pgbench_?ellers', 'public.pgbench_tellers'));
  t.notOk(matches('public.accounts', 'public."Accounts"'));
  t.notOk(matches('public."*"', 'public.accounts'));
  t.ok(matches('card.t*', '\\NY.$DATA01.CARD.TRAN'));
  t.notOk(matches('card.t*', '\\NY.$DATA02.CARD.TRAN'));
  t.notOk(matchesFile(parseFilePattern('$DATA01.*.*'), 'card.tran'));
});

t.test("a star in TARGET stands for the source's part, between tables and files", async (t) => {
  const toTable = (pattern, name) => resolveTarget(parseTablePattern(pattern), name);
  t.equal(toTable('*.*', '\\NY.$DATA01.CARD.TRAN'), 'card.tran');
  t.equal(toTable('copy.old_*', 'public."Order $& Lines"'), 'copy."old_Order $& Lines"');
  t.equal(resolveTarget(parseFilePattern('$DATA02.*.*'), 'public.tran'), '$DATA02.PUBLIC.TRAN');
});

t.test('each field has a column name of its own', async (t) => {
  const text = (name) => ({ name, offset: 0, sizeBytes: 1, type: { kind: 'text' } });
  const group = (name, ...fields) => ({ name, offset: 0, sizeBytes: 1, fields });
  const fields = [
    text('TRAN-ID'),
    text('TRAN_ID'),
    text('XMIN'),
    group('HOME', text('CITY')),
    group('WORK', text('CITY')),
    { ...group('LINE', text('PRICE')), occurs: { min: 2, max: 2, strideBytes: 1 } },
    { ...group('AGAIN', text('PRICE-1')), redefines: 'LINE' },
  ];
  t.same(
    sqlColumns({ name: 'R', sizeBytes: 2, fields }).map(({ name }) => name),
    [
      'tran_id',
      'tran_id__2',
      'xmin__2',
      'home_city',
      'work_city',
      'price_1',
      'price_2',
      'again_price_1',
    ],
  );
});
