import t from 'tap';
import {
  hasWildcard,
  matchesFile,
  parseFilePattern,
  parseTablePattern,
  resolveTarget,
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
