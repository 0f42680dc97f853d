// Processes that die, freeze, or wake when another has taken their place.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isAlive, kill } from '@trailgate/nsk-emulator';
import { Breach } from '../copies.ts';
import { stateOf } from '../world.ts';

const titleOf = ({ site, id }) => `${id} of \\${site.name}`;

/** The process of a daemon, as soon as it has one. */
export function processOf(world, daemon, { isRunning = false } = {}) {
  const { site, id } = daemon;
  return world.until(
    `${titleOf(daemon)} is there`,
    () => site.active(id).find((run) => !isRunning || run.address)?.process,
  );
}

function signal(target, name) {
  try {
    if (isAlive(target)) process.kill(target.pid, name);
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}

/** Stops a process while it holds no store's write lock, so that others can go on. */
export function freezeBetweenWrites(world, site, target) {
  world.teardown(() => kill(target));
  site.betweenWrites(() => {
    signal(target, 'SIGSTOP');
    while (isAlive(target) && !/\) T /.test(readFileSync(`/proc/${target.pid}/stat`, 'latin1')));
  });
}

const killings = (world) =>
  world.daemons.map((daemon) => ({
    kind: 'kill',
    title: titleOf(daemon),
    copies: 2,
    // Two faults of one episode may fall on a start, or on a link that is down and has no Collector.
    async inject() {
      const [run] = daemon.site.active(daemon.id);
      if (run) kill(run.process);
      return run !== undefined;
    },
  }));

/** It is killed again as soon as it exists, wherever in its start that is. */
const killingsAtStart = (world) =>
  world.daemons.map((daemon) => ({
    kind: 'kill-at-start',
    title: titleOf(daemon),
    isAlone: true,
    async inject(dice) {
      const first = await processOf(world, daemon);
      const known = daemon.site.active(daemon.id).map(({ process }) => process.pid);
      kill(first);
      const successor = () =>
        daemon.site.active(daemon.id).find(({ process }) => !known.includes(process.pid));
      const { process } = await world.until(`${titleOf(daemon)} is replaced`, successor);
      await world.pass(dice.below(300));
      kill(process);
    },
  }));

const applicationKillings = (world) =>
  world.flows.map((flow) => ({
    kind: 'kill',
    title: `the application of ${flow.source.name}`,
    inject: () => flow.application !== undefined && flow.application.kill(),
  }));

const nodeKillings = (world) =>
  world.sites.map((site) => ({
    kind: 'kill-node',
    title: `\\${site.name}`,
    inject: () => site.processes().map(kill).length > 0,
  }));

const databaseCrashes = ({ postgres }) =>
  (postgres ? ['immediate', 'fast'] : []).map((mode) => ({
    kind: 'database-restart',
    title: mode,
    isAlone: true,
    excuse: /postgresql:\/\//,
    inject: () => postgres.server.restart(mode),
  }));

const crashes = (world) =>
  world.crashPoints.map(({ site, program, point }) => ({
    kind: 'crash-point',
    title: `${point} in ${program} of \\${site.name}`,
    isAlone: true,
    async inject(dice) {
      site.order(program, `${point}:${1 + dice.below(3)}`);
      if (dice.oneIn(2)) for (const { model } of world.flows) model.surge();
      // The order is read at a start.
      if (program === 'nsk') for (const flow of world.flows) flow.application?.kill();
      else for (const run of site.active(program.slice(3).toUpperCase())) kill(run.process);
      await world.until(
        `${program} dies at ${point}`,
        () => !existsSync(join(site.orders, program)),
      );
    },
  }));

/** Wherever it is, even with a lock that the runner needs: so another process wakes it. */
const freezes = (world) =>
  world.daemons.map((daemon) => ({
    kind: 'freeze',
    copies: 12,
    title: titleOf(daemon),
    inject(dice) {
      const [run] = daemon.site.active(daemon.id);
      if (!run) return false;
      const script = 'kill -STOP $0 && sleep $1 && kill -CONT $0';
      const args = ['-c', script, run.process.pid, (100 + dice.below(1200)) / 1000];
      const woken = once(spawn('sh', args, { stdio: 'ignore' }), 'close');
      return async () => (await woken)[0] === 0;
    },
  }));

/** A Collector wakes with appends in hand, long after its Extract has gone on through another. */
const lateCollectors = (world) =>
  world.daemons
    .filter(({ kind }) => kind === 'Collector' && !world.spansNodes)
    .map((daemon) => ({
      kind: 'late-collector',
      title: `on \\${daemon.site.name}`,
      isAlone: true,
      async inject(dice) {
        const { site } = daemon;
        const old = await processOf(world, daemon, { isRunning: true });
        freezeBetweenWrites(world, site, old);
        await world.pass(100 + dice.below(200));
        const closeOldLinks = site.proxy.halfOpen('caller');
        await world.progress();
        signal(old, 'SIGCONT');
        await world.pass(100);
        closeOldLinks();
      },
    }));

/**
 * The registry takes a frozen writer for dead, as that of a standby host would, and Manager starts
 * another. Only the store's epoch then stands between the two.
 */
const lateWriters = (world) =>
  world.daemons
    .filter(({ kind }) => /Extract|Replicat|Logger/.test(kind) && !world.spansNodes)
    .map((daemon) => ({
      kind: 'late-writer',
      title: titleOf(daemon),
      isAlone: true,
      excuse: /has taken over|was purged/,
      async inject() {
        const { site, id } = daemon;
        const old = await processOf(world, daemon, { isRunning: true });
        freezeBetweenWrites(world, site, old);
        site.runs.update(id, old, { process: { ...old, birth: 'another' } });
        await processOf(world, daemon, { isRunning: true });
        await world.progress();
        signal(old, 'SIGCONT');
        const isRefusal = ({ pid, msg }) => pid === old.pid && this.excuse.test(msg);
        await world
          .until(`the old ${id} is refused`, () => world.events.some(isRefusal))
          .catch((error) => {
            error.message += `\nThe old process, ${old.pid}: ${stateOf(old)}`;
            throw error;
          });
        // Node can hang in its exit, and Manager no longer knows of this process.
        kill(old);
      },
    }));

/** It never wakes, and Manager must kill it. That takes two minutes. */
const hangs = (world) =>
  world.daemons
    .filter(({ kind }) => kind !== 'Manager')
    .map((daemon) => ({
      kind: 'hang',
      title: titleOf(daemon),
      isAlone: true,
      isSlow: true,
      async inject() {
        const old = await processOf(world, daemon, { isRunning: true });
        freezeBetweenWrites(world, daemon.site, old);
        for (let seconds = 0; isAlive(old); seconds++) {
          if (seconds > 300) throw new Breach(`nobody has killed ${titleOf(daemon)}`);
          await world.pass(1000);
        }
      },
    }));

export const PROCESS_FAULTS = [
  killings,
  killingsAtStart,
  applicationKillings,
  nodeKillings,
  databaseCrashes,
  crashes,
  freezes,
  lateCollectors,
  lateWriters,
  hangs,
];
