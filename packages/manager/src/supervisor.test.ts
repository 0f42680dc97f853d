import t from 'tap';
import { HealthChecks } from './health-checks.ts';
import { Supervisor } from './supervisor.ts';

const MINUTE = 60_000;
const journal = { info() {}, warn() {} };

/** A supervisor of one run whose process is dead, on a clock that the test moves. */
function watching(changes, rule = { retries: 2, waitMs: MINUTE, resetMs: 20 * MINUTE }) {
  const world = {
    nowMs: 0,
    restarts: 0,
    stops: 0,
    warnings: [],
    run: {
      id: 'EXTRACT EXT1',
      process: { pid: 1 },
      status: 'RUNNING',
      startedBy: 'operator',
      address: { port: 1 },
      retriesAtMs: [],
      ...changes,
    },
  };
  const supervisor = new Supervisor({
    journal: { ...journal, warn: (_event, message) => world.warnings.push(message) },
    runs: {
      all: () => [world.run ?? []].flat(),
      get: () => world.run,
      remove: () => delete world.run,
    },
    nowMs: () => world.nowMs,
    ruleOf: () => rule,
    stopped: () => world.stops++,
    isAlive: ({ isAlive = false }) => isAlive,
    kill: (process) => (process.isAlive = false),
    restart(run, retriesAtMs) {
      world.restarts++;
      const process = { pid: run.process.pid + 1, isAlive: true };
      world.run = { id: run.id, process, status: 'RUNNING', startedBy: 'manager', retriesAtMs };
    },
  });
  return Object.assign(world, {
    after(ms) {
      world.nowMs += ms;
      supervisor.look();
      return world.restarts;
    },
    die(status) {
      Object.assign(world.run, { status, endedAtMs: world.nowMs }).process.isAlive = false;
    },
  });
}

t.test('a process that was killed from outside is restarted at once, every time', async (t) => {
  const world = watching();
  for (let kills = 1; kills <= 5; kills++) {
    t.equal(world.after(0), kills);
    t.equal(world.after(MINUTE), kills, 'and is left alone while it lives');
    world.die('RUNNING');
  }
});

t.test('STOP, KILL, a clean end and a run in a shell are final', async (t) => {
  const abended = { status: 'ABENDED', endedAtMs: 0 };
  const finals = [
    { stopRequested: 'now' },
    { ...abended, stopRequested: 'soon' },
    { status: 'STOPPED' },
    { startedBy: 'shell' },
    { id: 'MANAGER' },
    { id: 'BACKUP MANAGER' },
  ];
  for (const changes of finals) t.equal(watching(changes).after(5 * MINUTE), 0);
});

t.test('an abend is retried twice, a minute apart', async (t) => {
  const world = watching();
  for (const retries of [1, 2]) {
    world.die('ABENDED');
    t.equal(world.after(MINUTE - 1), retries - 1);
    t.equal(world.after(1), retries);
  }
  world.die('ABENDED');
  t.equal(world.after(600 * MINUTE), 2);
});

t.test('a clock that is set back delays no retry, and keeps no dead Collector', async (t) => {
  const [extract, collector] = [watching(), watching({ id: 'COLLECTOR x' })];
  for (const world of [extract, collector]) {
    world.die('ABENDED');
    world.after(-600 * MINUTE);
  }
  t.same([extract.restarts, collector.run], [1, undefined]);
});

t.test('a child that hangs in its exit is killed, and then tried again', async (t) => {
  const world = watching({ status: 'ABENDED', endedAtMs: 0, process: { pid: 1, isAlive: true } });
  world.after(1000);
  t.ok(world.run.process.isAlive);
  world.after(MINUTE);
  t.match(world.warnings, [/Killing EXTRACT EXT1: it has ended/]);
  t.equal(world.after(1), 1);
});

t.test('each abend is told once and at once, also the last', async (t) => {
  const world = watching({ retriesAtMs: [0] });
  for (const told of [1, 2]) {
    world.die('ABENDED');
    world.after(0);
    t.equal(world.warnings.length, told);
    world.after(MINUTE);
  }
  t.match(world.warnings.join('\n'), /^.*will be tried again.*\n.*stays down until START.*$/);
});

t.test('a group that has run well for a while earns its retries back', async (t) => {
  const world = watching({ retriesAtMs: [0, MINUTE] });
  world.nowMs = 30 * MINUTE;
  world.die('ABENDED');
  t.equal(world.after(MINUTE), 1);
});

t.test('retries run out even if the wait between them is longer than the reset', async (t) => {
  const world = watching({}, { retries: 3, waitMs: 30 * MINUTE, resetMs: 5 * MINUTE });
  for (const restarts of [1, 2, 3, 3]) {
    world.die('ABENDED');
    t.equal(world.after(30 * MINUTE), restarts);
  }
});

t.test('a clean stop is told once', async (t) => {
  const world = watching({ status: 'STOPPED' });
  world.after(0);
  world.after(MINUTE);
  t.equal(world.stops, 1);
});

t.test("an operator's START that failed is not retried", async (t) => {
  t.equal(watching({ status: 'ABENDED', endedAtMs: 0, address: undefined }).after(5 * MINUTE), 0);
});

t.test('a dead Collector is forgotten, not restarted', async (t) => {
  const world = watching({ id: 'COLLECTOR x', startedBy: 'manager' });
  t.equal(world.after(MINUTE), 0);
  t.equal(world.run, undefined);
});

t.test('only a child that misses every health check for two minutes is killed', async (t) => {
  const killed = [];
  let round = 0;
  const health = new HealthChecks({
    journal,
    kill: ({ pid }) => killed.push(pid),
    async ping({ id }) {
      if (id === 'hung' || round % 10 !== 0) throw new Error('no answer');
    },
  });
  const children = ['hung', 'busy'].map((id, pid) => ({ id, process: { pid } }));
  for (round = 1; round < 12; round++) await health.check(children);
  t.same(killed, []);
  await health.check(children);
  t.same(killed, [0]);
});
