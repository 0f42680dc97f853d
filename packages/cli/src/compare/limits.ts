// What an entry's parameters keep a comparison from knowing.
import { hasWildcard } from '@trailgate/layouts';
import { callsUserExit, judges } from '@trailgate/mapping';
import type { Operation } from '@trailgate/params';
import { makesHistory } from '@trailgate/replicat';
import type { Stage } from './feeders.ts';
import { describe, type Path } from './path.ts';

/** Why nothing on this path can be compared, if so. */
export function objectionToPath({ hops, replicat }: Path): string | undefined {
  const extract = hops[0]?.extract;
  if (extract && ['files', 'task'].includes(extract.group.source.kind))
    return `${describe(extract)} reads a sequence of files, which holds changes and not their result`;
  const group = [...hops.map((hop) => hop.extract), replicat].find(({ statements }) =>
    statements.some(callsUserExit),
  );
  return group && `a user exit of ${describe(group)} decides what the target holds`;
}

/** Why the target of this entry need not be like its source, if so. */
export function objectionTo({ entry }: Stage): string | undefined {
  const { GETINSERTS, GETUPDATES, GETUPDATEAFTERS, UPDATEINSERTS } = entry.settings;
  if (entry.name === 'MAP' && makesHistory(entry)) return 'it keeps a history of changes';
  if (!GETINSERTS || UPDATEINSERTS) return 'an entry inserts nothing into it';
  if (!GETUPDATES || !GETUPDATEAFTERS) return 'an entry passes over updates';
  if (entry.options.FILTER.some(({ value }) => judges(value, 'insert') !== judges(value, 'update')))
    return 'a FILTER treats inserts and updates differently';
  const isWriting = entry.options.SQLEXEC.some(
    ({ value }) => !/^\s*SELECT\b/i.test(value.QUERY.value),
  );
  return isWriting ? 'its SQLEXEC writes' : undefined;
}

/** Whether the target keeps records that the source has deleted. */
export function keepsDeleted({ entry: { settings, options } }: Stage): boolean {
  const sparesSome = options.FILTER.some(
    ({ value }) => judges(value, 'delete') && !judges(value, 'insert'),
  );
  return !settings.GETDELETES || !settings.GETPURGEDATAS || settings.UPDATEDELETES || sparesSome;
}

/** Whether the entry puts any number of files in one target, where their records outlive them. */
export function gathersFiles({ entry: { source, options } }: Stage): boolean {
  return hasWildcard(source) && !!options.TARGET && !hasWildcard(options.TARGET.value);
}

/** Whether a record can pass through states in the target that its source never had. */
export function blursChanges({ entry: { settings }, map }: Stage): boolean {
  return settings.FETCHCOMPS || settings.FETCHLASTIMAGE || map.judge !== undefined;
}

/** Whether the Replicat gets past an insert of a record that is there, or a change to one that is not. */
export function outlivesCollision({ entry }: Stage, op: Operation): boolean {
  if (entry.name !== 'MAP') return false;
  const { HANDLECOLLISIONS, OVERRIDEDUPS, INSERTMISSINGUPDATES } = entry.settings;
  const mends = { insert: OVERRIDEDUPS, update: INSERTMISSINGUPDATES, delete: false };
  return HANDLECOLLISIONS || entry.options.HANDLECOLLISIONS !== undefined || mends[op];
}
