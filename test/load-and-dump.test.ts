import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import t from 'tap';
import { ACCOUNT, insert, jsonLines, LEDGER, TestNode } from './support/nodes.ts';
import { NEEDS_SHARED, start } from './support/programs.ts';

const CARDDEMO = '../shared/data/carddemo';

const cents = (rows, field) => rows.map((row) => BigInt(row[field].replace('.', '')));
const total = (amounts) => amounts.reduce((sum, amount) => sum + amount, 0n);

t.test('the CardDemo files load with their known totals', NEEDS_SHARED, async (t) => {
  const ddl = readFileSync('../shared/scenarios/card.ddl', 'utf8');
  const [ny, la] = await Promise.all(['NY', 'LA'].map((name) => TestNode.create(t, name, { ddl })));
  const loaded = async (node, file, source, ...flags) => {
    await node.nsk(['load', file, `${CARDDEMO}/${source}`, ...flags]);
    return node.dump(file);
  };
  const [accounts, transactions, cards, balances, fromEbcdic] = await Promise.all([
    loaded(ny, 'CARD.ACCOUNT', 'acctdata.txt'),
    loaded(ny, 'CARD.TRAN', 'dailytran.txt'),
    loaded(ny, 'CARD.XREF', 'cardxref.txt'),
    loaded(ny, 'CARD.CATBAL', 'tcatbal.txt'),
    loaded(la, 'CARD.TRAN', 'dailytran.ebcdic', '--encoding', 'cp037'),
  ]);
  t.same(
    [accounts, transactions, cards, balances].map(({ length }) => length),
    [50, 300, 50, 50],
  );
  t.equal(total(cents(accounts, 'BALANCE')), 12269_00n);
  t.equal(total(cents(accounts, 'CREDIT-LIMIT')), 233711_00n);
  const amounts = cents(transactions, 'AMOUNT');
  t.equal(total(amounts), 104801_54n);
  t.equal(amounts.filter((amount) => amount < 0n).length, 50);
  t.equal(total(amounts.filter((amount) => amount > 500_00n)), 99826_38n);
  const known = new Set(cards.map((card) => card['CARD-NUM']));
  t.ok(transactions.every((each) => known.has(each['CARD-NUM'])));
  t.same(Object.keys(balances[0]), ['CATBAL-KEY', 'BALANCE'], 'a FILLER of zeros is left out');

  t.strictSame(fromEbcdic, transactions);
  const fixed = await la.nsk(['dump', 'CARD.TRAN', '--format', 'fixed']);
  t.ok(fixed === readFileSync(`${CARDDEMO}/dailytran.txt`, 'utf8'), 'EBCDIC dumps as the text is');
});

t.test('a refused load names its place, the flag to try, and what was loaded', async (t) => {
  const node = await TestNode.create(t, 'NY');
  const load = (input, ...flags) => node.tryNsk(['load', ACCOUNT, '-', ...flags], input);
  const [stray, invalid, misplaced, unknown] = await Promise.all([
    load('{"ID":1}\n{"ID":2,"Remark":""}\n', '--format', 'jsonl'),
    load('ID,BALANCE\n1,2\n'),
    load('', '--decimal', 'comma'),
    load('', '--encoding', 'morse'),
  ]);
  t.match(stray, { code: 1, stderr: /input:2: field Remark: .*--ignore.* Loaded nothing\.\n$/ });
  t.match(invalid, { code: 1, stderr: /input:1: field ID: .*--format.*--no-check/ });
  t.match(misplaced, { code: 2, stderr: /--decimal is not for the format fixed/ });
  t.match(unknown, { code: 2, stderr: /no encoding called morse/ });
  t.same(await node.dump(ACCOUNT), []);
});

t.test('a dump into a pipe that closes ends quietly', async (t) => {
  const node = await TestNode.create(t, 'NY');
  const ids = Array.from({ length: 3000 }, (_, id) => `${String(id).padStart(9, '0')}\n`);
  await node.nsk(['load', LEDGER, '-'], ids.join(''));
  const { child, done } = start('nsk', ['dump', LEDGER, '--format', 'fixed', '--home', node.home]);
  await once(child.stdout, 'data');
  child.stdout.destroy();
  const { code, stderr } = await done;
  t.same({ code, stderr }, { code: 0, stderr: '' });
});

t.test('changes or a backup that a closed pipe cuts short have failed', async (t) => {
  const { home } = await TestNode.create(t, 'NY');
  for (const args of [
    ['apply', '--ack'],
    ['backup', '-'],
  ]) {
    const { child, done } = start('nsk', [...args, '--home', home]);
    child.stdout.destroy();
    child.stdin.write(jsonLines([insert(LEDGER, { ID: 1 })]));
    t.match(await done, { code: 1, stderr: /^$/ }, args[0]);
  }
});
