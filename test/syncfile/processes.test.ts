import { readdirSync, statSync } from 'node:fs';
import { getPriority } from 'node:os';
import { dirname } from 'node:path';
import { parseFileName } from '@trailgate/layouts';
import { kill } from '@trailgate/nsk-emulator';
import t from 'tap';
import { BANK_DDL, insert, LEDGER, TestNode, transaction } from '../support/nodes.ts';
import { run, succeed, until } from '../support/programs.ts';

const ddl = BANK_DDL.replaceAll(' AUDIT', '');
const EVENTS = 'CHECKINTERVAL 1 SECOND;\nEVENT E, EVERY 1 SECOND;';
/** Enough for three parts. */
const entries = (note) =>
  transaction(...Array.from({ length: 2500 }, (_, ID) => insert(LEDGER, { ID, NOTE: note })));

function contents(node, name) {
  const file = node.view.files.catalog.find(parseFileName(name));
  const notes = Array.from(file ? node.view.files.records(file) : [], (record) =>
    record.toString('latin1', 9).trim(),
  );
  return `${notes.length} ${[...new Set(notes)].join()}`;
}

const crashing = (point) => ({ env: { TRAILGATE_CRASH_AT: point } });

t.test('a kill at any point leaves the target whole, and the next run finishes', async (t) => {
  const ny = await TestNode.create(t, 'NY', { ddl });
  await ny.apply(entries('new'));
  await ny.nsk(['fup', '-c', 'CREATE B.LEDGER, LIKE BANK.LEDGER']);
  await ny.apply([insert('$DATA01.B.LEDGER', { ID: 1, NOTE: 'old' })]);
  ny.write('BANK.TEXT', 'new');
  ny.write('B.TEXT', 'old');
  await ny.ggsci('ADD SYNCFILE SYN, PRI 1, PROCESS $SYN');
  const dup = (set) => `EVENT E, EVERY 1 DAY;\nDUP ${set}, TARGET B.*, ALWAYS, EVENT E;`;
  const kills = [
    ['BANK.LEDGER', 'copy-after-part:2'],
    ['BANK.LEDGER', 'copy-before-replace'],
    ['BANK.TEXT', 'copy-before-replace'],
  ];
  for (const [set, point] of kills) {
    ny.write('GGSPARM.SYN', dup(set));
    const args = ['--home', ny.home, '--group', 'SYN'];
    t.equal((await run('gg-syncfile', args, crashing(point))).signal, 'SIGKILL');
    t.same([contents(ny, 'B.LEDGER'), ny.read('B.TEXT')], ['1 old', 'old'], `${set} ${point}`);
  }

  ny.write('GGSPARM.SYN', dup('BANK.*'));
  ny.write('GGS.MGRPARM', `PORT ${ny.port}\nAUTOSTART SYNC S*`);
  await ny.ggsci('START MANAGER');
  await until('it has run', () => ny.report('SYN').includes('duplicated 3 files'));
  t.same([contents(ny, 'B.LEDGER'), ny.read('B.TEXT')], ['2500 new', 'new']);
  t.same(readdirSync(dirname(ny.path('B.TEXT'))), ['TEXT'], 'no draft is left');
  t.notOk(ny.view.files.store.documents.collection('draft').all().length);

  const processOf = () => ny.running('SYNCFILE SYN')[0]?.process;
  const first = processOf();
  t.has((await ny.info('INFO ALL')).at(-1), { program: 'SYNCFILE', group: 'SYN', pid: first.pid });
  t.equal(getPriority(first.pid), 19);
  kill(first);
  await until('Manager restarts it', () => (processOf() ?? first).pid !== first.pid);
  t.match((await ny.tryGgsci('DELETE SYNCFILE SYN')).stderr, 'First give STOP SYNCFILE SYN');
  t.match(
    await ny.ggsci(
      ...['SEND PROCESS $SYN STATUS', 'SEND SYNCFILE SYN, ROLLREPORT', 'KILL SYNCFILE SYN'],
      ...['STATUS SYNCFILE *', 'START SYNCFILE SYN', 'STOP SYNCFILE SYN', 'VIEW REPORT SYN'],
    ),
    /waiting for its next event[^]*SYN0[^]*killed[^]*STOPPED[^]*INFO 360[^]*INFO 361/,
  );
  ny.write('GGSPARM.SYN', 'DUP A.B;');
  t.match((await ny.tryGgsci('START SYNCFILE SYN')).stderr, /did not start.*SYN:1:/);
  t.match(ny.report('SYN'), 'ERROR 194');
});

t.test('files go to another node and come from it, through lost links', async (t) => {
  const ny = await TestNode.create(t, 'NY', { ddl });
  const la = await TestNode.create(t, 'LA', { ddl, trusts: ny });
  await Promise.all([ny.apply(entries('new')), la.apply([insert(LEDGER, { ID: 1, NOTE: 'old' })])]);
  ny.write('BANK.TEXT', 'from NY');
  la.write('CFG.TEXT', 'from LA');
  ny.write('GGS.GLOBALS', `HOST \\LA, ADDRESS 127.0.0.1, MGRPORT ${la.port}`);
  ny.write(
    'GGSPARM.SYN',
    `${EVENTS}
    DUP BANK.LEDGER, TARGET \\LA.$DATA01.*.*, ALWAYS, EVENT E, NAME PUSH;`,
  );
  await ny.ggsci('START MANAGER', 'ADD SYNCFILE SYN', 'START SYNCFILE SYN');
  await until('it finds no node', () => /WARNING 252 .*must wait: no link/.test(ny.report('SYN')));

  // Each Collector of this Manager dies in the middle of its file.
  const startManager = ['--home', la.home, '-c', 'START MANAGER'];
  await succeed('ggsci', startManager, crashing('copy-after-part:2'));
  await until('the link breaks', () => /WARNING 160 /.test(ny.report('SYN')));
  await ny.ggsci('STOP SYNCFILE SYN !');
  t.equal(contents(la, LEDGER), '1 old');

  await la.ggsci('STOP MANAGER !', 'START MANAGER');
  ny.write(
    'GGSPARM.SYN',
    `${EVENTS}
    DUP BANK.*, TARGET \\LA.$DATA01.*.*, ALWAYS, EVENT E, NAME PUSH;
    DUP \\LA.$DATA01.CFG.*, TARGET $DATA02.*.*, EVENT E, NAME PULL;
    DUP BANK.TEXT, TARGET \\LA.$DATA01.GGSPARM.*, EVENT E, NAME RULES;`,
  );
  await ny.ggsci('START SYNCFILE SYN');
  await until('all have run', () => ny.report('SYN').includes('DUP RULES had errors'));
  await ny.ggsci('SEND SYNCFILE SYN, STOP');
  t.same([contents(la, LEDGER), la.read('BANK.TEXT')], ['2500 new', 'from NY']);
  t.equal(ny.read('$DATA02.CFG.TEXT'), 'from LA');
  const times = [ny, la].map((node) => Math.round(statSync(node.path('BANK.TEXT')).mtimeMs));
  t.equal(times[0], times[1]);
  t.match(ny.report('SYN'), /253 .*GGSPARM.TEXT.*one of \\LA's own files/);

  await ny.nsk(['fup', '-c', 'DUP BANK.LEDGER, \\LA.$DATA03.*.*']);
  t.equal(contents(la, '$DATA03.BANK.LEDGER'), '2500 new', 'FUP DUP reaches it too, for TACLCMD');
});
