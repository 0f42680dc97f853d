import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import t from 'tap';
import { AWKWARD_CHANGES, AWKWARD_DDL, named, WIDE } from '../support/awkward.ts';
import { compared } from '../support/compare.ts';
import { insert, update } from '../support/nodes.ts';
import { runAsPrinted } from '../support/pages.ts';
import { NEEDS_POSTGRES, postgresProgram, TestServer } from '../support/postgres.ts';
import { NEEDS_SHARED, succeed } from '../support/programs.ts';
import { record, Rig } from '../support/rig.ts';

const server = !NEEDS_POSTGRES.skip && (await TestServer.start(t));

/** The files of a subvolume replicate, with no COLMAP, to the tables that DDLGEN has written for them. */
async function generated(t, ddl, files, parameters = '') {
  const rig = await Rig.create(t, { ddl, extract: `FILE ${files};` });
  const home = ['--home', rig.node.home];
  const db = await server.database(
    await succeed('ddlgen', [...home, '--file', files, '--schema', 'copy']),
  );
  rig.setReplicat(`TARGETDB ${db.url}\n${parameters}\nMAP ${files}, TARGET copy.*;`);
  const connection = await db.connect();
  const rows = async (text) =>
    (await connection.client.query({ text, rowMode: 'array' })).rows.map((row) =>
      row.map(String).join('|'),
    );
  return { rig, home, rows };
}

t.test('every field and every kind of key arrives', NEEDS_POSTGRES, async (t) => {
  const { rig, rows } = await generated(t, AWKWARD_DDL, named('*'));
  await rig.deliver(...AWKWARD_CHANGES);
  t.notMatch(rig.report, 'is not mapped');
  t.same(await rows('SELECT * FROM copy."order" ORDER BY id'), [
    `a|1|65535|18446744073709551615|-9999999999999999.99|${WIDE}|0.0012|0.1|Zürs|O'Fal|\\x0000120d|-1.20|` +
      'p|q|r|s|2026-01-31|2026-01-31:23:59|26:03:04|tab\t |2|1.50|-2.25',
    'a|2|0|0|0.00|0.00000000|0.0000|0||Oslo|\\x74652020|0.00|||||0001-01-01|0001-01-01:00:00|00:00:00|null|1|3.00|null',
  ]);
  for (const name of ['ENTRIES', 'SLOTS', 'JOBS', 'STREAM']) {
    const keys = Array.from(rig.node.files.scan(rig.file(named(name))), ({ key }) =>
      key.readBigInt64BE(key.length - 8),
    );
    const wanted = rig.rows(named(name)).map((row, at) => `${keys[at]}|${row.replace(',', '|')}`);
    t.same(await rows(`SELECT * FROM copy.${name} ORDER BY syskey`), wanted, name);
  }
  t.same(await rows('SELECT * FROM copy.gapped'), ['\\x30303120|1|new']);
  t.match(await compared(rig), { equal: true, omitted: { length: 0 }, targets: { length: 6 } });
});

t.test('an array too large for a table arrives as its bytes', NEEDS_POSTGRES, async (t) => {
  const { rig, rows } = await generated(
    t,
    record(named('WIDE'), '02 ID PIC 9. 02 N PIC 9 OCCURS 2000 TIMES.'),
    named('*'),
  );
  await rig.deliver(insert(named('WIDE'), { ID: 1, N: [4, 2] }));
  t.same(await rows('SELECT id, length(n_all), substr(n_all, 1, 3) FROM copy.wide'), [
    '1|2000|\\x343230',
  ]);
});

t.test('a redefinition that the record does not hold stops nothing', NEEDS_POSTGRES, async (t) => {
  const fields = `02 ID PIC 99. 02 BODY PIC X(10). 02 DUE REDEFINES BODY TYPE SQL DATE.
    02 NOTE REDEFINES BODY TYPE SQL VARCHAR 8. 02 RATE REDEFINES BODY TYPE FLOAT 32.`;
  const { rig, rows } = await generated(
    t,
    record(named('MIXED'), fields),
    named('*'),
    'REPLACEBADCHAR SPACE',
  );
  await rig.deliver(
    insert(named('MIXED'), { ID: 1, DUE: '2026-01-31' }),
    insert(named('MIXED'), { ID: 2, DUE: '2026-02-28' }),
    update(named('MIXED'), { ID: 2 }, { NOTE: 'hi' }),
    insert(named('MIXED'), { ID: 3, BODY: '\0\x02\udcff\0' }),
  );
  t.same(await rows('SELECT id, due, note FROM copy.mixed ORDER BY id'), [
    '1|2026-01-31|null',
    '2|null|\\x6869',
    '3|null|\\xff00',
  ]);
  t.match(await compared(rig), { equal: true });
});

t.test(
  "CardDemo's files give their known totals in SQL",
  { skip: NEEDS_POSTGRES.skip || NEEDS_SHARED.skip },
  async (t) => {
    const { rig, home, rows } = await generated(
      t,
      readFileSync('../shared/scenarios/card.ddl', 'utf8'),
      '$DATA01.CARD.*',
    );
    const loads = {
      ACCOUNT: ['acctdata.txt'],
      TRAN: ['dailytran.ebcdic', '--encoding', 'cp037'],
      XREF: ['cardxref.txt'],
      CATBAL: ['tcatbal.txt'],
    };
    for (const [name, [file, ...flags]] of Object.entries(loads))
      await succeed('nsk', [
        'load',
        `$DATA01.CARD.${name}`,
        `../shared/data/carddemo/${file}`,
        ...flags,
        ...home,
      ]);
    await rig.deliver();
    t.same(await rows('SELECT count(*), sum(balance), sum(credit_limit) FROM copy.account'), [
      '50|12269.00|233711.00',
    ]);
    t.same(
      await rows(`SELECT count(*), sum(amount), count(*) FILTER (WHERE amount < 0),
      count(*) FILTER (WHERE amount > 500), sum(amount) FILTER (WHERE amount > 500)
      FROM copy.tran JOIN copy.xref USING (card_num)`),
      ['300|104801.54|50|130|99826.38'],
    );
    t.same(await rows('SELECT (SELECT count(*) FROM copy.xref), count(*) FROM copy.catbal'), [
      '50|50',
    ]);
    t.match(await compared(rig), { equal: true, targets: { length: 4 } });
  },
);

t.test('the guide runs as printed, and prints what it shows', NEEDS_POSTGRES, (t) =>
  runAsPrinted(t, 'docs/copybook-to-postgresql.md', ['ny'], {
    ports: { 5432: server.port },
    programs: dirname(postgresProgram('psql')),
  }),
);
