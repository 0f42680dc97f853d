import { hasWildcard, matchesFile, type FileName } from '@trailgate/layouts';
import { callsUserExit, type Entry } from '@trailgate/mapping';
import { parseParameters, type Statement } from '@trailgate/params';
import type { FileOperation } from '@trailgate/trail-format';
import type { GroupContext } from '../daemon/group-context.ts';
import { parameterHost } from '../parameter-files.ts';
import { titleOf } from '../registry/group.ts';
import { readTextFile } from '../text-files.ts';
import { mayBeOneDatabase, sourcesFeeding } from './feeders.ts';
import { toggleOf } from './kinds.ts';

type Context = Pick<GroupContext<'extract'>, 'node' | 'group' | 'groups'> & {
  readonly statements: readonly Statement[];
};

/**
 * A target may hold records that its source does not: old ones, or another source's. Emptying,
 * purging or renaming it would take those too, so a default or GETFILEOPS is not enough for that.
 */
export class Safeguard {
  /** @param entries those whose records go to the same place: one trail, or this node */
  constructor(
    private readonly context: Context,
    private readonly entries: readonly Entry[],
  ) {}

  /** Why the operation must leave `target` alone, if it must. */
  reasonToSpare(operation: FileOperation, entry: Entry, target: FileName): string | undefined {
    const { op, definition } = operation;
    const toggle = toggleOf(operation);
    if (op === 'create' || op === 'alter' || this.isWrittenAbove(entry, toggle)) return undefined;
    const reason =
      op === 'rename'
        ? this.otherFeeder(entry, definition.name, target)
        : this.unlikeness(entry, definition.name, target);
    return reason && `${reason}, and ${toggle} is not written above the entry`;
  }

  /**
   * Why a load that takes the place of `source`'s records must leave `target` as it is, if it must.
   * @param inherited the reason that an Extract on the way has found, if any
   */
  reasonNotToEmpty(
    entry: Entry,
    source: FileName,
    target: FileName,
    inherited?: string,
  ): string | undefined {
    if (!entry.settings.GETPURGEDATAS) return 'IGNOREPURGEDATAS is in force';
    return this.isWrittenAbove(entry, 'GETPURGEDATAS')
      ? undefined
      : (inherited ?? this.unlikeness(entry, source, target));
  }

  /** Why `target` may hold more than `source` does, if it may. */
  unlikeness(entry: Entry, source: FileName, target: FileName): string | undefined {
    const { WHERE, FILTER, RANGE } = entry.options;
    const partitions = entry.name === 'FILE' ? entry.options.PARTITIONS : undefined;
    const { GETINSERTS, UPDATEINSERTS } = entry.settings;
    const feeders = this.entries.filter((each) => each === entry || sourcesFeeding(each, target));
    if (feeders.some(keepsOldRecords)) return 'the target keeps records that the source has lost';
    if (!GETINSERTS || UPDATEINSERTS)
      return "the entry inserts nothing, so the target's records are another's";
    const isFiltered = [WHERE, FILTER, RANGE, partitions].flat().some(Boolean);
    if (isFiltered) return "a filter feeds the target, so some of its records may be another's";
    // It can do all of the above, where no parameter shows it.
    if (this.context.statements.some(callsUserExit))
      return 'a user exit decides what the target holds';
    return this.otherFeeder(entry, source, target);
  }

  private isWrittenAbove(entry: Entry, toggle: ReturnType<typeof toggleOf>): boolean {
    const { statements } = this.context;
    const latest = statements
      .slice(0, statements.indexOf(entry))
      .findLast(({ name }) => name === toggle || name === 'GETDEFAULTS');
    return latest?.name === toggle && latest.on;
  }

  private otherFeeder(entry: Entry, source: FileName, target: FileName): string | undefined {
    const sources = this.entries.flatMap((each) => sourcesFeeding(each, target) ?? []);
    const other = sources.find((each) => hasWildcard(each) || !matchesFile(each, source));
    if (other) return `${other} may feed the target too`;
    const neighbour = entry.name === 'MAP' ? this.neighbourFeeding(target) : undefined;
    return neighbour && `${neighbour} may feed the target too`;
  }

  /** The title of another Replicat of the node that has a MAP to `target`, if any has. */
  neighbourFeeding(target: FileName): string | undefined {
    const { node, group, groups } = this.context;
    for (const neighbour of groups.all()) {
      if (neighbour.program !== 'REPLICAT' || neighbour.name === group.name) continue;
      const text = readTextFile(node, neighbour.parameterFile) ?? '';
      const origin = {
        file: neighbour.name,
        program: 'replicat',
        host: parameterHost(node),
      } as const;
      const { statements } = parseParameters(text, origin);
      if (!mayBeOneDatabase(statements, this.context.statements)) continue;
      const maps = statements.filter((each) => each.name === 'MAP');
      if (maps.some((map) => sourcesFeeding(map, target))) return titleOf(neighbour);
    }
    return undefined;
  }
}

function keepsOldRecords(entry: Entry): boolean {
  const { GETDELETES, INSERTALLRECORDS, INSERTDELETES, INSERTUPDATES, UPDATEDELETES } =
    entry.settings;
  if (entry.name === 'MAP' && entry.options.INSERTALLRECORDS) return true;
  return !GETDELETES || INSERTALLRECORDS || INSERTDELETES || INSERTUPDATES || UPDATEDELETES;
}
