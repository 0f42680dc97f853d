// A long run in which no Manager, Extract or Replicat dies, so that whatever they leak adds up.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Breach } from './copies.ts';
import { inWorld } from './round.ts';

const SAMPLE_MS = 5000;
const QUARTERS = [0, 1, 2, 3];
/** How much the last quarter's peak may be above that of the middle two: a share, and some MiB. */
const [SLACK_SHARE, SLACK_MIB] = [0.1, 4];

const diskMib = (path) => parseInt(execFileSync('du', ['-sk', path], { encoding: 'utf8' })) / 1024;
/** Not the stores' pages, which are the host's cache. */
const memoryMib = (pid) =>
  /RssAnon:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1] / 1024;

function gaugesOf({ sites, daemons }) {
  const memory = daemons
    .filter(({ kind }) => kind !== 'Collector')
    .map(({ site, id }) => {
      // Once, so that the soak fails if the process is ever replaced.
      const { pid } = site.runs.get(id).process;
      return [`\\${site.name} ${id} memory`, () => memoryMib(pid)];
    });
  const disks = sites.flatMap(({ name, home }) =>
    ['db', 'log', 'disk'].map((part) => [`\\${name} ${part}/`, () => diskMib(join(home, part))]),
  );
  return [...memory, ...disks].map(([name, read]) => ({
    name,
    read,
    peaks: QUARTERS.map(() => 0),
  }));
}

/** Gives a table of each quarter's peaks, and throws if one is still rising. */
export function soak(dice, topology, minutes, options) {
  return inWorld(dice, topology, options, async (world) => {
    const gauges = gaugesOf(world);
    const proxies = [...world.sites, world.postgres ?? []].flat().map(({ proxy }) => proxy);
    const startedAtMs = performance.now();
    const quarterNow = () =>
      Math.floor((QUARTERS.length * (performance.now() - startedAtMs)) / (minutes * 60_000));
    let cuts = 0;
    for (let quarter = 0; quarter < QUARTERS.length; quarter = quarterNow()) {
      for (const { read, peaks } of gauges) peaks[quarter] = Math.max(peaks[quarter], read());
      // Each new connection is a chance to leave something of the old one behind.
      const proxy = dice.pick(proxies);
      if (proxy.isInUse && dice.oneIn(3)) {
        proxy.cut();
        cuts++;
      }
      await world.pass(SAMPLE_MS);
    }
    await world.settle();

    const row = (name, cells) => name.padEnd(32) + cells.map((cell) => cell.padStart(8)).join('');
    const [{ acknowledged }] = world.flows;
    const table = [
      `${acknowledged} commits and ${cuts} cut links.`,
      row('Peak MiB in each quarter', ['1st', '2nd', '3rd', '4th']),
      ...gauges.map(({ name, peaks }) =>
        row(
          name,
          peaks.map((peak) => peak.toFixed(1)),
        ),
      ),
    ].join('\n');
    const rising = gauges.filter(
      ({ peaks: [, second, third, last] }) =>
        last > Math.max(second, third) * (1 + SLACK_SHARE) + SLACK_MIB,
    );
    if (rising.length > 0)
      throw new Breach(`${rising.map(({ name }) => name)} is not level.\n${table}`);
    return table;
  });
}
