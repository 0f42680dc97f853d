// What every target does alike: the emulator's SQL tables, here and on another node, and PostgreSQL's.
import t from 'tap';
import { setExit, PROGRAM } from '../support/exits.ts';
import { TRAIL } from '../support/nodes.ts';
import { seededRandom } from '../support/programs.ts';
import { close, FIELDS, MAP, open, record, set, SOURCE, TARGET } from '../support/rig.ts';
import { COLUMNS, contract, table } from '../support/targets.ts';

const [OTHER, RATES] = ['$DATA01.DST.OTHER', '$DATA01.DST.RATES'];
const BEFORES = `GETUPDATEBEFORES\nFILE ${SOURCE};`;
const KEYLESS = 'id INTEGER, balance NUMERIC(9,2), owner VARCHAR(8)';
const MIRROR = 'MAP $DATA01.SRC.*, TARGET $DATA01.DST.*';
const row = (values, name = TARGET) => `INSERT INTO ${name} VALUES (${values});\n`;

/** The source has accounts 1 and 2, which the target lacks; the target has its own 3. */
async function outOfStep(create, replicat, tables = '') {
  const rig = await create({ tables: table() + tables });
  await rig.deliver(open(1), open(2));
  await rig.onTarget(`DELETE FROM ${TARGET};\n${row("3, 9, 'old'")}`);
  rig.setReplicat(replicat);
  return rig;
}
const COLLIDING = [open(4), set(1, { BALANCE: 1 }), close(2), open(3, 5, 'new'), open(5)];

contract(t, {
  async 'it ends up as its source is, run after run, and is given nothing twice'(t, create) {
    const ddl = record(SOURCE, FIELDS, { kind: 'KEY-SEQUENCED AUDIT AUDITCOMPRESS' });
    const rig = await create({ ddl });
    const [random, ids] = [seededRandom(7), new Set()];
    const change = (id) => {
      if (!ids.has(id)) return (ids.add(id), open(id, random(99), `o${random(9)}`));
      if (random(4) === 0) return (ids.delete(id), close(id));
      return set(id, random(2) ? { BALANCE: random(99) } : { OWNER: `\t\\N${random(9)}` });
    };
    for (const count of [1, 40, 900]) {
      await rig.deliver(...Array.from({ length: count }, () => change(random(60))));
      t.same(await rig.held(), rig.rows(SOURCE).sort());
    }
    await rig.deliver();
    t.equal(rig.counted('inserts'), 0);
  },

  async 'an error leaves all before its transaction, and START goes on from there'(t, create) {
    const rig = await outOfStep(create, `${MAP};`);
    t.match(await rig.abend(open(4), [open(5), open(3)], open(6)), /error 10 on .*key ID=3/i);
    t.same(await rig.held(), ['3,9.00,old', '4,0.00,']);
    await rig.onTarget(`DELETE FROM ${TARGET} WHERE id = 3;`);
    t.match(await rig.abend(close(1)), /the delete .*error 11 on .*key ID=1/i);
    t.same(await rig.held(), ['3,0.00,', '4,0.00,', '5,0.00,', '6,0.00,']);
  },

  async 'a second run fences the first, and a new incarnation outranks both'(t, create) {
    const rig = await create();
    const [first, second] = [await rig.start('replicat'), await rig.start('replicat')];
    await second.stop();
    rig.commit(open(1));
    await rig.extract();
    await t.rejects(first.ended, { code: 'fenced' });
    await rig.deliver();
    await rig.ggsci('ALTER REPLICAT REP, EXTSEQNO 0, EXTRBA 0');
    t.match(await rig.abend(), 'error 10');
  },

  async 'REPERROR knows a duplicate and a missing row by each of their names'(t, create) {
    for (const names of ['10 11', '-8227 100', '23505 2000', 'SQLSTATE_23505 SQLSTATE_02000']) {
      const [duplicate, missing] = names.split(' ').map((name) => name.replace('_', ' '));
      const rules = `REPERROR (${duplicate}, DISCARD)\n${MAP}, REPERROR (${missing}, IGNORE);`;
      const rig = await outOfStep(create, rules);
      await rig.deliver(COLLIDING);
      t.same(await rig.held(), ['3,9.00,old', '4,0.00,', '5,0.00,'], names);
      t.match(rig.read('GGSDISC.REP').match(/^[A-Z]+ from/gm), ['INSERT from']);
    }
  },

  async 'a value that does not fit is error 222, and is never cut or rounded'(t, create) {
    const tables = table(TARGET, 'id INTEGER PRIMARY KEY, balance NUMERIC(3,1), owner VARCHAR(3)');
    const rig = await create({ tables, replicat: `${MAP}, REPERROR (222, DISCARD);` });
    await rig.deliver(open(1), open(2), open(3, '0.25'), open(4, 100), open(5, 0, 'long'));
    await rig.deliver([set(1, { OWNER: 'long' }), set(2, { OWNER: 'Bob', BALANCE: '1.5' })]);
    t.same(await rig.held(), ['1,0.0,', '2,1.5,Bob']);
    t.equal(rig.read('GGSDISC.REP').match(/^[A-Z]+ from/gm).length, 4);
  },

  async 'an exceptions map gets each refused change, with its error'(t, create) {
    const lastError = (what) => `@GETENV ("LASTERR", "${what}")`;
    const map = `COLMAP (ID = ID, OP = ${lastError('OPTYPE')}, NUM = ${lastError('DBERRNUM')})`;
    const replicat = `REPERROR (DEFAULT, EXCEPTION)\n${MAP}, MAPEXCEPTION (TARGET ${OTHER}, ${map});`;
    const rig = await outOfStep(create, replicat, table(OTHER, 'id INT, op VARCHAR(9), num INT'));
    await rig.deliver(COLLIDING);
    t.same(await rig.held(OTHER), ['1,UPDATE,100', '2,DELETE,100', '3,INSERT,-8227']);
  },

  async 'RETRYOP waits with nothing held, so that the target can be mended'(t, create) {
    const rig = await outOfStep(create, `${MAP}, REPERROR (10, RETRYOP, DELAYCSECS 1);`);
    rig.commit([open(4), open(3)]);
    await rig.extract();
    const replicat = await rig.start('replicat');
    t.match(await replicat.waiting(), 'error 10');
    await rig.onTarget(`DELETE FROM ${TARGET};`);
    await replicat.finish();
    t.same(await rig.held(), ['3,0.00,', '4,0.00,']);
  },

  async 'each collision rule mends its own kind'(t, create) {
    const heldUnder = async (rules) => {
      const rig = await outOfStep(create, `${rules}\nREPERROR (DEFAULT, IGNORE)\n${MAP};`);
      await rig.deliver(COLLIDING);
      return [rig.counted('collisions'), ...(await rig.held()).slice(0, -2)].join(' ');
    };
    t.equal(await heldUnder('HANDLECOLLISIONS'), '3 3,5.00,new');
    t.equal(await heldUnder('OVERRIDEDUPS'), '1 3,5.00,new');
    t.equal(await heldUnder('INSERTMISSINGUPDATES'), '1 1,1.00, 3,9.00,old');
  },

  async 'a clash of a unique index is no collision'(t, create) {
    const tables = `${table(TARGET, `${COLUMNS} NOT NULL`)}CREATE UNIQUE INDEX BYOWNER ON ${TARGET} (owner);`;
    const rig = await create({ tables, replicat: `${MAP}, HANDLECOLLISIONS;` });
    t.match(await rig.abend(open(1, 0, 'Ann'), open(2, 0, 'Ann')), /error 10 .*byowner/i);
  },

  async 'TMFEXCEPTIONS applies an insert after the delete that it overtook'(t, create) {
    const rig = await outOfStep(create, `TMFEXCEPTIONS\n${MAP};`);
    await rig.deliver([open(3, 1, 'new'), open(4), set(3, { BALANCE: 2 }), close(3)]);
    t.same(await rig.held(), ['3,2.00,new', '4,0.00,']);
  },

  async 'MAXTRANSOPS leaves part of a transaction, and doubles none of it'(t, create) {
    const rig = await outOfStep(create, `MAXTRANSOPS 1\n${MAP};`);
    t.match(await rig.abend([open(4), open(3)]), 'part of it is applied');
    await rig.onTarget(`DELETE FROM ${TARGET} WHERE id = 3;`);
    await rig.deliver();
    t.same(await rig.held(), ['3,0.00,', '4,0.00,']);
  },

  async 'a key that a map changes moves its row'(t, create) {
    const tables = table(TARGET, `${KEYLESS} NOT NULL, PRIMARY KEY (owner)`);
    const rig = await create({ tables, extract: BEFORES });
    const rename = (id, OWNER) => set(id, { OWNER });
    await rig.deliver(
      open(1, 0, 'A'),
      open(2, 0, 'B'),
      rename(1, 'C'),
      rename(2, 'A'),
      rename(1, 'B'),
    );
    t.same(await rig.held(), ['1,0.00,B', '2,0.00,A']);
  },

  async 'KEYCOLS finds one row, and refuses to choose among several'(t, create) {
    const replicat = `${MAP}, KEYCOLS (OWNER);`;
    const rig = await create({ tables: table(TARGET, KEYLESS), replicat });
    await rig.deliver(open(1, 0, 'A'), open(2, 0, 'B'), set(1, { BALANCE: 1 }), close(2));
    t.match(await rig.abend(open(3, 0, 'A'), close(3)), /more than one record with OWNER="A"/i);
    t.same(await rig.held(), ['1,1.00,A', '3,0.00,A']);
    const checking = await create({
      tables: table(TARGET, KEYLESS),
      replicat: `CHECKUNIQUEKEY\n${replicat}`,
    });
    t.match(await checking.abend(open(1, 0, 'A'), open(3, 0, 'A')), 'error 10');
  },

  async 'an insert is checked against KEYCOLS for as long as collisions are handled'(t, create) {
    const replicat = `GROUPTRANSOPS 1\nRESTARTCOLLISIONS\n${MAP}, KEYCOLS (OWNER);`;
    const rig = await create({ tables: table(TARGET, KEYLESS) + row("9, 9, 'A'"), replicat });
    await rig.deliver(open(1, 0, 'A'), open(2, 0, 'A'));
    t.same(await rig.held(), ['1,0.00,A', '2,0.00,A']);
  },

  async 'of three equal rows with no key, exactly one changes'(t, create) {
    const tables = table(TARGET, 'balance NUMERIC(9,2), owner VARCHAR(8)');
    const rig = await create({ tables, extract: BEFORES });
    await rig.deliver(open(1), open(2), open(3), open(4), set(2, { OWNER: 'x' }), close(1));
    t.same(await rig.held(), ['0.00,', '0.00,', '0.00,x']);
    rig.setExtract(`FILE ${SOURCE};`);
    t.match(await rig.abend(set(3, { OWNER: 'y' })), /nothing tells which record.*KEYCOLS/);
  },

  async 'filters, column maps, defaults and histories are as the parameters say'(t, create) {
    const history = table(OTHER, `${KEYLESS}, op VARCHAR(6), own INTEGER DEFAULT 7`);
    const replicat = `UPDATEDELETES\n${MAP}, FILTER (ID < 2), COLMAP (USEDEFAULTS, BALANCE = BALANCE * 2);
      NOUPDATEDELETES\nMAP ${SOURCE}, TARGET ${OTHER}, INSERTALLRECORDS, WHERE (ID = 2),
        COLMAP (USEDEFAULTS, OP = @GETENV ("GGHEADER", "OPTYPE"));`;
    const rig = await create({ tables: table() + history, replicat });
    await rig.deliver(open(1, '1.25'), open(2), set(2, { OWNER: 'B' }), close(1), close(2));
    t.same(await rig.held(), ['1,2.50,']);
    t.same(await rig.held(OTHER), ['2,0.00,,INSERT,7', '2,0.00,B,DELETE,7', '2,0.00,B,UPDATE,7']);
  },

  async 'RESOLVECONFLICT settles a change against what the row holds'(t, create) {
    const rules = `RESOLVECONFLICT (UPDATEROWEXISTS, (DEFAULT, USEMAX (OWNER)), (SUMS, USEDELTA, COLS (BALANCE))),
      RESOLVECONFLICT (INSERTROWEXISTS, (DEFAULT, OVERWRITE))`;
    const rig = await create({ extract: BEFORES, replicat: `${MAP}, ${rules};` });
    await rig.deliver(open(1, 100, 'M'));
    await rig.onTarget(`UPDATE ${TARGET} SET balance = 110, owner = 'P';\n${row("2, 1, 'old'")}`);
    await rig.deliver(set(1, { BALANCE: '95.50', OWNER: 'N' }), open(2, 2, 'new'));
    t.same(await rig.held(), ['1,105.50,P', '2,2.00,new']);
  },

  async 'SQLEXEC looks values up, and keeps a total of what is applied'(t, create) {
    const tables = `${table(RATES, 'owner VARCHAR(8), rate NUMERIC(5,2)')}${row("'Ann', 2.5", RATES)}
      ${table(OTHER, 'total NUMERIC(9,2)')}${row(0, OTHER)}`;
    const replicat = `${MAP}, REPERROR (10, IGNORE), REPERROR (-8408, IGNORE),
      SQLEXEC (ID fx, QUERY "SELECT rate FROM ${RATES} WHERE owner = ?o", PARAMS (o = OWNER)),
      SQLEXEC (ID sum, QUERY "UPDATE ${OTHER} SET total = total + ?", PARAMS (p1 = BALANCE)),
      SQLEXEC (ID div, QUERY "SELECT 6 / ?b FROM ${OTHER}", PARAMS (b = BALANCE), ERROR RAISE),
      COLMAP (USEDEFAULTS, BALANCE = BALANCE * fx.rate);`;
    const rig = await outOfStep(create, replicat, tables);
    await rig.deliver([open(4, 2, 'Ann'), open(3, 3, 'Ann'), open(5, 0, 'Ann'), open(6, 6, 'Bob')]);
    t.same(await rig.held(), ['3,9.00,old', '4,5.00,Ann', '6,,Bob']);
    t.same(await rig.held(OTHER), ['8.00']);
  },

  async 'a bad query, column or target fails START at its line'(t, create) {
    const failure = async (entry) => (await create({ replicat: `\n${entry};` })).abend();
    const query = (text) => `${MAP}, SQLEXEC (ID q, QUERY "${text}", NOPARAMS)`;
    t.match(await failure(query(`SELECT nothing FROM ${TARGET}`)), /REP:\d:\d+: .*nothing/i);
    t.match(
      await failure(query(`SELECT id FROM ${TARGET} WHERE id = ?k`)),
      '?K of query Q has no value',
    );
    t.match(await failure(`${MAP}, COLMAP (OWNR = OWNER)`), /REP:\d:\d+: .*Did you mean OWNER/i);
    t.match(await failure(`MAP ${SOURCE}, TARGET ${OTHER}`), /REP:\d:\d+: .*error 11/);
  },

  async 'SHOWSYNTAX shows each write, and a user exit reads and reworks rows'(t, create) {
    const rig = await create({ replicat: `CUSEREXIT\n${MAP}, SHOWSYNTAX, SQLNAME acct;` });
    await rig.ggsci(
      'DELETE REPLICAT REP',
      `ADD REPLICAT REP, EXTTRAIL ${TRAIL}, PROGRAM ${PROGRAM}`,
    );
    setExit(rig, {
      async processRecord(call) {
        call.record.set('ID', 0);
        const current = await call.fetchCurrentRecord();
        if (!current) return;
        call.record.set(
          'BALANCE',
          current.getDecimal('BALANCE').add(call.record.getDecimal('BALANCE')),
        );
        call.updateType = 'update';
      },
    });
    await rig.deliver([open(1, '0.10'), open(2, '0.20', 'B')]);
    t.same(await rig.held(), ['0,0.30,B']);
    t.match(rig.report, /^UPDATE acct SET BALANCE = 0.30, OWNER = 'B' WHERE ID = 0;/im);
  },

  async 'a load replaces what the target holds, and changes take over from it'(t, create) {
    const rig = await outOfStep(create, `${MAP};`);
    const extract = await rig.start('extract');
    await extract.send(`LOAD ${SOURCE}`).finally(() => extract.finish());
    await rig.deliver(set(1, { BALANCE: 1 }));
    t.same(await rig.held(), ['1,1.00,', '2,0.00,']);
    await rig.ggsci('ALTER REPLICAT REP, EXTSEQNO 0, EXTRBA 0');
    await rig.deliver();
    t.same(await rig.held(), ['1,1.00,', '2,0.00,'], 'what came before the load is passed over');
  },

  async 'it follows its source through CREATE, ADD COLUMN, PURGEDATA, RENAME and PURGE'(t, create) {
    const extract = 'GETFILEOPS\nFILE $DATA01.SRC.*;';
    const replicat = `GETFILEOPS\nREPNEWCOLUMNS\n${MIRROR};`;
    const rig = await create({ extract, replicat });
    await rig.sql(`CREATE TABLE SRC.T (ID INT NOT NULL, PRIMARY KEY (ID));
      INSERT INTO SRC.T VALUES (1); PURGEDATA SRC.T; INSERT INTO SRC.T VALUES (2);
      ALTER TABLE SRC.T ADD COLUMN N INT DEFAULT 7; INSERT INTO SRC.T VALUES (3, 8);`);
    await rig.deliver();
    t.same(await rig.held('$DATA01.DST.T'), ['2,7', '3,8']);
    await rig.fup('CREATE SRC.NEW, LIKE SRC.ACCT');
    rig.commit(open(1, 0, 'A', 'SRC.NEW'));
    await rig.fup('RENAME SRC.NEW, SRC.OLD');
    await rig.sql('DROP TABLE SRC.T;');
    await rig.deliver(set(1, { BALANCE: 5 }, 'SRC.OLD'));
    t.same(await rig.held('$DATA01.DST.OLD'), ['1,5.00,A']);
    t.same([await rig.has('$DATA01.DST.T'), await rig.has('$DATA01.DST.NEW')], [false, false]);
  },

  async 'PURGEDATA spares a target that another source feeds too'(t, create) {
    const rig = await create({ replicat: `MAP $DATA01.SRC.*, TARGET ${TARGET};` });
    await rig.deliver(open(1));
    await rig.fup('PURGEDATA SRC.ACCT');
    await rig.deliver();
    t.same(await rig.held(), ['1,0.00,']);
    t.match(rig.report, '$DATA01.SRC.* may feed the target too');
  },

  async 'CREATETEMPLATE makes a missing target, and RETRYOPEN waits for one'(t, create) {
    const replicat = `${MAP}, CREATETEMPLATE ${OTHER};
      MAP ${SOURCE}, TARGET ${RATES}, REPERROR (11, RETRYOPEN, DELAYCSECS 1);`;
    const rig = await create({ tables: table(OTHER, `${COLUMNS}, own INT DEFAULT 7`), replicat });
    rig.commit(open(1), set(1, { BALANCE: 1 }));
    await rig.extract();
    const running = await rig.start('replicat');
    t.match(await running.waiting(), 'error 11');
    await rig.onTarget(table(RATES));
    await running.finish();
    t.same([await rig.held(), await rig.held(RATES)], [['1,1.00,,7'], ['1,1.00,']]);
  },

  async 'SEND switches HANDLECOLLISIONS for one target, and reports on it'(t, create) {
    const rig = await outOfStep(create, `${MIRROR};`);
    const replicat = await rig.start('replicat');
    await replicat.send('HANDLECOLLISIONS DST.ACCT');
    rig.commit(COLLIDING);
    await rig.extract();
    await replicat.caughtUp();
    t.match(await replicat.send('REPORT HANDLECOLLISIONS'), /DST.ACCT +On/i);
    t.match(await replicat.send('REPORT, TABLE DST.ACCT'), /collisions: +3/);
    await replicat.stop();
  },
});
