import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { getPriority } from 'node:os';
import { kill } from '@trailgate/nsk-emulator';
import t from 'tap';
import { APP, HEADING, LOG, SECOND_LOG } from '../support/log-rig.ts';
import {
  ACCOUNT,
  BANK_DDL,
  delivered,
  insert,
  jsonLines,
  LEDGER,
  TestNode,
  TRAIL,
} from '../support/nodes.ts';
import { run, seededRandom, start, until } from '../support/programs.ts';

const ddl = BANK_DDL.replaceAll(' AUDIT', '');
const KILLS = 14;

async function loggingNode(t, parameters) {
  const ny = await TestNode.create(t, 'NY', { ddl });
  ny.write('GGSPARM.LOGPARM', parameters);
  await ny.ggsci('ADD LOGGER', 'BIND PROGRAMS', `${APP} CLERK`, 'GO');
  return ny;
}

const pidOf = (node, process = '$GGL00') => node.running(`LOGGER ${process}`)[0]?.process.pid;

t.test(
  'three programs and their Loggers are killed at random, and the target ends equal',
  async (t) => {
    const random = seededRandom(Number(process.env.SEED ?? 7));
    const ny = await loggingNode(
      t,
      `${HEADING}, NUMFILES 2\nFILE ${ACCOUNT}, COMPRESSUPDATES\n${HEADING}, NUMFILES 2\nFILE $DATA01.*.*`,
    );
    const la = await TestNode.create(t, 'LA', { trusts: ny });
    // One log is pumped to the target, and the other is read from there.
    const route = `RMTHOST 127.0.0.1, MGRPORT ${la.port}\nRMTTRAIL ${TRAIL}`;
    ny.write('GGSPARM.PUMP', `EXTRACT PUMP\n${route}\nFILE $DATA01.*.*;`);
    la.write('GGS.GLOBALS', `HOST \\NY, ADDRESS 127.0.0.1, MGRPORT ${ny.port}`);
    for (const name of ['REP1', 'REP2']) {
      la.write(`GGSPARM.${name}`, `REPLICAT ${name}\nMAP $DATA01.*.*, TARGET $DATA01.*.*;`);
    }
    await ny.ggsci('START MANAGER', 'START LOGGER');
    await la.ggsci(
      'START MANAGER',
      `ADD REPLICAT REP1, EXTTRAIL ${TRAIL}`,
      `ADD REPLICAT REP2, LOGTRAIL \\NY.${SECOND_LOG}`,
      'START REPLICAT *',
    );
    await ny.ggsci(
      `ADD EXTRACT PUMP, LOGTRAILSOURCE ${LOG}`,
      `ADD RMTTRAIL ${TRAIL}, EXTRACT PUMP`,
      'START EXTRACT PUMP',
    );

    let [hired, acknowledged] = [0, ''];
    const hire = () => {
      const args = ['test/support/clerk.js', ny.home, ++hired];
      const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
      const clerk = { child, closed: once(child, 'close'), lines: 0 };
      child.stdout.on('data', (text) => {
        acknowledged += text;
        clerk.lines += String(text).split('\n').length - 1;
      });
      return clerk;
    };
    const fire = async ({ child, closed }) => {
      child.kill('SIGKILL');
      t.equal((await closed)[1], 'SIGKILL');
    };
    const clerks = [hire(), hire(), hire()];
    t.teardown(() => clerks.forEach(({ child }) => child.kill('SIGKILL')));
    for (let kills = 0; kills < KILLS; kills++) {
      const index = random(3);
      const goal = clerks[index].lines + 1 + random(40);
      await until('a clerk has worked', () => clerks[index].lines >= goal);
      if (kills % 2) {
        await fire(clerks[index]);
        clerks[index] = hire();
      } else {
        const name = `LOGGER $GGL0${random(2)}`;
        kill((await until('it is back', () => ny.running(name)[0])).process);
      }
    }
    for (const clerk of clerks) await fire(clerk);
    await delivered(ny, la);

    const ledger = await la.dump(LEDGER);
    t.same(ledger, await ny.dump(LEDGER));
    t.same(await la.dump(ACCOUNT), await ny.dump(ACCOUNT));
    const ids = new Set(ledger.map(({ ID }) => ID));
    const promised = acknowledged.trim().split('\n');
    t.same([promised.length > KILLS, promised.filter((id) => !ids.has(id))], [true, []]);
    t.match(ny.read('GGS.MGRRPT'), /INFO 320 +Restarting LOGGER \$GGL0/);
  },
);

t.test('a Logger that dies on either side of its store loses and doubles nothing', async (t) => {
  const ny = await loggingNode(t, `${HEADING}\nFILE ${ACCOUNT}`);
  ny.write('GGSPARM.REP', `REPLICAT REP\nMAP ${ACCOUNT}, TARGET ${LEDGER};`);
  for (const [ID, point] of ['logger-before-store', 'logger-after-store'].entries()) {
    await ny.nsk(['apply', '--program', APP], jsonLines([insert(ACCOUNT, { ID })]));
    const env = { TRAILGATE_CRASH_AT: point };
    t.match(await run('gg-logger', ['--home', ny.home], { env }), { signal: 'SIGKILL' });
  }
  const logger = start('gg-logger', ['--home', ny.home, '--process', 'ggl00']);
  await ny.ggsci('START MANAGER', `ADD REPLICAT REP, LOGTRAIL ${LOG}`, 'START REPLICAT REP');
  await until('it runs', () => pidOf(ny));
  await delivered(ny);
  t.match(await ny.dump(LEDGER), [{ ID: '0' }, { ID: '1' }]);
  logger.child.kill('SIGTERM');
  t.match(await logger.done, { code: 0 });
  t.match(ny.report('GGL00'), /INFO 1011[^]*INFO 1008[^]*INFO 1009/);
});

t.test('an Extract that is older than the Logger loads once it is started afresh', async (t) => {
  const ny = await TestNode.create(t, 'NY');
  ny.write('GGSPARM.EXT1', `EXTRACT EXT1\nEXTTRAIL ${TRAIL}\nFILE ${ACCOUNT};`);
  ny.write('GGSPARM.LOGPARM', HEADING);
  const load = `SEND EXTRACT EXT1, LOAD ${ACCOUNT}`;
  const start = [
    'ADD EXTRACT EXT1, BEGIN NOW',
    `ADD EXTTRAIL ${TRAIL}, EXTRACT EXT1`,
    'START EXTRACT EXT1',
  ];
  const early = await ny.tryGgsci('START MANAGER', ...start, 'ADD LOGGER', load);
  t.match(early, { code: 1, stderr: /logging was set up here after it started. Start it afresh/ });
  await ny.ggsci('STOP EXTRACT EXT1', 'START EXTRACT EXT1', load);
  await until('it has loaded', () => /The load of .* is stored/.test(ny.report('EXT1')));
});

t.test('GGSCI starts, shows, swaps and stops Loggers, one or all', async (t) => {
  const ny = await loggingNode(t, `${HEADING}\nNOTSTOPPABLE\n${HEADING}\nPRIORITY 1`);
  ny.write('GGS.MGRPARM', `PORT ${ny.port}\nAUTOSTART LOGGER $GGL01`);
  await ny.ggsci('START MANAGER');
  await until('AUTOSTART has started it', () => pidOf(ny, '$GGL01'));
  t.equal(getPriority(pidOf(ny, '$GGL01')), 19);
  t.equal(
    await ny.ggsci(
      'STATUS LOGGER, NAME $GGL00',
      'START LOGGER, PROCESS $GGL01',
      'STATUS LOGGER, PROCESS $GGL00',
      'START LOGGER',
    ),
    'LOGGER $GGL00: STOPPED\nLOGGER $GGL01 is already running.\n' +
      'LOGGER $GGL00: STOPPED\nLOGGER $GGL00 started.\nLOGGER $GGL01 is already running.\n',
  );
  const pid = pidOf(ny);
  t.match(await ny.info('INFO ALL'), [
    { program: 'MANAGER' },
    { program: 'LOGGER', group: '$GGL00', status: 'RUNNING', pid, lagSeconds: 0 },
    { program: 'LOGGER', group: '$GGL01' },
  ]);

  ny.write('GGS.GLOBALS', 'ERREPLYTIMEOUT 0.2\n');
  process.kill(pid, 'SIGSTOP');
  t.match((await ny.tryGgsci('SEND LOGGER $GGL00, LOGINFO')).stderr, 'not answered within 0.2 s');
  process.kill(pid, 'SIGCONT');
  ny.write('GGS.GLOBALS', '');

  process.kill(pid, 'SIGTERM');
  await until('it has refused', () => /SIGTERM.*NOTSTOPPABLE/.test(ny.report('GGL00')));
  t.match(await ny.tryGgsci('DELETE LOGGER'), { code: 1, stderr: /First give STOP LOGGER/ });
  t.match(await ny.ggsci('SEND LOGGER $GGL00, LOGINFO, HOTSWAP LOGGER'), /writes to[^]*started/);
  t.not(pidOf(ny), pid);
  t.match(
    await ny.ggsci('STOP LOGGER', 'n', 'STOP LOGGER, PROCESS $GGL01', 'y', 'STATUS LOGGER'),
    /Nothing is stopped[^]*\$GGL00: RUNNING\nLOGGER \$GGL01: STOPPED/,
  );
  await ny.ggsci('STOP LOGGER !');
  t.same(ny.running('LOGGER'), []);

  ny.write('GGS.GLOBALS', 'NONSENSE\n');
  await ny.tryGgsci('START LOGGER, NAME $GGL00');
  const health = await run('trailgate', ['health', '--home', ny.home]);
  t.match(health, { code: 1, stderr: 'LOGGER $GGL00 has abended' });
});
