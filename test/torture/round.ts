import { damagedBlocks } from './faults/damage.ts';
import { PROCESS_FAULTS } from './faults/processes.ts';
import { restores } from './faults/restores.ts';
import { SURROUNDING_FAULTS } from './faults/surroundings.ts';
import { TOPOLOGIES } from './topologies.ts';
import { World } from './world.ts';

/**
 * Each gives the faults that a world can have. A fault's `inject` gives false if it found nothing to
 * strike, or if it lasts a function that ends it, which may then give false too.
 * `excuse` matches the abends that it may cause.
 * A round has `copies` of it: most of those that cost no start of a process.
 */
const FAULTS = [...PROCESS_FAULTS, ...SURROUNDING_FAULTS, damagedBlocks];
const MOST_AT_ONCE = 10;
const LONGEST_EPISODE_MS = 700;

/** What a run has been through. */
export class Tally {
  /** How many of each kind. */
  faults = new Map();
  /** The titles of those that have struck. */
  struck = new Set();
  rounds = 0;
  commits = 0;
  backedOut = 0;
  looks = 0;

  get total() {
    return [...this.faults.values()].reduce((sum, count) => sum + count, 0);
  }

  add({ kind, title }) {
    this.faults.set(kind, (this.faults.get(kind) ?? 0) + 1);
    this.struck.add(`${kind} ${title}`);
  }
}

/** Gives `work` a running world of that topology, and clears it away unless it has failed. */
export async function inWorld(dice, topology, options, work) {
  const world = new World(dice, options);
  const interrupt = () => world.fail(new Error('the run is over'));
  options.signal?.addEventListener('abort', interrupt);
  let isKept = false;
  try {
    const ends = await TOPOLOGIES[topology](world);
    await world.start();
    const result = await work(world, ends);
    world.requireNoCrash();
    return result;
  } catch (error) {
    isKept = Boolean(options.keepsFailures) && !options.signal?.aborted;
    if (isKept) error.message += `\nThe nodes are kept in ${world.folder}.`;
    throw error;
  } finally {
    options.signal?.removeEventListener('abort', interrupt);
    await world.end({ isKept });
  }
}

/**
 * Deals a world every fault that it can have and that `wants` takes, in an order of the dice.
 * With `isShort` it deals each only once.
 */
export function playRound(dice, topology, options) {
  const { tally, wants = ({ isSlow }) => !isSlow, isOver = () => false, log = () => {} } = options;
  return inWorld(dice, topology, options, async (world, ends) => {
    const play = async (faults, dice) => {
      log(faults.map(({ kind, title }) => `${kind} ${title}`).join(' + '));
      for (const fault of await strike(world, faults, dice)) tally.add(fault);
    };
    const faults = FAULTS.flatMap((faultsOf) => faultsOf(world)).filter(wants);
    const deck = options.isShort
      ? faults
      : faults.flatMap((fault) => Array(fault.copies ?? 1).fill(fault));
    for (const [index, faults] of episodesOf(deck, dice.for('deck')).entries()) {
      if (isOver()) break;
      await play(faults, dice.for(index));
      await world.progress();
    }
    const last = dice.pick(restores(world, ends).filter(wants));
    if (last) await play([last], dice.for('last'));
    else await world.settle();
    await options.conclude?.(world);
    tally.rounds++;
    tally.looks += world.looks;
    for (const { acknowledged, model } of world.flows) {
      tally.commits += acknowledged;
      tally.backedOut += model.backedOut;
    }
  });
}

/** Sets of different faults that overlap. */
function episodesOf(deck, dice) {
  const cards = dice.shuffled(deck);
  const episodes = cards.filter(({ isAlone }) => isAlone).map((fault) => [fault]);
  const others = cards.filter(({ isAlone }) => !isAlone);
  while (others.length > 0) {
    const episode = [...new Set(others)].slice(0, 1 + dice.below(MOST_AT_ONCE));
    for (const fault of episode) others.splice(others.indexOf(fault), 1);
    episodes.push(episode);
  }
  return dice.shuffled(episodes);
}

/** Gives the faults that found something to strike. */
async function strike(world, faults, dice) {
  // The abends of the episode before may yet come to light.
  const excuses = faults.flatMap(({ excuse }) => excuse ?? []);
  world.excuses = [...(world.lastExcuses ?? []), ...excuses];
  world.lastExcuses = excuses;
  const [struck, endings] = [[], []];
  try {
    for (const [index, fault] of faults.entries()) {
      await world.pass(dice.below(100));
      const outcome = await fault.inject(dice.for(index));
      if (typeof outcome === 'function') endings.push([fault, outcome]);
      else if (outcome !== false) struck.push(fault);
    }
    if (endings.length > 0) await world.pass(dice.below(LONGEST_EPISODE_MS));
  } finally {
    for (const [fault, end] of endings) if ((await end()) !== false) struck.push(fault);
  }
  return struck;
}
