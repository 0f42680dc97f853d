// npm run torture. docs/guarantees.md says what it shows.
import { randomInt } from 'node:crypto';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { Breach } from './copies.ts';
import { Dice } from './dice.ts';
import { built, MUTANTS } from './mutants.ts';
import { playTracedRound } from './power.ts';
import { playRound, Tally } from './round.ts';
import { soak } from './soak.ts';
import { TOPOLOGIES } from './topologies.ts';

const USAGE = `npm run torture -- [option]...

  --seed S        repeats the topologies, work and faults of an earlier run
  --minutes M     how long to go on: by default 5, unless --faults is given
  --faults N      how many faults to inject
  --round N       starts at that round
  --jobs N        plays so many rounds at once
  --topology T,…  only these: ${Object.keys(TOPOLOGIES).join(', ')}
  --only KIND,…   only these kinds of fault. It is the way to have hang and link-silent, which are slow
  --tmpfs         mounts a file system for each node, so that it can fill. It takes root
  --verbose       tells of each fault
  --power         traces system calls, and checks that each write is flushed in time
  --soak          runs without kills, and checks that memory and disk use level off
  --teeth         checks that the runner fails on builds with a safeguard taken out`;

function readFlags() {
  const typed = (type, names) => names.map((name) => [name, { type }]);
  const numbers = ['minutes', 'faults', 'round', 'jobs'];
  const options = Object.fromEntries([
    ...typed('string', ['seed', 'topology', 'only', ...numbers]),
    ...typed('boolean', ['tmpfs', 'verbose', 'power', 'soak', 'teeth', 'help']),
  ]);
  try {
    const flags = parseArgs({ options }).values;
    const bad = numbers.find((name) => flags[name] !== undefined && !(Number(flags[name]) > 0));
    if (bad) throw new Error(`--${bad} takes a number above 0`);
    const unknown = flags.topology?.split(',').find((name) => !Object.hasOwn(TOPOLOGIES, name));
    if (unknown !== undefined) throw new Error(`there is no topology "${unknown}"`);
    return flags;
  } catch (error) {
    console.error(`torture: ${error.message}\n\n${USAGE}`);
    process.exit(2);
  }
}

const flags = readFlags();
const seed = flags.seed ?? String(randomInt(1e6));
const startedAtMs = performance.now();
const minutes = () => (performance.now() - startedAtMs) / 60_000;
const say = (text) => console.log(`${minutes().toFixed(2).padStart(6)}  ${text}`);
const interruption = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.on(signal, () => interruption.abort(new Breach('it was interrupted')));
}
const options = {
  programs: resolve('dist'),
  hasOwnDisks: flags.tmpfs,
  keepsFailures: true,
  signal: interruption.signal,
};
const topologies = flags.topology?.split(',') ?? Object.keys(TOPOLOGIES);

async function torture() {
  const tally = new Tally();
  const limit = Number(flags.minutes ?? (flags.faults ? Infinity : 5));
  const isOver = () => minutes() >= limit || tally.total >= Number(flags.faults ?? Infinity);
  const kinds = flags.only?.split(',');
  const wants = kinds && (({ kind }) => kinds.includes(kind));
  const order = new Dice(seed).shuffled(topologies);
  const play = flags.power ? playTracedRound : playRound;
  const traces = {};
  let nextRound = Number(flags.round ?? 1);
  const playRounds = async () => {
    while (!isOver() && !interruption.signal.aborted) {
      const round = nextRound++;
      const topology = order[(round - 1) % order.length];
      say(`Round ${round} of seed ${seed}: ${topology}. ${tally.total} faults so far.`);
      const log = flags.verbose ? (text) => say(`[${round}] ${text}`) : undefined;
      await play(
        new Dice(seed).for(round),
        topology,
        { ...options, tally, wants, isOver, log },
        traces,
      ).catch((error) => {
        if (!interruption.signal.aborted) error.message = `round ${round}: ${error.message}`;
        interruption.abort(error);
      });
      if (tally.rounds >= order.length && tally.total === 0)
        throw new Breach('--only takes no fault');
    }
  };
  await Promise.all(Array.from({ length: Number(flags.jobs ?? 1) }, playRounds));
  for (const [kind, count] of [...tally.faults].sort())
    console.log(`${String(count).padStart(6)}  ${kind}`);
  const { total, rounds, commits, looks } = tally;
  say(`${total} faults in ${rounds} rounds, ${commits} commits, ${looks} looks at a target.`);
  interruption.signal.throwIfAborted();
  say('Nothing was lost, doubled or torn.');
  if (!flags.power) return;
  say(
    `Traced ${traces.commits} commits, ${traces.flushes} flushes and ${traces.messages} messages.`,
  );
  say('Nothing depended on a write that was not flushed.');
}

async function soaks() {
  const each = flags.topology ? topologies : ['fan-out'];
  for (const topology of each) {
    say(`A soak of seed ${seed}: ${topology}.`);
    say(await soak(new Dice(seed), topology, Number(flags.minutes ?? 20), options));
  }
  say('Memory and disk use are level.');
}

/** Ordinary rounds, with the ordinary checks. */
async function teeth() {
  for (const mutant of MUTANTS) {
    const tally = new Tally();
    const play = mutant.isTraced ? playTracedRound : playRound;
    const log = flags.verbose ? say : undefined;
    const terms = {
      ...options,
      programs: built(mutant),
      keepsFailures: false,
      isShort: true,
      wants: ({ kind }) => kind === mutant.kind,
      tally,
      log,
    };
    const verdict = await (async () => {
      for (const round of [1, 2, 3]) await play(new Dice(seed).for(round), 'direct', terms, {});
      return 'three rounds found nothing wrong';
    })().catch(({ message }) => message.split('\n')[0]);
    if (!mutant.verdict.test(verdict))
      throw new Breach(`not caught when ${mutant.name}: ${verdict}`);
    say(`Caught after ${tally.total} faults when ${mutant.name}:\n        ${verdict}`);
  }
}

try {
  if (flags.help) console.log(USAGE);
  else if (flags.soak) await soaks();
  else if (flags.teeth) await teeth();
  else await torture();
} catch (error) {
  say(`FAILED: ${error instanceof Breach ? error.message : `${error.message}\n${error.stack}`}`);
  process.exitCode = 1;
}
