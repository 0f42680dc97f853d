import type { Place } from '@trailgate/diagnostics';
import {
  describeType,
  FILLER,
  isRedefinition,
  leafColumns,
  type ByteRange,
  type Column,
  type ExpandedColumn,
  type Layout,
} from '@trailgate/layouts';
import type { Settings } from '@trailgate/params';
import type { FaultLog } from '../faults.ts';
import { readsOfColumn, type TracedMove } from '../lineage.ts';
import { covers, gapsIn, joinRanges, overlaps } from '../ranges.ts';
import type { ColumnNames } from './column-names.ts';
import { familyOf, isNullable, valueRange } from './column-types.ts';
import { sameShape } from './layout-comparison.ts';
import { columnMove, nullIfInvalid } from './moves.ts';
import { NameMatcher } from './name-matching.ts';
import type { RecordColumns } from './record-columns.ts';

export interface DefaultMapRequest {
  readonly source: RecordColumns;
  readonly target: ColumnNames;
  /** What COLMAP sets itself. */
  readonly assigned: readonly ByteRange[];
  readonly rules: Settings['COLMATCH'];
  readonly place: Place;
  readonly faults: FaultLog;
}

export interface DefaultMap {
  readonly moves: readonly TracedMove[];
  /** For the report: a line for each target column. */
  readonly lines: readonly string[];
}

/** Pairs the columns of two layouts by name. */
export function planDefaultMap(request: DefaultMapRequest): DefaultMap {
  const { source, target, rules, place, faults } = request;
  const matcher = new NameMatcher(source.names, target, rules);
  const assigned = joinRanges(request.assigned);
  const isRedefinedInSource = redefinitionTest(source.names.layout);
  const isRedefinedInTarget = redefinitionTest(target.layout);
  const moves: TracedMove[] = [];

  /** Adds the move for a column if it has one, and says where its value comes from. */
  function plan(expanded: ExpandedColumn): string {
    const { column, name } = expanded;
    const match = matcher.sourceOf(expanded);
    if (match && !areCompatible(match, column)) {
      return `is not mapped: it is ${describeType(column.field)}, and ${match.name} is ${describeType(match.field)}`;
    }
    const from = match
      ? source.stored(match)
      : source.special(name, valueRange(column).sizeBytes === 1);
    if (!from) return 'is not mapped';
    const isOverlaid = match && isRedefinedInSource(match) && isRedefinedInTarget(column);
    const move = columnMove(column, from, isOverlaid);
    // REPLACEBADNUM speaks for numbers.
    const mayLapse = match && isRedefinedInSource(match) && familyOf(match) !== 'number';
    const lapses = mayLapse && !isOverlaid && isNullable(column);
    moves.push({
      ...(lapses ? nullIfInvalid(move, source.stored(match)) : move),
      reads: () => readsOfColumn(from),
    });
    return `= ${from.name}`;
  }

  const lines: string[] = [];
  for (const expanded of target.elementary) {
    const { column, name, duplicate } = expanded;
    if (covers(assigned, column)) continue;
    if (isInRedefinition(column) && moves.some((move) => overlaps(move.target, column))) continue;
    const origin = faults.attempt(place, () => plan(expanded));
    lines.push(`${duplicate ? column.name : name} ${origin}`);
  }
  if (sameShape(source.names.layout, target.layout)) moves.unshift(...unnamedBytes(source, target));
  return { moves, lines };
}

/** Text may spell any value, and its spelling is checked record by record. */
function areCompatible(a: Column, b: Column): boolean {
  return familyOf(a) === familyOf(b) || familyOf(a) === 'text' || familyOf(b) === 'text';
}

function isInRedefinition({ path }: Column): boolean {
  return path.some(({ field }) => isRedefinition(field));
}

/** Tells the columns whose bytes a REDEFINES describes too. */
function redefinitionTest(layout: Layout): (column: Column) => boolean {
  const redefined = joinRanges(
    leafColumns(layout, { redefinitions: true }).filter(({ path }) =>
      path.some(({ field }) => field.redefines !== undefined),
    ),
  );
  return (column) => redefined.some((range) => overlaps(range, column));
}

/** Programs keep data in FILLER, so between equal layouts it is carried over too. */
function unnamedBytes(source: RecordColumns, { layout }: ColumnNames): TracedMove[] {
  return gapsIn(joinRanges(leafColumns(layout)), layout.sizeBytes).map((gap) => {
    const field = { ...gap, name: FILLER, type: { kind: 'text', opaque: true } } as const;
    const column = { ...gap, name: FILLER, path: [], field };
    return { ...columnMove(column, source.stored(column)), reads: () => [column] };
  });
}
