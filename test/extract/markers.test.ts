import { MarkerHistory } from '@trailgate/runtime';
import t from 'tap';
import { AuditRig } from '../support/audit-rig.ts';
import { TRAIL } from '../support/nodes.ts';
import { MAP, open, TARGET } from '../support/rig.ts';

const FILES = 'FILE $DATA01.SRC.*;';
const events = (report) => report.match(/INFO 300 .*/g) ?? [];

async function history(rig, options = '') {
  const [{ data }] = await rig.ggsci(`INFO MARKER ${options}`);
  return data.map(({ program, group, text }) => `${program} ${group} ${text}`);
}

t.test('a marker passes each program once, in its place among the changes', async (t) => {
  const rig = await AuditRig.create(t);
  const long = rig.begin(open(3));
  rig.commit(open(1));
  await rig.ggsci("ADD MARKER End of Bob's day, 2006-07-30");
  await rig.deliver(open(2));
  const text = "End of Bob's day, 2006-07-30";
  for (const report of [rig.extractReport, rig.report])
    t.match(events(report), [new RegExp(`marker added on .NY at .*: ${text}$`)]);
  long.commit();
  await rig.deliver();
  t.same([...events(rig.extractReport), ...events(rig.report)], [], 'a restart says no more');
  t.same(await rig.trail(), ['insert 0001', `marker ${text}`, 'insert 0002', 'insert 0003']);
  t.same(await history(rig), [`REPLICAT REP ${text}`, `EXTRACT EXT ${text}`, `GGSCI null ${text}`]);
  t.same(await history(rig, 'COUNT 1'), [`REPLICAT REP ${text}`]);
  const [{ lines }] = await rig.ggsci('INFO MARKER');
  t.match(lines[3], /^[\d-]+ [\d:]+ +[\d-]+ [\d:]+ +00:00:\d\d +GGSCI +N\/A +\\NY +End of/);
});

t.test('Replicat tells of a marker only once all before it is applied', async (t) => {
  const rig = await AuditRig.create(t);
  rig.commit(open(1, 0, '', TARGET), open(1));
  await rig.ggsci('ADD MARKER');
  t.match(await rig.abend(), /error 10/);
  t.same(events(rig.report), []);
  rig.setReplicat(`HANDLECOLLISIONS\n${MAP};`);
  await rig.deliver();
  t.equal(events(rig.report).length, 1);
});

t.test('a marker that a dying Replicat has committed is recorded by the next', async (t) => {
  const rig = await AuditRig.create(t, { replicat: `SUPPRESSMARKERMESSAGES\n${MAP};` });
  await rig.ggsci('ADD MARKER "TACLCMD is only text here"');
  await rig.extract();
  const { record } = MarkerHistory.prototype;
  MarkerHistory.prototype.record = () => {
    throw new Error('it dies');
  };
  t.equal(await rig.abend().finally(() => (MarkerHistory.prototype.record = record)), 'it dies');
  await rig.deliver();
  await rig.deliver();
  t.same(
    (await history(rig)).map((line) => line.split(' ')[0]),
    ['REPLICAT', 'EXTRACT', 'GGSCI'],
  );
  t.same(await rig.trail(), ['marker TACLCMD is only text here']);
});

t.test(
  "SUPPRESSMARKERMESSAGES keeps the events back, and a group's own outranks GLOBALS",
  async (t) => {
    const rig = await AuditRig.create(t, { replicat: `SUPPRESSMARKERMESSAGES NO\n${MAP};` });
    rig.write('GGS.GLOBALS', 'SUPPRESSMARKERMESSAGES YES\n');
    await rig.ggsci('ADD MARKER QUIET');
    await rig.deliver();
    t.same([events(rig.extractReport).length, events(rig.report).length], [0, 1]);
    t.equal((await history(rig)).length, 3);
  },
);

t.test('IGNOREMARKERS keeps markers from its own trail only', async (t) => {
  const other = TRAIL.replace('RT', 'XT');
  const extract = `${FILES}\nIGNOREMARKERS\nEXTTRAIL ${other}\n${FILES}`;
  const rig = await AuditRig.create(t, { extract });
  await rig.ggsci(`ADD EXTTRAIL ${other}, EXTRACT EXT`, 'ADD MARKER M');
  await rig.deliver(open(1));
  t.same(await rig.trail(), ['marker M', 'insert 0001']);
  t.same(await rig.trail(other), ['insert 0001']);
});

t.test('GETMARKERS undoes IGNOREMARKERS', async (t) => {
  const rig = await AuditRig.create(t, { extract: `IGNOREMARKERS\nGETMARKERS\n${FILES}` });
  await rig.ggsci('ADD MARKER M');
  await rig.extract();
  t.same(await rig.trail(), ['marker M']);
});

t.test('ON and OFF say the same as YES and NO', async (t) => {
  const rig = await AuditRig.create(t, { replicat: `SUPPRESSMARKERMESSAGES OFF\n${MAP};` });
  rig.write('GGS.GLOBALS', 'SUPPRESSMARKERMESSAGES ON\n');
  await rig.ggsci('ADD MARKER QUIET');
  await rig.deliver();
  t.same([events(rig.extractReport).length, events(rig.report).length], [0, 1]);
});

t.test('the forms of ADD MARKER that do not exist yet are refused by name', async (t) => {
  const rig = await AuditRig.create(t);
  await t.rejects(rig.ggsci('ADD MARKER LOGGER X'), /expected a process set/);
  await t.rejects(rig.ggsci(`ADD MARKER ${'X'.repeat(1001)}`), /at most 1000 characters/);
  t.same(await history(rig), []);
});
