import { Fault } from '@trailgate/diagnostics';
import type { ByteRange, Column, Layout } from '@trailgate/layouts';
import type { Edit, RecordDefinition, TransactionHeader } from '@trailgate/trail-format';
import type { ConflictJudge } from './conflicts.ts';
import type { Tests } from './filters.ts';
import type { Lineage } from './lineage.ts';
import type { QueryStage } from './queries/query-stage.ts';
import {
  placedAtRecord,
  rowOf,
  verbatim,
  type Handling,
  type Row,
  type SourceChange,
} from './row.ts';

/** One FILE or MAP entry, compiled for one source and one target. */
export interface RecordMap {
  /** What its records are, once mapped. */
  readonly target: RecordDefinition;
  /** What describes its records before and after, which a DEF may say in place of their files. */
  readonly layouts: Record<'source' | 'target', Layout | undefined>;
  /** The columns of KEYCOLS. */
  readonly keyColumns: readonly Column[] | undefined;
  /** Every change that it takes comes out as it went in. */
  readonly isVerbatim: boolean;
  /** If it maps columns: those of the target that it fills with plain copies. */
  readonly mirrored: readonly ByteRange[] | undefined;
  /** Its COLMAP says what the SYSKEY of each record is. */
  readonly setsSyskey: boolean;
  /** For the report: how the default map pairs the columns. */
  readonly description: readonly string[];
  /** From SQLEXEC. If it has one, `apply` takes only the handling that this gives. */
  readonly queries: QueryStage | undefined;
  /** What to do to the target, if anything. Throws a Fault for a record that cannot be mapped. */
  readonly apply: (
    change: SourceChange,
    transaction: TransactionHeader,
    handling?: Handling,
  ) => Edit | undefined;
  /** From RESOLVECONFLICT. */
  readonly judge: ConflictJudge | undefined;
  readonly lineage: () => Lineage;
}

export interface Stages {
  readonly tests: Tests;
  /** Nothing if changes pass as they are. */
  readonly rewrite: ((row: Row) => Edit) | undefined;
  readonly output: { count: number };
}

/** The `apply` of a map: its tests, then its rewriting. */
export function applyStages({ tests, rewrite, output }: Stages): RecordMap['apply'] {
  const passesAll = !rewrite && Object.values(tests).every(({ all }) => all.length === 0);
  return (change, transaction, handling) => {
    if (passesAll && !handling) {
      output.count++;
      return change;
    }
    const row = rowOf(change, transaction, handling);
    try {
      if (!handling?.answers) {
        for (const passes of tests[change.op].all) if (!passes(row)) return undefined;
      }
      const edit = (rewrite ?? verbatim)(row);
      output.count++;
      return edit;
    } catch (error) {
      throw error instanceof Fault ? placedAtRecord(error, change) : error;
    }
  };
}

/**
 * Groups the routes that copy to the same target. Only the first of a group to take a change delivers
 * it, so that entries which overlap, as a name and a wildcard can, do not double it.
 */
export function inAlternatives<Route>(
  routes: readonly Route[],
  mapOf: (route: Route) => Pick<RecordMap, 'isVerbatim' | 'target'>,
): Route[][] {
  const groups = new Map<unknown, Route[]>();
  for (const route of routes) {
    const { isVerbatim, target } = mapOf(route);
    const way = isVerbatim ? target.name : route;
    groups.set(way, [...(groups.get(way) ?? []), route]);
  }
  return [...groups.values()];
}
