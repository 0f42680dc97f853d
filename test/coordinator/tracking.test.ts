import { makeChange } from '@trailgate/nsk-emulator';
import t from 'tap';
import { ChangeParser } from '../../packages/utilities/src/nsk/change-parser.ts';
import { TRAIL } from '../support/nodes.ts';
import { ALL, contentsOf, PUMPED, PumpRig } from '../support/pumps.ts';
import { open, SOURCE, TARGET } from '../support/rig.ts';

/** Commits this node's part of a transaction. */
function commitPart({ node: { files } }, networkId, change, nodes = ['\\NY', '\\LA']) {
  const parsed = new ChangeParser(files).parse(Buffer.from(JSON.stringify(change)));
  files.step((step) => {
    const transaction = step.begin();
    transaction.join(networkId);
    makeChange(transaction, parsed);
    transaction.commit(nodes);
  });
}

const trackedIn = async (rig, trail) =>
  (await contentsOf(rig.node, trail)).map(
    ({ op, body, transaction }) => `${body?.kind ?? op} ${transaction.network?.networkId}`,
  );

async function threeParts(t, options) {
  const rig = await PumpRig.create(t, options);
  commitPart(rig, 'A', open(1));
  commitPart(rig, 'B', open(9, 0, '', TARGET));
  commitPart(rig, 'ALONE', open(2), ['\\NY']);
  await rig.deliver();
  return rig;
}

t.test('every part is tracked through a pump, even one whose changes are not wanted', async (t) => {
  const rig = await threeParts(t, { pump: `FILE ${SOURCE}, WHERE (ID > 1);` });
  t.same(await trackedIn(rig, TRAIL), ['insert A', 'empty-part B', 'insert undefined']);
  t.same(await trackedIn(rig, PUMPED), ['empty-part A', 'empty-part B', 'insert undefined']);
  t.same(rig.rows(), ['2,0.00,', '9,0.00,']);
});

t.test('EXCLUDEGGSTRANSRECS leaves the tracking out, in an Extract or a pump', async (t) => {
  const untracked = ['insert undefined', 'insert undefined'];
  const first = await threeParts(t, { extract: `EXCLUDEGGSTRANSRECS\n${ALL}` });
  t.same(await trackedIn(first, TRAIL), untracked);
  const second = await threeParts(t, { pump: `EXCLUDEGGSTRANSRECS\n${ALL}` });
  t.same(await trackedIn(second, PUMPED), untracked);
});
