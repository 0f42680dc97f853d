// PURGEOLDEXTRACTS.
import {
  hasWildcard,
  matchesWildcard,
  nodeOf,
  trailFileName,
  withoutNode,
  type NodeName,
  type TrailName,
} from '@trailgate/layouts';
import { isTrailPath } from '@trailgate/params';
import { EVENT, TrailReaders, type TrailNeed } from '@trailgate/runtime';
import type { Office } from '../office.ts';
import type { ManagerSettings } from '../settings.ts';

const EVERY_TRAIL = '$*.*.*';

export interface PurgeRule {
  readonly trails: string;
  readonly usesCheckpoints: boolean;
  readonly keepMs: number;
  /** The file that is being written counts as one. */
  readonly keepFiles: number;
}

export function purgeRulesOf({ trailPurges }: ManagerSettings): PurgeRule[] {
  return trailPurges.map(({ trails, options }) => ({
    trails,
    usesCheckpoints: !options.NOUSECHECKPOINTS,
    keepMs: (options.MINKEEPHOURS ?? options.MINKEEPDAYS)?.value ?? 0,
    keepFiles: options.MINKEEPFILES?.value ?? 1,
  }));
}

/** All of the rules that name a trail, as one that keeps whatever any of them would. */
export function ruleFor({ node, settings }: Office, trail: TrailName): PurgeRule | undefined {
  const rules = purgeRulesOf(settings).filter(({ trails }) => names(node.name, trails, trail));
  if (rules.length === 0) return undefined;
  return {
    trails: trail,
    usesCheckpoints: rules.some(({ usesCheckpoints }) => usesCheckpoints),
    keepMs: Math.max(...rules.map(({ keepMs }) => keepMs)),
    keepFiles: Math.max(...rules.map(({ keepFiles }) => keepFiles)),
  };
}

/** Of the trails that may be purged: not one that nobody reads, nor one that a Logger recycles. */
export function trailNeeds({ node, nowMs }: Office): TrailNeed[] {
  return new TrailReaders(node, nowMs)
    .needs()
    .filter(({ trail }) => !node.trail(trail).attributes.logger);
}

/** @param knowsAllReaders false while a node of a remote checkpoint has not answered */
export function purgeTrails(office: Office, knowsAllReaders: boolean): void {
  for (const trail of new Set(trailNeeds(office).map(({ trail }) => trail))) {
    const rule = ruleFor(office, trail);
    if (!rule || (rule.usesCheckpoints && !knowsAllReaders)) continue;
    // A file at a time: its writer waits only briefly, and a reader added meanwhile is heeded.
    while (purgeOldest(office, trail, rule));
  }
}

function purgeOldest(office: Office, trail: TrailName, rule: PurgeRule): boolean {
  const { node, journal, nowMs } = office;
  const storage = node.trail(trail);
  const seqno = storage.log.firstSeqno();
  if (storage.log.end().seqno - seqno < rule.keepFiles) return false;
  if (rule.keepMs > 0 && nowMs() - storage.closedAtMs(seqno) < rule.keepMs) return false;
  const needs = trailNeeds(office).filter((need) => need.trail === trail);
  const behind = needs.filter(({ at }) => storage.log.fileAfter(at) <= seqno);
  if (needs.length === 0 || (rule.usesCheckpoints && behind.length > 0)) return false;

  if (storage.purgeBefore(seqno + 1).length === 0) return false;
  const news = `Purged ${trailFileName(trail, seqno)}`;
  const readers = behind.map(({ reader }) => reader).join(', ');
  if (!readers) journal.info(EVENT.trailPurged, `${news}.`);
  else journal.warn(EVENT.trailPurged, `${news} under NOUSECHECKPOINTS, unread by ${readers}.`);
  return true;
}

/** A wildcard may also be written for the trail's files, as `AA??????`. */
function names(node: NodeName, pattern: string, trail: TrailName): boolean {
  if (pattern === EVERY_TRAIL) return true;
  if (isTrailPath(pattern) !== isTrailPath(trail)) return false;
  if (!matchesWildcard(nodeOf(pattern) ?? '*', node)) return false;
  const local = withoutNode(pattern);
  if (!hasWildcard(local)) return local === trail;
  return matchesWildcard(local, trail) || matchesWildcard(local, `${trail}??????`);
}
