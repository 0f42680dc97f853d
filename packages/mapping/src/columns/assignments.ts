// The `column = expression` items of a COLMAP.
import { Decimal, RecordDraft, type Column } from '@trailgate/layouts';
import type { Assignment, Expression } from '@trailgate/params';
import type { Scope } from '../expressions/scope.ts';
import type { FaultLog } from '../faults.ts';
import { readsOf, type TracedMove } from '../lineage.ts';
import { endOf } from '../ranges.ts';
import type { Row } from '../row.ts';
import type { ColumnNames } from './column-names.ts';
import { widthOf } from './column-types.ts';
import { columnMove, computedMove, useFor, type Move } from './moves.ts';
import { SYSKEY } from './record-columns.ts';
import { valueStore } from './store.ts';

const SYSKEY_BYTES = 8;
const SYSKEY_TYPE = { kind: 'binary', scale: 0, signed: true } as const;
const SYSKEY_RANGE = { name: SYSKEY, offset: 0, sizeBytes: SYSKEY_BYTES };
const SYSKEY_COLUMN: Column = {
  ...SYSKEY_RANGE,
  path: [],
  field: { ...SYSKEY_RANGE, type: SYSKEY_TYPE },
};

export interface Assignments {
  readonly moves: readonly TracedMove[];
  readonly syskey: ((row: Row) => Buffer | undefined) | undefined;
}

export interface AssignmentTarget {
  readonly names: ColumnNames;
  /** Its records are known by a SYSKEY, which is no field of theirs. */
  readonly hasSyskey: boolean;
}

export function compileAssignments(
  assignments: readonly Assignment[],
  { names, hasSyskey }: AssignmentTarget,
  scope: Scope,
  faults: FaultLog,
): Assignments {
  const moves: TracedMove[] = [];
  let syskey: Assignments['syskey'];
  for (const { target, value } of assignments) {
    const column = faults.attempt(target.place, () =>
      hasSyskey && target.name === SYSKEY && !names.find(SYSKEY)
        ? SYSKEY_COLUMN
        : names.require(target.name),
    );
    // The value of an unknown column may have faults of its own.
    const move = faults.attempt(value.place, () => moveOf(column ?? SYSKEY_COLUMN, value, scope));
    if (column) faults.attempt(value.place, () => tryConstant(column, value));
    if (move && column === SYSKEY_COLUMN) syskey = syskeyFrom(move);
    else if (move && column) moves.push({ ...move, reads: () => readsOf(value, scope) });
  }
  return { moves, syskey };
}

function moveOf(target: Column, value: Expression, scope: Scope): Move {
  if (value.kind === 'column') return columnMove(target, scope.columnOf(value));
  const widthBytes = widthOf(target);
  return computedMove(target, scope.with({ use: useFor(target), widthBytes }).compile(value));
}

/** A constant that does not fit would fail every record, so it fails the entry. */
function tryConstant(target: Column, value: Expression): void {
  if (value.kind !== 'string' && value.kind !== 'number') return;
  const constant = value.kind === 'string' ? value.value : Decimal.parse(value.text);
  valueStore(target)(new RecordDraft().start(Buffer.alloc(endOf(target))), constant);
}

/** As in Guardian, a negative SYSKEY leaves the choice to the file system. */
function syskeyFrom(move: Move): Assignments['syskey'] {
  return (row) => {
    const syskey = Buffer.alloc(SYSKEY_BYTES);
    return move.run(row, syskey) && syskey.readInt8() >= 0 ? syskey : undefined;
  };
}
