// Links, disks and clocks that go wrong for a while.
import { execFileSync, spawnSync } from 'node:child_process';
import { statfsSync } from 'node:fs';

const HOUR_MS = 3_600_000;
const NO_ROOM = /no space left|file too large|ENOSPC|EFBIG|cannot use the database/i;

function inState(proxy, state) {
  if (proxy.state !== 'sound') return false;
  const { hindrances } = proxy;
  proxy.state = state;
  if (state === 'down') proxy.cut();
  return () => {
    proxy.state = 'sound';
    return state === 'down' || proxy.hindrances > hindrances;
  };
}

const LINK_FAULTS = {
  'link-cut': (proxy) => proxy.cut(),
  'link-down': (proxy) => inState(proxy, 'down'),
  'link-stalled': (proxy) => inState(proxy, 'stalled'),
  'link-slow': (proxy) => inState(proxy, 'slow'),
  'link-half-open': (proxy, dice) => proxy.halfOpen(dice.pick(['caller', 'callee'])),
};

const calledSites = ({ daemons }) =>
  daemons.filter(({ kind }) => kind === 'Collector').map(({ site }) => site);

const calledEnds = (world) => [...calledSites(world), world.postgres ?? []].flat();

const links = (world) =>
  calledEnds(world).flatMap(({ name, proxy }) =>
    Object.entries(LINK_FAULTS).map(([kind, inject]) => ({
      kind,
      title: `to ${name}`,
      copies: /stalled|slow/.test(kind) ? 14 : 6,
      inject: (dice) => proxy.isInUse && inject(proxy, dice),
    })),
  );

/** Not those to PostgreSQL, which here have no TLS to notice it. */
const garbledLinks = (world) =>
  calledSites(world).map(({ name, proxy }) => ({
    kind: 'link-garbled',
    title: `to ${name}`,
    isAlone: true,
    async inject(dice) {
      proxy.garble(dice.below(100) / 100);
      await world.until('a bit is flipped', () => proxy.hasGarbled);
      // A wrong length has the receiver wait for more, which a caller that awaits a reply never sends.
      await world.pass(300);
      proxy.cut();
    },
  }));

/** The caller is never told, and must give up by itself. That takes a minute and a half. */
const silentLinks = (world) =>
  calledEnds(world).map(({ name, proxy }) => ({
    kind: 'link-silent',
    title: `to ${name}`,
    isAlone: true,
    isSlow: true,
    async inject() {
      proxy.halfOpen('callee');
      await world.pass(60_000);
    },
  }));

/** The host refuses every write beyond some size, which takes no root. */
const fileLimits = (world) =>
  world.sites.map((site) => ({
    kind: 'writes-refused',
    title: `on \\${site.name}`,
    copies: 2,
    excuse: NO_ROOM,
    inject(dice) {
      site.limitFiles(dice.pick([0, 2 ** 14, 2 ** 20]));
      return () => site.limitFiles('unlimited');
    },
  }));

const fullDisks = (world) =>
  (world.hasOwnDisks ? world.sites : []).map(({ name, home }) => ({
    kind: 'disk-full',
    title: `on \\${name}`,
    copies: 2,
    excuse: NO_ROOM,
    inject() {
      const resize = (size) => ['-o', `remount,size=${size}`, home];
      const usedBytes = ({ blocks, bfree, bsize }) => (blocks - bfree) * bsize;
      // It is refused if a file has grown since the look.
      if (spawnSync('mount', resize(usedBytes(statfsSync(home)))).status !== 0) return false;
      for (const { model } of world.flows) model.surge();
      return () => execFileSync('mount', resize('2g'));
    },
  }));

/** It stays wrong, until the next jump. */
const clockJumps = (world) =>
  world.sites.map((site) => ({
    kind: 'clock-jump',
    title: `on \\${site.name}`,
    copies: 12,
    inject(dice) {
      const others = [-48, -1, -0.01, 0.01, 1, 48].filter((hours) => hours !== site.hoursAhead);
      site.hoursAhead = dice.pick(others);
      site.order('clock', String(site.hoursAhead * HOUR_MS));
    },
  }));

export const SURROUNDING_FAULTS = [
  links,
  garbledLinks,
  silentLinks,
  fileLimits,
  fullDisks,
  clockJumps,
];
