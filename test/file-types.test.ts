import { decodeSyskey, Node, syskeyOf } from '@trailgate/nsk-emulator';
import t from 'tap';
import {
  insert,
  jsonLines,
  remove,
  replicatingPair,
  TestNode,
  transaction,
  update,
} from './support/nodes.ts';

const FIELDS = '02 ID PIC 9(3). 02 CITY PIC X(6). 02 AMOUNT PIC 9(3)V99. 02 NOTE PIC X(8).';
const ALTERNATES = 'KEY "CI" IS CITY. KEY "AM" IS AMOUNT DUPLICATES NOT ALLOWED.';
const FILES = {
  KEYED: ['KEY-SEQUENCED', `KEY IS ID. ${ALTERNATES}`],
  PACKED: ['KEY-SEQUENCED AUDITCOMPRESS', `KEY IS ID. ${ALTERNATES}`],
  ENTRIES: ['ENTRY-SEQUENCED AUDITCOMPRESS', ALTERNATES],
  SLOTS: ['RELATIVE', ALTERNATES],
  JOBS: ['QUEUE', 'KEY IS ID.'],
  STREAM: ['UNSTRUCTURED', ''],
};
const named = (file) => `$DATA01.TYPES.${file}`;
const ddl = Object.entries(FILES)
  .map(
    ([file, [type, keys]]) =>
      `RECORD ${file}-REC. FILE IS "${named(file)}" ${type} AUDIT.\n${FIELDS}\n${keys}\nEND\n`,
  )
  .join('');
const [KEYED, PACKED, ENTRIES, SLOTS, JOBS, STREAM] = Object.keys(FILES).map(named);
const BARE = named('BARE');

/** What DDL cannot say: partitions, which differ between the nodes, and a file with no layout. */
async function complete({ home }, firstKey) {
  const writer = new Node(home, ['files']);
  writer.files.step(({ files }) => {
    files.alter(writer.files.catalog.get(KEYED), { partitions: [{ volume: '$DATA02', firstKey }] });
    files.create({
      name: BARE,
      type: 'relative',
      recordSizeBytes: 40,
      audited: true,
      auditCompress: true,
    });
  });
  await writer.close();
}

/** Each record after its SYSKEY, in the order of the primary key and then of each other key. */
function contents({ view: { files } }, name) {
  const file = files.catalog.get(name);
  return [undefined, ...file.alternateKeys.map((key) => key.name)].map((alternateKey) =>
    Array.from(files.scan(file, { alternateKey }), ({ key, record }) =>
      file.hasSyskey ? `${decodeSyskey(syskeyOf(file, key))}:${record}` : `${record}`,
    ),
  );
}

/** For the tests that replicate nothing. */
const node = await TestNode.create(t, 'NY', { ddl: `${ddl} DEF ITEM. ${FIELDS} END` });

t.test('each type of file replicates with its SYSKEYs, lengths and alternate keys', async (t) => {
  const { ny, la, delivered } = await replicatingPair(t, { ddl, start: false });
  await Promise.all([complete(ny, '002'), complete(la, '003')]);
  await Promise.all([ny.ggsci('START EXTRACT EXT1'), la.ggsci('START REPLICAT REP1')]);

  const all = [KEYED, PACKED, ENTRIES, SLOTS, JOBS, STREAM];
  // Back-outs and a late commit leave SYSKEYs that the target would not pick by itself.
  await ny.apply([
    { op: 'begin', txn: 'lost' },
    ...all.map((file) => insert(file, { ID: 9 }, 'lost')),
    { op: 'abort', txn: 'lost' },
    { op: 'begin', txn: 'late' },
    ...all.map((file) =>
      insert(file, { ID: 1, CITY: 'Rome', AMOUNT: 1 }, file === STREAM ? undefined : 'late'),
    ),
    ...all.flatMap((file) => [insert(file, '002Oslo  00200'), insert(file, '003')]),
    { op: 'commit', txn: 'late' },
    insert(ENTRIES, ''),
    insert(SLOTS, { SYSKEY: '9007199254740993', ID: 4, CITY: 'Bern', AMOUNT: 4 }),
    insert(BARE, 'x'.repeat(35)),
  ]);
  const [queued] = contents(ny, JOBS)[0][1].split(':');
  await ny.apply(
    transaction(
      ...[KEYED, PACKED].flatMap((file) => [
        update(file, { ID: 1 }, { CITY: 'Lima', AMOUNT: 7 }),
        update(file, { ID: 2 }, { AMOUNT: 1, NOTE: 'longer' }),
        update(file, { ID: 1 }, {}),
        remove(file, { ID: 3 }),
      ]),
      ...[ENTRIES, SLOTS].flatMap((file) => [
        update(file, { SYSKEY: 1 }, { CITY: 'Lima' }),
        update(file, { SYSKEY: 2 }, {}),
      ]),
      update(ENTRIES, { SYSKEY: 4 }, ''),
      update(SLOTS, { SYSKEY: 2 }, '2'),
      remove(SLOTS, { SYSKEY: 3 }),
      remove(JOBS, { ID: 2, SYSKEY: queued }),
      update(STREAM, { SYSKEY: 22 }, { CITY: 'Lima' }),
      update(BARE, { SYSKEY: 0 }, `${'x'.repeat(34)}!`),
    ),
  );
  await delivered();

  for (const file of [...all, BARE]) t.same(contents(la, file), contents(ny, file), file);
  const primary = (file) => contents(la, file)[0].map((each) => each.trimEnd());
  t.same(primary(PACKED), ['001Lima  00700', '002Oslo  00100longer']);
  t.same(primary(ENTRIES), ['1:001Lima  00100', '2:002Oslo  00200', '3:003', '4:']);
  t.same(primary(SLOTS), ['1:001Lima  00100', '2:2', '9007199254740993:004Bern  00400']);
  t.same(primary(STREAM), ['0:001Rome  00100', '22:002Lima  00200', '36:003']);
  t.match(primary(JOBS), [/^\d{18}:001/, /^\d{18}:003$/]);
});

t.test('nsk create makes each type of file, with a key only where one applies', async (t) => {
  const create = (file, ...flags) =>
    node.tryNsk(['create', named(file), '--dict', '$DATA01.DICT', '--record', 'ITEM', ...flags]);
  const city = { offset: 3, sizeBytes: 6 };
  for (const [file, flags, type, key, audited] of [
    ['K', '--key CITY --no-audit', 'key-sequenced', city, false],
    ['E', '--type entry-sequenced', 'entry-sequenced', undefined, true],
    ['R', '--type relative', 'relative', undefined, true],
    ['Q', '--type queue --key city', 'queue', city, true],
    ['U', '--type unstructured', 'unstructured', undefined, true],
  ]) {
    t.match(await create(file, ...flags.split(' ')), {
      code: 0,
      stdout: `Created ${named(file)}.`,
    });
    const made = node.view.files.catalog.get(named(file));
    t.same([made.type, made.key, made.audited], [type, key, audited]);
  }
  t.match(await create('X'), { code: 2, stderr: /needs a key\. Give --key FIELD/ });
  t.match(await create('X', '--type=relative', '--key=ID'), { code: 2, stderr: /take no --key/ });
  t.match(await create('X', '--type=queue', '--type=relative'), { code: 2, stderr: /given twice/ });
});

t.test('nsk apply acknowledges what it committed before a fault', async (t) => {
  const input = jsonLines([
    ...transaction(insert(JOBS, {}), insert(JOBS, {})),
    insert(SLOTS, {}),
    insert(SLOTS, {}),
  ]);
  const { code, stdout, stderr } = await node.tryNsk(['apply', '--ack'], input);
  t.same([code, stdout], [1, 'committed 1\ncommitted 2\n']);
  t.match(stderr, /^nsk: standard input:6: Guardian error 10 on .*SLOTS, alternate key "AM".*\n$/);
});
