import t from 'tap';
import { Fault } from '@trailgate/diagnostics';
import { Rota } from './rota.ts';

function rotaOf(...duties) {
  const world = { nowMs: 0, warnings: [] };
  const journal = { warn: (event, message) => world.warnings.push(`${event} ${message}`) };
  const rota = new Rota(duties, journal, () => world.nowMs);
  const after = (ms) => ((world.nowMs += ms), rota.tick());
  return Object.assign(world, { rota, after });
}

t.test('a duty comes round by its interval as that now is', async (t) => {
  const done = [];
  let everyMs = 1000;
  const duty = (name, waitsFirst) => ({
    everyMs: () => everyMs,
    waitsFirst,
    perform: () => void done.push(name),
  });
  const world = rotaOf(duty('early', false), duty('late', true));
  const doneAfter = (ms) => world.after(ms).then(() => done.splice(0));
  t.same(await doneAfter(0), ['early']);
  t.same(await doneAfter(999), []);
  t.same(await doneAfter(1), ['early', 'late']);
  world.rota.startOver();
  t.same(await doneAfter(1), ['early']);
  everyMs = undefined;
  t.same(await doneAfter(9999), []);
});

t.test('a duty that hangs or fails holds up no other, and is told of once', async (t) => {
  const counts = { hung: 0, sound: 0 };
  const everyMs = () => 1;
  const world = rotaOf(
    { everyMs, perform: () => new Promise(() => counts.hung++) },
    { everyMs, purpose: 'fly', perform: () => Promise.reject(new Fault('grounded', 'no wings')) },
    { everyMs, perform: () => void counts.sound++ },
  );
  void world.after(1);
  await new Promise(setImmediate);
  await world.after(1);
  t.same(counts, { hung: 1, sound: 2 });
  t.same(world.warnings, ['333 Cannot fly: no wings.']);
});
