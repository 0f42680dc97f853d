import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { AWKWARD_CHANGES, AWKWARD_DDL, named, WIDE } from './support/awkward.ts';
import { run, scratchFolder, succeed } from './support/programs.ts';
import { Rig } from './support/rig.ts';

const cwd = scratchFolder();
t.teardown(() => rmSync(cwd, { recursive: true }));
const write = (name, text) => (writeFileSync(join(cwd, name), text), name);
const ddlgen = (...args) => succeed('ddlgen', args, { cwd });

const rig = await Rig.create(t, {
  ddl: AWKWARD_DDL,
  replicat: 'MAP $DATA01.SRC.*, TARGET $DATA01.DST.*;',
});
const HOME = ['--home', rig.node.home];
write('item.cpy', '       01 ITEM.\n          05 ID PIC 9(4).\n          05 COST PIC S9(3)V99.\n');

t.test('the SQL/MP tables run in SQLCI, and take their files with no COLMAP', async (t) => {
  const flags = ['--template', 'sqlmp', '--schema', '$DATA01.DST'];
  const input = await ddlgen(...HOME, '--file', named('*'), ...flags);
  await succeed('nsk', ['sqlci', ...HOME], { input });
  await rig.deliver(...AWKWARD_CHANGES);
  t.notMatch(rig.report, 'is not mapped');
  t.same(rig.rows('$DATA01.DST.ORDER'), [
    `a,1,65535,18446744073709551615,-9999999999999999.99,${WIDE},0.0012,0.1,Zürs,O'Fal,\0\0\x12\r,-1.20,` +
      'p,q,r,s,2026-01-31,2026-01-31:23:59,1:02:03:04,tab\t ,2,1.50,-2.25',
    'a,2,0,0,0.00,0.00000000,0.0000,0,,Oslo,te,0.00,,,,,0001-01-01,0001-01-01:00:00,0:00:00:00,,1,3.00,',
  ]);
  for (const name of ['ENTRIES', 'SLOTS', 'JOBS', 'STREAM']) {
    t.same(rig.rows(`$DATA01.DST.${name}`), rig.rows(named(name)), name);
    t.same(rig.syskeys(`$DATA01.DST.${name}`), rig.syskeys(named(name)), name);
  }
  t.same(rig.rows('$DATA01.DST.GAPPED'), ['001,1,new']);
});

t.test('a file, its dictionary, its DDL and its definitions give the same table', async (t) => {
  const defs = await succeed('defgen', [
    ...HOME,
    '--file',
    named('*'),
    'EXPANDDDL',
    'INCLUDEREDEFS',
  ]);
  const [fromFile, ...others] = await Promise.all(
    [
      [...HOME, '--file', named('ORDER')],
      [...HOME, '--dict', '$DATA01.DICT', '--record', 'order-rec'],
      ['--copybook', write('all.ddl', AWKWARD_DDL), '--record', 'ORDER-REC'],
      ['-d', write('all.def', defs), '--file', 'order'],
    ].map((source) => ddlgen(...source, 'OMITCOMMENTS')),
  );
  t.match(fromFile, 'PRIMARY KEY ("select", "id")');
  for (const other of others) t.equal(other, fromFile);
});

t.test(
  "a template of one's own, and the answers, come from files of the host or the node",
  async (t) => {
    const own = (await ddlgen('--show-template', 'oracle')).replace(
      ');\n',
      ') TABLESPACE ?SPACE;\n',
    );
    rig.write('GGS.TMPLOWN', own.replace('INCLUDENULL', 'OMITNULL').replaceAll('\n', '\r\n'));
    write(
      'answers',
      '# Items\n--copybook item.cpy\n--key ID\n\n--set "space=BIG ONE"\nOMITCOMMENTS\n',
    );
    const told = await ddlgen(
      '/IN',
      'answers/',
      ...HOME,
      '--template',
      'TMPLOWN',
      '--out',
      'ITEMSQL',
    );
    t.equal(told, 'Wrote $DATA01.GGS.ITEMSQL: 1 table.\n');
    t.equal(
      rig.read('GGS.ITEMSQL'),
      'CREATE TABLE "ITEM" (\n  "ID"   NUMBER(4,0) NOT NULL,\n  "COST" NUMBER(5,2),\n  PRIMARY KEY ("ID")\n) TABLESPACE BIG ONE;\n',
    );
  },
);

t.test('a gap that aligns a field of the key is part of the key', async (t) => {
  const gapped = write('gap.cpy', '01 GAP. 05 K. 10 A PIC X. 10 B PIC 9(4) COMP.');
  const flags = ['--copybook', gapped, '--form', 'free', '--key', 'K'];
  t.match(await ddlgen(...flags), 'PRIMARY KEY ("a", "b")');
  t.match(await ddlgen(...flags, '--align-binary'), 'PRIMARY KEY ("ggs_record_key")');
});

t.test('a source with no key is warned of, and a wrong call says what to do', async (t) => {
  const ITEM = ['--copybook', 'item.cpy'];
  const cases = [
    [ITEM, 0, 'ITEM names no key, so its table has none. Give --key or --syskey.'],
    [[], 2, 'no source is named'],
    [[...ITEM, 'OMITNUL'], 2, 'Did you mean OMITNULL?'],
    [[...ITEM, 'OMITNULL,INCLUDENULL'], 2, 'INCLUDENULL cannot go with OMITNULL'],
    [[...ITEM, '--template', 'postgres'], 1, 'Did you mean postgresql?'],
    [[...ITEM, '--key', 'COSTS'], 1, '--key: ITEM has no field COSTS. Did you mean COST?'],
    [[...HOME, '--dict', '$DATA01.DICT', '--table', 'one'], 2, '--table is for one table'],
    [['-d', 'item.cpy'], 1, 'item.cpy:1: expected "Definition for table"'],
  ];
  for (const [args, code, stderr] of cases)
    t.match(await run('ddlgen', args, { cwd }), { code, stderr });
});
