import { appendFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Journal } from '@trailgate/runtime';
import { runTacl } from '@trailgate/tacl';
import t from 'tap';
import { TRAIL } from '../support/nodes.ts';
import { open, Rig } from '../support/rig.ts';

const shown = async (rig, command) => (await rig.ggsci(command))[0];
const column = async (rig, command, name) =>
  (await shown(rig, command)).data.map((row) => row[name]);

t.test('a stopped task is shown only by name, or with TASKS or ALLPROCESSES', async (t) => {
  const rig = await Rig.create(t);
  await rig.ggsci('ADD REPLICAT ONCE, SPECIALRUN', 'ADD EXTRACT LOAD, SOURCEISFILE');
  const expected = {
    'INFO ALL': [null, 'EXT', 'REP'],
    'INFO ALL, TASKS': ['LOAD', 'ONCE'],
    'INFO ALL, ALLPROCESSES': [null, 'EXT', 'LOAD', 'ONCE', 'REP'],
    'INFO REP *': ['REP'],
    'INFO REP ONCE': ['ONCE'],
    'INFO ER *, TASKS': ['LOAD', 'ONCE'],
    'INFO EXT EXT, TASKS': [],
    'STATUS EXT *, TASKS': ['LOAD'],
    'STATUS REP ???*, ALLPROCESSES': ['ONCE', 'REP'],
  };
  for (const [command, groups] of Object.entries(expected))
    t.same(await column(rig, command, 'group'), groups, command);
  t.match((await shown(rig, 'INFO ER O*')).lines, [/TASKS shows them/]);
});

t.test('INFO and STATUS tell the bytes and the files that a group has yet to read', async (t) => {
  const rig = await Rig.create(t);
  const sizeOfFile = () => rig.node.trail(TRAIL).log.end().rba;
  rig.commit(open(1));
  await rig.extract();
  const firstBytes = sizeOfFile();
  await rig.ggsci('ALTER EXTRACT EXT, ETROLLOVER');
  rig.commit(open(2));
  await rig.extract();
  t.same(await column(rig, 'INFO ER *', 'lagBytes'), [0, firstBytes + sizeOfFile()]);
  t.same((await shown(rig, 'STATUS REP REP, DETAIL')).lines.slice(1), [
    `  ${TRAIL}000000  on disk`,
    `  ${TRAIL}000001  on disk`,
  ]);
});

t.test('INFO with LAG shows only the groups that are so far behind', async (t) => {
  const rig = await Rig.create(t);
  rig.commitAt(new Date(Date.now() - 2.5 * 3_600_000), open(1));
  t.same(await column(rig, 'INFO ER *, LAG 2 HOURS', 'group'), ['EXT']);
  t.same(await column(rig, 'INFO ER *, LAG 60 SECONDS', 'group'), ['EXT']);
  t.same((await shown(rig, 'INFO ER *, DOWN, LAG 160 MINUTES')).lines, [
    'No group that matches * is down and 02:40:00 behind.',
  ]);
});

t.test('STATUS with DETAIL says where each audit file that an Extract needs is', async (t) => {
  const rig = await Rig.create(t);
  const tmfcom = (command) => runTacl(rig.node, `TMFCOM ${command}`, () => {});
  for (const id of [1, 2, 3]) {
    rig.commit(open(id));
    await tmfcom('NEXT AUDITTRAIL MAT');
  }
  await tmfcom('DUMP AUDITTRAIL MAT');
  await tmfcom('PURGE AUDITTRAIL MAT, TO 1 !');
  const { audit } = rig.node.files;
  rmSync(audit.retention.dumpPath(audit.closedFile(0, 0)));
  const [needs] = await column(rig, 'STATUS EXTRACT EXT, DETAIL', 'needs');
  t.same(
    needs.map(({ name, location }) => `${name.slice(-1)} ${location}`),
    ['0 MISSING', '1 dump', '2 on disk', '3 on disk'],
  );
});

t.test('each option of INFO FILES narrows the list', async (t) => {
  const rig = await Rig.create(t, {
    sql: 'CREATE TABLE $DATA02.SQL.CARD (ID INT NOT NULL, PRIMARY KEY (ID));',
  });
  await rig.fup(
    'CREATE $DATA02.X.RAW, TYPE U, CODE 100',
    'CREATE $DATA02.X.ALT0, TYPE E, CODE 2000',
  );
  const expected = {
    '': ['CARD', 'ALT0', 'RAW'],
    'FILES $DATA01.SRC.*, TMF': ['ACCT', 'CARD'],
    NONTMF: ['ALT0', 'RAW'],
    SQL: ['CARD'],
    ENSCRIBE: ['ALT0', 'RAW'],
    EXCLUDELASTDIGIT: ['CARD', 'RAW'],
    'CODE 100, CODE 2000': ['ALT0', 'RAW'],
    'ENSCRIBE, TANDEMFILES': ['RAW'],
    UNSTRUCT: ['RAW'],
    'CODE 7': [],
  };
  for (const [options, files] of Object.entries(expected)) {
    const names = await column(rig, `INFO FILES $DATA02.*.*, ${options}`, 'name');
    t.same(
      names.map((name) => name.split('.')[2]),
      files,
      options,
    );
  }
});

t.test('each option of VIEW GGSEVT picks or orders the events', async (t) => {
  const rig = await Rig.create(t);
  const raise = (time, title, event, message) =>
    rig.at(`2030-01-01 ${time}`, () => new Journal(rig.node, title).warn(event, message));
  raise('08:00:00', 'MANAGER', 313, 'up');
  raise('09:00:00.5', 'EXTRACT EXT', 303, 'up');
  appendFileSync(join(rig.node.logFolder, 'LOGGGS'), '{"level":30,"ti\n');
  raise('10:00:00', 'REPLICAT REP', 191, 'two\nlines, postgresql://me:hunter2@host/db');
  raise('11:00:00', 'EXTRACT EXT', 307, 'Down');
  new Journal(rig.node, 'COLLECTOR').info(undefined, 'a trace');
  const expected = {
    '': [307, 191, 303, 313],
    ASC: [313, 303, 191, 307],
    'DESC, TIME 2030-01-01 09:00': [303, 313],
    'ASC, TIME 2030-01-01 10:00': [191, 307],
    EXTRACT: [307, 303],
    MGR: [313],
    LOGGER: [],
    START: [303, 313],
    STOP: [307, 191],
    ABEND: [191],
    'SEARCH down, SEARCH lines': [307, 191],
    'COUNT 1': [307],
  };
  for (const [options, events] of Object.entries(expected))
    t.same(await column(rig, `VIEW GGSEVT, ${options}`, 'event'), events, options);
  t.match((await shown(rig, 'VIEW GGSEVT, COUNT 2')).lines, [
    /^2030-01-01 11:00:00 {2}WARNING 307 +EXTRACT EXT: Down$/,
    /^.*REPLICAT REP: two.+lines, postgresql:\/\/me:\*+@host.db$/,
    'TIME 2030-01-01 09:00:00 goes on from here.',
  ]);
  raise('12:00:00', 'SYNCFILE SYN', 360, 'up');
  t.same(await column(rig, 'VIEW GGSEVT, SYNCFILE', 'event'), [360]);
  new Journal(rig.node, 'COORDINATOR TRXCO').error(1102, 'It has abended.');
  t.same(await column(rig, 'VIEW GGSEVT, COORDINATOR, ABEND', 'event'), [1102]);
});
