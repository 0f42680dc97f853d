// A node that goes back to an older copy of itself. Either ends its round.
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Breach } from '../copies.ts';
import { Flow } from '../flow.ts';
import { ERROR_LEVEL } from '../world.ts';

const NAMED =
  /older copy|holds less than it did|rewound or replaced|purged or replaced|slot .* ahead/;

/** Backs up the running node. Gives what puts it back to that, with all its processes dead. */
async function backUp(site) {
  const backup = `${site.home}.backup`;
  await site.run('nsk', ['backup', backup]);
  return async () => {
    await site.close();
    for (const entry of readdirSync(site.home)) rmSync(join(site.home, entry), { recursive: true });
    await site.run('nsk', ['restore', backup]);
    // The old events have come back with it.
    site.news();
  };
}

function noticed(world, what) {
  const seen = world.events.length;
  return world.until(`a group tells of ${what}`, () =>
    world.events.slice(seen).find(({ msg }) => NAMED.test(msg)),
  );
}

/** Its sender must tell of it, and then either send the rest again or name what is gone. */
async function restoreTarget(world, site, dice) {
  const restore = await backUp(site);
  await world.progress();
  await world.progress();
  await world.settle();
  const copies = world.flows.flatMap((flow) => flow.copies).filter((copy) => copy.site === site);
  const seen = world.events.length;
  // A sender that was down meanwhile has only its own record of what the target held.
  const down = dice.oneIn(2) ? world.sites : [site];
  for (const { site, id, kind } of world.daemons) {
    // It notes that once a second, and whenever it is asked.
    if (kind === 'Extract') await site.run('ggsci', ['-c', `SEND ${id}, STATUS`]);
  }
  for (const each of down) await each.halt();
  await restore();
  for (const copy of copies) copy.commits = 0;
  for (const each of down) each.boot();
  await noticed(world, 'the older target');
  const isLost = () =>
    world.events
      .slice(seen)
      .some(({ level, msg }) => level === ERROR_LEVEL && /missing|slot/.test(msg));
  const hasAll = () => world.flows.every(({ delivered, model }) => delivered === model.commits);
  await world.until('the target has caught up, or cannot', () => hasAll() || isLost());
}

/** The source then takes another course, often past where it was. None of that may reach a target. */
async function restoreSource(world, site, dice) {
  const [flow] = world.flows;
  const restore = await backUp(site);
  await world.progress();
  await world.progress();
  await world.settle();
  await restore();
  site.open();

  const other = new Flow(dice, flow.source, flow.hire, flow.model);
  other.model.branchFrom(flow.model);
  await other.resume(0);
  if (other.acknowledged >= flow.acknowledged) throw new Breach('the backup is not older');
  const goal = other.acknowledged + dice.pick([0, 2]) * (flow.acknowledged - other.acknowledged);
  other.start(world);
  world.teardown(() => other.pause());
  await world.until('the source has gone its own way', () => other.acknowledged >= goal);
  site.boot();
  await noticed(world, 'the older source');
  await world.pass(1000);
}

export const restores = (world, { source, target }) =>
  [
    source && { kind: 'source-restored', site: source, restore: restoreSource },
    target && { kind: 'target-restored', site: target, restore: restoreTarget },
  ]
    .filter(Boolean)
    .map(({ kind, site, restore }) => ({
      kind,
      title: `\\${site.name}`,
      excuse: NAMED,
      inject: (dice) => restore(world, site, dice),
    }));
