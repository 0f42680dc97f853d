import t from 'tap';
import { Tracker } from './tracker.ts';

const EMPTY = { readers: [], pending: [], settled: [] };
const at = (rba) => ({ seqno: 0, rba });

/** A trail's name starts with the node whose parts it carries. Each part is `[id, nodes, rba]`. */
function feed(tracker, trail, through, ...parts) {
  tracker.advance(trail, {
    through: at(through),
    parts: parts.map(([networkId, nodes, rba]) => ({
      networkId,
      nodes: [...nodes],
      node: trail[0],
      committedAtUs: rba,
      commit: at(rba),
      start: at(rba),
    })),
  });
}

const cleared = (tracker, ...trails) => trails.map((trail) => tracker.clearedThrough(trail).rba);
const restarted = (tracker, trails) => new Tracker(trails, structuredClone(tracker.state));

t.test('a trail is cleared up to its first part that lacks another', async (t) => {
  const tracker = new Tracker(['A', 'B', 'C'], EMPTY);
  feed(tracker, 'A', 90, ['x', 'AC', 10], ['y', 'AB', 20]);
  feed(tracker, 'B', 90, ['y', 'AB', 30]);
  t.same(cleared(tracker, 'A', 'B', 'C'), [10, 90, 0]);
  const next = restarted(tracker, ['A', 'B', 'C']);
  feed(next, 'C', 50, ['x', 'AC', 40]);
  t.same([cleared(next, 'A', 'B', 'C'), next.transactions], [[90, 90, 50], []]);
});

t.test(
  'parts that two nodes committed in opposite orders do not wait for each other',
  async (t) => {
    const tracker = new Tracker(['A', 'B'], EMPTY);
    feed(tracker, 'A', 30, ['x', 'AB', 10], ['y', 'AB', 20]);
    feed(tracker, 'B', 30, ['y', 'AB', 10], ['x', 'AB', 20]);
    t.same(cleared(tracker, 'A', 'B'), [30, 30]);
  },
);

t.test('every trail from a node must have its part, or have begun after it', async (t) => {
  const tracker = new Tracker(['A1', 'A2', 'B'], EMPTY);
  feed(tracker, 'A1', 90, ['w', 'AB', 5], ['x', 'AB', 10]);
  feed(tracker, 'B', 90, ['w', 'AB', 5]);
  // A2 had shown nothing when w was complete, and is not held up by it now.
  feed(tracker, 'A2', 8, ['w', 'AB', 5]);
  feed(tracker, 'B', 95, ['x', 'AB', 92]);
  t.same(cleared(tracker, 'A1', 'A2', 'B'), [10, 8, 92]);
  feed(tracker, 'A2', 70, ['z', 'AB', 60]);
  t.same(cleared(tracker, 'A1', 'A2', 'B'), [90, 60, 95]);
});

t.test('a forced transaction holds nothing back, nor does its part that comes late', async (t) => {
  const tracker = new Tracker(['A', 'B', 'C'], EMPTY);
  feed(tracker, 'A', 90, ['x', 'ABC', 10]);
  t.same([tracker.force('x'), tracker.force('y')], [true, false]);
  const next = restarted(tracker, ['A', 'B', 'C']);
  feed(next, 'B', 80, ['x', 'ABC', 10]);
  t.same(cleared(next, 'A', 'B'), [90, 80]);
});

t.test('BEGIN passes over the parts that committed before it', async (t) => {
  const tracker = new Tracker(['A'], { ...EMPTY, readers: [{ trail: 'A', beginUs: 15 }] });
  feed(tracker, 'A', 90, ['x', 'AB', 10], ['y', 'AB', 20]);
  t.same(cleared(tracker, 'A'), [20]);
});

t.test('a part that BEGIN passes over is not waited for, whichever is read first', async (t) => {
  const tracker = new Tracker(['A', 'B'], { ...EMPTY, readers: [{ trail: 'A', beginUs: 25 }] });
  feed(tracker, 'B', 15, ['x', 'AB', 10]);
  feed(tracker, 'A', 90, ['x', 'AB', 10], ['y', 'AB', 20]);
  feed(tracker, 'B', 90, ['y', 'AB', 20]);
  t.same([cleared(tracker, 'A', 'B'), tracker.transactions], [[90, 90], []]);
});
