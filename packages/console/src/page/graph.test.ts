import t from 'tap';
import { joined, routesOf } from './graph.ts';

/** `a>b b>c` is three boxes and two arrows. */
function flowOf(text) {
  const arrows = text.split(' ').map((each) => ({ from: each[0], to: each[2] }));
  const ids = new Set(arrows.flatMap(({ from, to }) => [from, to]));
  return { boxes: [...ids].map((id) => ({ kind: 'daemon', id })), arrows };
}

/** Each route as its lanes, with a dot for an empty cell. */
function drawn(text) {
  return routesOf(flowOf(text)).map(({ cells }) => {
    const lanes = [];
    for (const { box, step, lane } of cells) (lanes[lane] ??= [])[step] = box.id;
    return lanes.map((lane) => Array.from(lane, (id) => id ?? '.').join(''));
  });
}

t.test('each box comes after those that feed it, and has a cell to itself', async (t) => {
  t.same(drawn('b>c a>b x>y'), [['abc'], ['xy']]);
  t.same(drawn('a>b b>c b>d c>e c>f d>g'), [['abce', '..df', '...g']]);
  t.same(drawn('t>a t>b a>z b>z'), [['taz', '.b']]);
  t.same(drawn('a>b b>z c>d d>z'), [['abz', 'cd']]);
  t.same(drawn('a>b b>a'), [['ba']]);
});

t.test('what a node knows of its own boxes outranks what others know of them', async (t) => {
  const own = { boxes: [{ id: 'a', state: { status: 'RUNNING' } }], arrows: [] };
  const heard = { boxes: [{ id: 'a' }], arrows: [] };
  t.same(joined([own, heard]), own);
  t.same(joined([heard, own]), own);
});

t.test('a trail that its writer knows by another address is drawn once', async (t) => {
  const trail = (id, more = {}) => ({ kind: 'trail', id, name: 'RT', ...more });
  const sender = { boxes: [{ id: 'e' }, trail('far')], arrows: [{ from: 'e', to: 'far' }] };
  const keeper = {
    boxes: [{ id: 'e' }, trail('near', { shownBy: {} })],
    arrows: [{ from: 'e', to: 'near' }],
  };
  t.same(joined([sender]), sender);
  t.same(joined([sender, keeper]), keeper);
});
