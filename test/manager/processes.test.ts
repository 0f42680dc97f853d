import { spawn } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import { getPriority } from 'node:os';
import t from 'tap';
import { isAlive, kill, Node } from '@trailgate/nsk-emulator';
import { ended } from '@trailgate/runtime';
import { ACCOUNT, insert, replicatingPair, TestNode, TRAIL } from '../support/nodes.ts';
import { freePort, run, until } from '../support/programs.ts';

const managerReport = (node) => node.read('GGS.MGRRPT');
const told = (node, event) =>
  until(`Manager tells ${event}`, () => event.test(managerReport(node)));
const runOf = (node, id) => until(`${id} runs`, () => node.running(id)[0]);
const successorOf = (node, { id, process }) =>
  until(`${id} runs anew`, () => node.running(id).find((each) => each.process.pid !== process.pid));

/** A node with the Replicat REP1, which waits on an empty trail. */
async function nodeWith(t, parameters) {
  const node = await TestNode.create(t, 'LA', { ddl: '' });
  node.write('GGS.MGRPARM', `PORT ${node.port}\n${parameters}\n`);
  node.write('GGSPARM.REP1', 'REPLICAT REP1\nMAP $DATA01.*.*, TARGET $DATA01.*.*;\n');
  await node.ggsci(`ADD REPLICAT REP1, EXTTRAIL ${TRAIL}`);
  return node;
}

t.test('a new Manager adopts a child, and no group runs twice', async (t) => {
  const node = await nodeWith(t, 'AUTOSTART ER *');
  t.match(await node.ggsci('START MANAGER', 'STATUS REP REP1'), /REP1.*(STARTING|RUNNING)/);
  const child = await runOf(node, 'REPLICAT REP1');
  const manager = await runOf(node, 'MANAGER');
  kill(manager.process);
  await ended(manager.process, Infinity);
  t.match(await node.ggsci('START MANAGER', 'START REPLICAT REP1'), 'is already running');
  t.match(managerReport(node), `INFO 340  Watching REPLICAT REP1, process ${child.process.pid}.`);
  const twin = await run('gg-replicat', ['--home', node.home, '--group', 'REP1']);
  t.match(twin, { code: 1, stderr: /running already.*event 113/ });
  t.match(await run('gg-manager', ['--home', node.home]), { code: 1, stderr: /event 113/ });
  t.ok(isAlive(child.process));

  kill(child.process);
  t.equal((await successorOf(node, child)).name, '$GGR00', 'it is restarted under its name');
  t.match(await node.info('SEND MANAGER CHILDSTATUS'), [{ name: '\\LA.$GGR00', retries: 0 }]);
  t.match(await node.ggsci('SEND PROCESS $GGMGR, CHILDSTATUS'), /\$GGR00 +REPLICAT REP1/);
  t.match(await node.ggsci('SEND MGR KILL $GGR00'), '$GGR00 (REPLICAT REP1) killed.');
  await told(node, /INFO 311 {2}REPLICAT REP1 has stopped/);
  t.match(await node.ggsci('REFRESH MANAGER', 'STATUS REP REP1'), 'STOPPED', 'and stays down');
  t.match((await node.tryGgsci('SEND MANAGER KILL $GGMGR')).stderr, 'no process that Manager has');
});

t.test("a stranger that has a dead child's pid is neither adopted nor killed", async (t) => {
  const node = await nodeWith(t, '');
  await node.ggsci('START MANAGER', 'START REPLICAT REP1', 'STOP MANAGER !');
  const child = await runOf(node, 'REPLICAT REP1');
  kill(child.process);
  await ended(child.process, Infinity);
  const stranger = spawn('cat');
  t.teardown(() => stranger.kill());
  await node.view.close();
  node.view = new Node(node.home, ['control']);
  const reused = { ...child.process, pid: stranger.pid };
  node.runs.update(child.id, child.process, { process: reused });

  await node.ggsci('START MANAGER');
  await successorOf(node, { id: child.id, process: reused });
  t.notMatch(managerReport(node), 'INFO 340');
  await node.ggsci('KILL REPLICAT REP1');
  t.same([stranger.exitCode, stranger.signalCode], [null, null]);
});

t.test('REFRESH MANAGER takes new rules, and keeps the old ones on a fault', async (t) => {
  const node = await nodeWith(t, 'AUTOSTART REP REP1\nAUTORESTART REP *, WAITMINUTES 600');
  node.write('GGSPARM.REP1', 'REPLICAT REP1\nNONSENSE\n');
  await node.ggsci('START MANAGER');
  await told(node, /WARNING 312 {2}REPLICAT REP1 abended, and will be tried again/);
  t.match(await node.info('SEND MANAGER CHILDSTATUS'), [{ pid: null, retryTime: /^20/ }]);

  const rules = 'AUTORESTART REP *, RETRIES 1, WAITMINUTES 0\nPURGEOLDEXTRACTS *, MINKEEPDAYS 2';
  node.write('GGS.MGRPARM', `${rules}\nPORT none\n`);
  t.match(await node.tryGgsci('REFRESH MANAGER'), { code: 1, stderr: /MGRPARM:3/ });
  t.same((await node.info('SEND MANAGER GETPURGEOLDEXTRACTS')).rules, []);
  node.write('GGS.MGRPARM', `${rules}\nPORT ${node.port + 1}\n`);
  const text = await node.ggsci('REFRESH MGR', 'INFO MGR', 'SEND MGR, GETPURGEOLDEXTRACTS');
  t.match(text, 'PORT and IPINTERFACE change only when Manager is stopped and started.');
  t.match(text, `Manager process $GGMGR is running (IP 127.0.0.1 port ${node.port}, pid `);
  t.match(text, /\$\*\.\*\.\* +48 +1 +Y[^]*GGSDAT.RT +REPLICAT REP1 +0 +48/);
  await told(node, /INFO 320 {2}Restarting REPLICAT REP1: retry 1[^]*stays down until START/);
});

t.test('a standby takes over with the parameters in force, and stops with Manager', async (t) => {
  const node = await nodeWith(t, 'AUTOSTART ER *\nBACKUPCPU 2');
  await node.ggsci('START MANAGER, CPU 1, BACKUPCPU 3, PRI 110');
  const [manager, first] = [await runOf(node, 'MANAGER'), await runOf(node, 'BACKUP MANAGER')];
  t.match(await node.ggsci('STATUS MANAGER'), /CPU +1\n +Priority +110\n +Backup CPU +2\n/);
  t.equal(getPriority(manager.process.pid), Math.max(5, getPriority()));
  kill(first.process);
  const standby = await successorOf(node, first);
  t.match(managerReport(node), /WARNING 350 .*has died[^]*INFO 353/);

  await node.ggsci('STOP REPLICAT REP1');
  appendFileSync(node.path('GGS.MGRPARM'), 'HALF EDITED');
  kill(manager.process);
  t.same((await successorOf(node, manager)).process, standby.process);
  t.match(await node.info('INFO MANAGER'), { port: node.port, pid: standby.process.pid });
  t.match(managerReport(node), `WARNING 350  Taking over from process ${manager.process.pid}`);
  await successorOf(node, standby);
  t.same(node.running('REPLICAT'), [], 'what was stopped stays stopped');
  await node.ggsci('STOP MANAGER !');
  t.same(node.running(), []);

  node.write('GGS.MGRPARM', `PORT ${node.port}\n`);
  await node.ggsci('START MANAGER, BACKUPCPU 3');
  t.match(await node.info('INFO MANAGER'), { backupCpu: 3, standbyPid: Number });
});

t.test('Manager purges behind a Replicat, and tells of its Collectors and ports', async (t) => {
  const { ny, la, delivered } = await replicatingPair(t, { start: false });
  ny.write('GGSPARM.EXT1', ny.read('GGSPARM.EXT1').replace('\nRMTTRAIL', ', NAME $COLL$&'));
  const ports = [await freePort(), await freePort()];
  const rules = `DYNAMICPORTLIST ${ports}\nDYNAMICPORTREASSIGNDELAY 600\nPURGEOLDEXTRACTS ${TRAIL}*`;
  appendFileSync(la.path('GGS.MGRPARM'), `\n${rules}\nCHECKMINUTES 0.03\n`);
  await la.ggsci('REFRESH MANAGER', 'START REPLICAT REP1');
  await ny.apply([insert(ACCOUNT, { ID: 1 })]);
  await ny.ggsci('START EXTRACT EXT1', 'STOP EXTRACT EXT1, ATEND');
  await until('its Collector has gone', () => la.running('COLLECTOR').length === 0);
  await ny.apply([insert(ACCOUNT, { ID: 2 })]);
  await ny.ggsci('ALTER EXTRACT EXT1, ETROLLOVER', 'START EXTRACT EXT1');
  await delivered();
  await told(la, /INFO 226 {2}Purged \$DATA01.GGSDAT.RT000000/);
  t.equal((await la.dump(ACCOUNT)).length, 2);

  const uses = await la.info('SEND MANAGER GETPORTINFO');
  const useOf = (port) => uses.find((use) => use.port === port);
  t.match(ports.map(useOf), [
    { state: 'resting', sessions: 1, name: '$COLL' },
    { state: 'in use' },
  ]);
  appendFileSync(la.path('GGS.MGRPARM'), 'DYNAMICPORTREASSIGNDELAY 0\n');
  t.notMatch(await la.ggsci('REFRESH MANAGER', 'SEND MANAGER GETPORTINFO'), / free /);
  t.match(await la.ggsci('SEND MANAGER, GETPORTINFO DETAIL'), new RegExp(`${ports[0]} +free +1`));
  await la.ggsci('STOP MANAGER !');
});
