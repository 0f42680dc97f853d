// Records that hold only some of their fields: making them, leaving them out, and filling them in.
import { makeChange } from '@trailgate/nsk-emulator';
import t from 'tap';
import { ChangeParser } from '../../packages/utilities/src/nsk/change-parser.ts';
import { rigWithExit } from '../support/exits.ts';
import { insert, remove, update } from '../support/nodes.ts';
import { close, FIELDS, MAP, open, record, Rig, set, SOURCE, TARGET } from '../support/rig.ts';
import {
  changesIn,
  COMPRESSED,
  discardedIds,
  extractReport,
  FILE,
  shapesIn,
} from '../support/selecting.ts';

const REORDERED = record(TARGET, '02 OWNER PIC X(8). 02 ID PIC 9(6). 02 BALANCE PIC S9(7)V99.');
const BY_OWNER = record(TARGET, FIELDS, { keys: 'KEY IS OWNER.' });
const TO_TARGET = `MAP ${TARGET}, TARGET ${TARGET};`;

const balancesIn = async (rig) =>
  (await changesIn(rig)).map(({ image }) => Number(image.toString('latin1', 5, 12)));

t.test('COMPRESSDELETES sends the key alone, after the filter has seen the rest', async (t) => {
  for (const [extract, shape] of [
    [`${FILE};`, 'delete'],
    [`COMPRESSDELETES\n${FILE}, WHERE (BALANCE > 1);`, 'delete 0+4'],
    [`${FILE}, COMPRESSDELETES;`, 'delete 0+4'],
    [`${FILE}, COMPRESSDELETES, KEYCOLS (OWNER);`, 'delete 0+4 14+8'],
    [`COMPRESSDELETES\nNOCOMPRESSDELETES\n${FILE};`, 'delete'],
  ]) {
    const rig = await Rig.create(t, { ddl: record(SOURCE) + REORDERED, extract });
    await rig.deliver([open(1, 5, 'ann'), open(2, 6, 'bob')], close(1));
    t.same([(await shapesIn(rig))[2], rig.rows()], [shape, ['bob,2,6.00']]);
  }
});

t.test('a mapped delete is cut to the key of its new layout', async (t) => {
  const rig = await Rig.create(t, {
    ddl: record(SOURCE) + REORDERED,
    extract: `${FILE}, TARGET ${TARGET}, COLMAP (USEDEFAULTS), COMPRESSDELETES;`,
    replicat: TO_TARGET,
  });
  await rig.deliver([open(1), open(2, 6, 'bob')], close(1));
  t.same([(await shapesIn(rig))[2], rig.rows()], ['delete 8+6', ['bob,2,6.00']]);
});

t.test('a record with no key keeps what a reader could find it by', async (t) => {
  const keyless = (name) => record(name, FIELDS, { kind: 'RELATIVE AUDIT', keys: '' });
  for (const [befores, shape] of [
    ['', 'update 4+10'],
    ['GETUPDATEBEFORES', 'update before'],
  ]) {
    const rig = await Rig.create(t, {
      ddl: keyless(SOURCE) + keyless(TARGET),
      extract: `COMPRESSDELETES\nGETNETCHANGES\n${befores}\n${FILE};`,
    });
    const changes = [update(SOURCE, { SYSKEY: 1 }, { BALANCE: 7 }), remove(SOURCE, { SYSKEY: 0 })];
    await rig.deliver([open(1), open(2, 6, 'bob')], changes);
    t.same([(await shapesIn(rig)).slice(2), rig.rows()], [[shape, 'delete'], ['2,7.00,bob']]);
  }
});

t.test('GETNETCHANGES sends the key and what changed, and nothing if nothing did', async (t) => {
  for (const ddl of [record(SOURCE) + REORDERED, COMPRESSED]) {
    const rig = await Rig.create(t, { ddl, extract: `GETNETCHANGES\n${FILE};` });
    await rig.deliver(open(1, 5, 'ann'), set(1, { OWNER: 'amy' }), set(1, { BALANCE: 5 }));
    t.same(await shapesIn(rig), ['insert', 'update 0+4 14+8']);
    t.same(rig.rows()[0].split(',').sort(), ['1', '5.00', 'amy']);
  }
});

t.test('a net change that moves its record brings the before image', async (t) => {
  for (const [extract, replicat] of [
    [`${FILE}, KEYCOLS (OWNER);`, `${MAP}, COLMAP (USEDEFAULTS);`],
    [`${FILE}, TARGET ${TARGET}, COLMAP (USEDEFAULTS);`, TO_TARGET],
  ]) {
    const ddl = record(SOURCE) + BY_OWNER;
    const rig = await Rig.create(t, { ddl, extract: `GETNETCHANGES\n${extract}`, replicat });
    await rig.deliver(open(1, 5, 'ann'), set(1, { OWNER: 'amy' }));
    t.match((await shapesIn(rig))[1], /14\+8 before$/);
    await rig.deliver(set(1, { BALANCE: 9 }));
    t.same(rig.rows(), ['1,9.00,amy']);
  }
});

t.test('a net change keeps the whole of a field that redefines others', async (t) => {
  const fields =
    '02 ID PIC 9(4). 02 D. 03 A PIC 99. 03 B PIC 99. 02 N PIC 9(4) REDEFINES D. 02 Z PIC X.';
  const rig = await Rig.create(t, {
    ddl: record(SOURCE, fields) + record(TARGET, '02 ID PIC 9(4). 02 N PIC 9(6).'),
    extract: `GETNETCHANGES\n${FILE};`,
    replicat: `${MAP}, COLMAP (ID = ID, N = N);`,
  });
  await rig.deliver(insert(SOURCE, { ID: 1, D: { A: 1, B: 2 } }), set(1, { D: { A: 1, B: 3 } }));
  t.same([await shapesIn(rig), rig.rows()], [['insert', 'update 0+8'], ['1,103']]);
});

t.test(
  'an entry that takes only before images leaves the update to one that overlaps it',
  async (t) => {
    const extract = `GETUPDATEBEFORES\nIGNOREUPDATEAFTERS\n${FILE};\nGETDEFAULTS\n${FILE};`;
    const rig = await Rig.create(t, { extract });
    await rig.deliver(open(1, 5), set(1, { BALANCE: 6 }));
    t.same(rig.rows(), ['1,6.00,']);
  },
);

t.test('a net change keeps the columns that its map computes', async (t) => {
  const stamped = `COLMAP (USEDEFAULTS, OWNER = GGS_OP_TYPE)`;
  const rig = await Rig.create(t, { extract: `GETNETCHANGES\n${FILE}, ${stamped};` });
  await rig.deliver(open(1, 5), set(1, { BALANCE: 6 }));
  t.same(rig.rows(), ['1,6.00,UPDATE']);
});

t.test('IGNORECOMPS leaves out compressed updates, and no others', async (t) => {
  for (const [ddl, row] of [
    [COMPRESSED, '1,5.00,'],
    [undefined, '1,6.00,'],
  ]) {
    const rig = await Rig.create(t, { ddl, extract: `IGNORECOMPS\n${FILE};` });
    await rig.deliver(open(1, 5), set(1, { BALANCE: 6 }));
    t.same(rig.rows(), [row]);
  }
});

t.test('GETCOMPS undoes IGNORECOMPS, and IGNORENETCHANGES undoes GETNETCHANGES', async (t) => {
  for (const [ddl, above, shape] of [
    [COMPRESSED, 'IGNORECOMPS\nGETCOMPS', /^update \d/],
    [undefined, 'GETNETCHANGES\nIGNORENETCHANGES', /^update$/],
  ]) {
    const rig = await Rig.create(t, { ddl, extract: `${above}\n${FILE};` });
    await rig.deliver(open(1, 5), set(1, { BALANCE: 6 }));
    t.match([await shapesIn(rig), rig.rows()], [['insert', shape], ['1,6.00,']], above);
  }
});

t.test('GETDEFAULTS undoes the toggles above it, each of which takes effect', async (t) => {
  const toggles = {
    IGNOREINSERTS: ['update', 'delete'],
    IGNOREUPDATES: ['insert', 'delete'],
    IGNOREDELETES: ['insert', 'update'],
    IGNOREUPDATEAFTERS: ['insert', 'delete'],
    GETUPDATEBEFORES: ['insert', 'update before', 'delete'],
    GETNETCHANGES: ['insert', 'update 0+14', 'delete'],
  };
  const undone = [...Object.keys(toggles), 'GETDEFAULTS'].join('\n');
  for (const [above, shapes] of [
    ...Object.entries(toggles),
    [undone, ['insert', 'update', 'delete']],
  ]) {
    const rig = await Rig.create(t, { extract: `${above}\n${FILE};` });
    rig.commit(open(1), set(1, { BALANCE: 6 }), close(1));
    await rig.extract();
    t.same(await shapesIn(rig), shapes, above);
  }
});

t.test('FETCHCOMPS keeps the values of each update, and FETCHLASTIMAGE the latest', async (t) => {
  for (const [above, balances] of [
    ['FETCHCOMPS', [5, 6, 7]],
    ['FETCHLASTIMAGE', [5, 7, 7]],
    ['FETCHLASTIMAGE\nFETCHCOMPS', [5, 6, 7]],
    ['FETCHLASTIMAGE\nNOFETCHCOMPS', [5]],
    ['FETCHLASTIMAGE\nNOFETCHLASTIMAGE', [5]],
  ]) {
    const extract = `${above}\n${FILE}, WHERE (OWNER = "ann");`;
    const rig = await Rig.create(t, { ddl: COMPRESSED, extract });
    await rig.deliver(open(1, 5, 'ann'), set(1, { BALANCE: 6 }), set(1, { BALANCE: 7 }));
    t.same([await balancesIn(rig), rig.rows()], [balances, [`1,${balances.at(-1)}.00,ann`]]);
  }
});

t.test('a fetch follows its file through a rename, and discards what has gone', async (t) => {
  const rig = await Rig.create(t, { ddl: COMPRESSED, extract: `FETCHCOMPS\n${FILE};` });
  rig.commit(
    [open(1, 5, 'ann'), open(2)],
    set(1, { BALANCE: 6 }),
    set(2, { BALANCE: 1 }),
    close(2),
  );
  await rig.fup('RENAME SRC.ACCT, SRC.OLD', 'CREATE SRC.ACCT, LIKE SRC.OLD');
  await rig.deliver();
  t.same([rig.rows(), discardedIds(rig)], [['1,6.00,ann'], [2]]);
  t.match(extractReport(rig), /WARNING 213 .* goes to \S+GGSDISC.EXT[^]*# discards: +1/);
});

t.test(
  'a fetch waits for a lock, unless READTHRULOCKS has it read what is committed',
  async (t) => {
    for (const [above, owner] of [
      ['', 'amy'],
      ['READTHRULOCKS', 'ann'],
      ['READTHRULOCKS\nNOREADTHRULOCKS', 'amy'],
    ]) {
      const rig = await Rig.create(t, {
        ddl: COMPRESSED,
        extract: `FETCHCOMPS\n${above}\n${FILE};`,
      });
      const { files } = rig.node;
      rig.commit(open(1, 5, 'ann'), set(1, { BALANCE: 6 }));
      const { id } = files.step((step) => {
        const transaction = step.begin();
        const change = Buffer.from(JSON.stringify(set(1, { OWNER: 'amy' })));
        makeChange(transaction, new ChangeParser(files).parse(change));
        return transaction;
      });
      const extract = await rig.start('extract');
      if (owner === 'ann') await extract.caughtUp();
      else t.match(await extract.waiting(), /transaction \d+ has locked \S+SRC.ACCT, key ID=1/);
      files.step((step) => step.resume(id).commit());
      await extract.finish();
      t.equal((await changesIn(rig))[1].image.toString('latin1', 14, 17), owner);
    }
  },
);

t.test('a user exit sees the record as it was fetched', async (t) => {
  const owners = [];
  const exit = { processRecord: ({ source }) => void owners.push(String(source.get('OWNER'))) };
  const options = { ddl: COMPRESSED, extract: `FETCHCOMPS\n${FILE};` };
  const rig = await rigWithExit(t, 'extract', exit, options);
  await rig.deliver(insert(SOURCE, { ID: 1, OWNER: 'ann' }), set(1, { BALANCE: 6 }));
  t.same(
    owners.map((owner) => owner.trim()),
    ['ann', 'ann'],
  );
});
