import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { compileDdl } from '@trailgate/layouts';
import { createNode, decodeSyskey, Node } from '@trailgate/nsk-emulator';
import t from 'tap';
import { Application } from './application.ts';
import { linesOf } from './formats/lines.ts';

const home = mkdtempSync(join(tmpdir(), 'trailgate-test-'));
await createNode(home, { name: '\\NY', port: 7809 });
const node = new Node(home, ['files']);
t.teardown(async () => {
  await node.close();
  rmSync(home, { recursive: true });
});
const { files } = node;
const { layout } = compileDdl('DEF R. 02 ID PIC 9. 02 NOTE PIC X(3). END', { file: 'r' }).changes[0]
  .entry;

let count = 0;
/** A new file, and makers of the lines that change it. */
function newFile(attributes = { type: 'key-sequenced', key: { offset: 0, sizeBytes: 1 } }) {
  const file = `$DATA01.TEST.F${++count}`;
  const usual = { name: file, audited: true, recordSizeBytes: 4, layout };
  const definition = files.step((step) => step.files.create({ ...usual, ...attributes }));
  return {
    file,
    definition,
    insert: (values, txn = undefined) => ({ op: 'insert', file, values, txn }),
    update: (key, values, txn = undefined) => ({ op: 'update', file, key, values, txn }),
    remove: (key, txn = undefined) => ({ op: 'delete', file, key, txn }),
    held: () => Array.from(files.scan(definition), ({ record }) => record.toString().trim()),
  };
}

const [begin, commit, abort] = ['begin', 'commit', 'abort'].map((op) => (txn) => ({ op, txn }));
const textOf = (lines) =>
  Buffer.from(
    lines.map((line) => `${typeof line === 'string' ? line : JSON.stringify(line)}\n`).join(''),
  );

/** Gives the message that the run ends with, or nothing. */
const play = (input, options = {}) =>
  new Application(node, { inputName: 'in', ...options })
    .run(linesOf(input))
    .catch((error) => error.message);
const apply = (lines, options = undefined) => play(Readable.from([textOf(lines)]), options);

async function until(holds) {
  while (!holds()) await setImmediate();
}

t.test('labelled transactions interleave, and each commit is told once it is stored', async (t) => {
  const { insert, update, held } = newFile();
  const told = [];
  const lines = [
    ...['a', 'b', 7].map(begin),
    insert({ ID: 1 }, 'a'),
    insert({ ID: 2 }, 'b'),
    insert({ ID: 3 }, '7'),
    insert({ ID: 4 }),
    update({ ID: 1 }, { NOTE: 'one' }, 'a'),
    abort('b'),
    commit(7),
    commit('a'),
  ];
  const onCommit = (number) => told.push(`${number}: ${held()}`);
  t.equal(await play(Readable.from(lines.map((line) => textOf([line]))), { onCommit }), undefined);
  t.same(told, ['1: 4', '2: 3,4', '3: 1one,3,4']);
});

t.test(
  'a bad line is named, what committed before it stays, and what is open is backed out',
  async (t) => {
    for (const [badLine, message] of [
      [() => '{"op":', /not valid JSON/],
      [() => '[]', /not a JSON object/],
      [() => ({ op: 'upsert' }), /unknown operation "upsert".*begin, commit/],
      [() => ({ op: 'commit', tnx: 'a' }), /commit takes no "tnx"/],
      [() => begin('a'), /transaction "a" is open already/],
      [() => commit(), /no transaction is open/],
      [() => begin(null), /"txn" is not text/],
      [({ file }) => ({ op: 'delete', file }), /delete needs "key"/],
      [({ insert }) => ({ ...insert({}), file: '$DATA01.TEST.NONE' }), /error 11/],
      [({ insert }) => insert({ ID: 5 }, 'b'), /transaction "b" is not open/],
      [({ insert }) => insert({ ID: 1 }), /error 10 on .*key ID=1/],
      [({ insert }) => insert({ ID: 10 }), /field ID/],
      [({ insert }) => insert(null), /expected an object/],
      [({ insert }) => insert('5long'), /error 21/],
      [({ insert }) => insert({ ID: 2 }), /error 73.*deadlock/],
      [({ update }) => update({ ID: 1 }, { NOTES: '' }), /field NOTES.*Did you mean NOTE/],
      [({ update }) => update({ ID: 1 }, { ID: 3 }), /error 46.*delete and insert/],
      [({ remove }) => remove({ ID: 9 }), /error 11/],
      [({ remove }) => remove(1), /object of key fields/],
    ]) {
      const file = newFile();
      const { insert, held } = file;
      const told = [];
      const lines = [
        insert({ ID: 1 }),
        '',
        begin('a'),
        insert({ ID: 2 }, 'a'),
        badLine(file),
        commit('a'),
      ];
      const fault = await apply(lines, { onCommit: (number) => told.push(number) });
      t.match(fault, new RegExp(`^in:5: .*${message.source}`));
      t.same([held(), told, files.audit.openTransactions.all()], [['1'], [1], []]);
    }
  },
);

t.test('an input that ends in an open transaction fails at the line that began it', async (t) => {
  const { insert, held } = newFile();
  const fault = await apply([insert({ ID: 1 }), begin('a'), insert({ ID: 2 }, 'a')]);
  t.match(fault, /^in:2: the input ended with transaction "a" open\. It was backed out/);
  t.same([held(), files.audit.openTransactions.all()], [['1'], []]);
});

t.test('a change waits for a lock, once the commits before it have been told', async (t) => {
  const { insert, update, held } = newFile();
  const holderInput = new PassThrough();
  const holder = play(holderInput);
  holderInput.write(textOf([begin(), insert({ ID: 1, NOTE: 'old' })]));
  await until(() => files.audit.openTransactions.all().length === 1);
  const change = update({ ID: 1 }, { NOTE: 'new' });
  t.match(
    await apply([begin(), change], { lockTimeoutMs: 0 }),
    /^in:2: Guardian error 73.* holds it/,
  );

  const told = [];
  const waiter = apply([insert({ ID: 2 }), change], { onCommit: (number) => told.push(number) });
  await until(() => told.length > 0);
  t.same([told, held()], [[1], ['2']]);
  holderInput.end(textOf([commit()]));
  t.same(await Promise.all([holder, waiter]), [undefined, undefined]);
  t.same(
    [told, held()],
    [
      [1, 2],
      ['1new', '2'],
    ],
  );
});

t.test('a SYSKEY places and finds a record, to its last digit', async (t) => {
  const { file, definition, insert, update, remove, held } = newFile({ type: 'relative' });
  const large = '9007199254740993';
  const fault = await apply([
    insert({ ID: 1 }),
    `{"op":"insert","file":"${file}","values":{"syskey":${large},"ID":2}}`,
    insert('3'),
    update({ SYSKEY: large }, { NOTE: 'two' }),
    remove({ SYSKEY: 0 }),
    remove({ ID: 3 }),
  ]);
  t.match(fault, /^in:6: .*error 46.*Its key is SYSKEY/);
  t.same(held(), ['2two', '3']);
  t.same(
    Array.from(files.scan(definition), ({ key }) => decodeSyskey(key)),
    [BigInt(large), BigInt(large) + 1n],
  );
});

t.test('a running input follows a file that is purged and made again', async (t) => {
  const { file, definition, insert } = newFile();
  async function* input() {
    yield textOf([insert({ ID: 1 })]);
    files.step((step) => {
      step.files.purge(definition);
      step.files.create(definition);
    });
    yield textOf([insert({ ID: 1 })]);
  }
  t.equal(await play(input()), undefined);
  t.same([...files.records(files.catalog.get(file))].map(String), ['1   ']);
});
