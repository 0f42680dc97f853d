// RESOLVECONFLICT: what becomes of a change that meets another record than the one it was made to.
import { leafColumns, type ByteRange, type Column } from '@trailgate/layouts';
import type { ColumnReference, ColumnSet, MapEntry, Resolution } from '@trailgate/params';
import type { Edit } from '@trailgate/trail-format';
import type { ColumnNames } from './columns/column-names.ts';
import { ComparedColumn } from './columns/compared-column.ts';
import { isGiven, merged, type Share, type Verdict } from './conflict-merge.ts';
import { badMap, mappingFault, type FaultLog } from './faults.ts';
import { overlaps } from './ranges.ts';

/** Judges a change against the target's record, if it has one. Nothing means no conflict. */
export type ConflictJudge = (edit: Edit, current: Buffer | undefined) => Verdict | undefined;

export function compileConflicts(
  { options }: MapEntry,
  { names, key }: { names: ColumnNames; key: ByteRange | undefined },
  faults: FaultLog,
): ConflictJudge {
  const all = leafColumns(names.layout)
    .filter((column) => !key || !overlaps(column, key))
    .map((column) => new ComparedColumn(column));
  const find = ({ name, place }: ColumnReference): Column | undefined =>
    faults.attempt(place, () => names.require(name));
  const within = (references: readonly ColumnReference[]): ComparedColumn[] => {
    const named = references.flatMap((reference) => find(reference) ?? []);
    return all.filter(({ column }) => named.some((each) => overlaps(each, column)));
  };

  const sharesOf = (resolutions: readonly Resolution[]): Share[] => {
    const unclaimed = new Set(all);
    const claim = (columns: readonly ComparedColumn[]): ComparedColumn[] =>
      columns.filter((column) => unclaimed.delete(column));
    const defaultLast = resolutions.toSorted((a, b) => Number(!a.columns) - Number(!b.columns));
    const shares = defaultLast.map(({ method, columns }): Share => {
      const named = columns ? within(columns) : all;
      const deciding = method.value === true ? undefined : find(method.value);
      const decider = deciding && new ComparedColumn(deciding);
      if (decider) faults.attempt(method.place, () => decider.requireOrder());
      const taken = named.find((column) => !unclaimed.has(column) && !decider?.overlaps(column));
      const own = claim(named);
      if (columns) faults.attempt(method.place, () => checkNamed(method.kind, own, taken));
      return { method: method.kind, columns: own, decider };
    });
    // A decider that no resolution covers goes with the columns that it decides.
    return shares.map(({ method, columns, decider }) => {
      const own = claim(all.filter((column) => decider?.overlaps(column)));
      return { method, columns: [...columns, ...own], decider };
    });
  };
  const rules = new Map(
    options.RESOLVECONFLICT.map(({ value }) => [value.kind, sharesOf(value.resolutions)]),
  );

  const comparedBy = (set: ColumnSet | undefined): ((edit: Edit) => ComparedColumn[]) => {
    if (set?.kind === 'KEY') return () => [];
    if (set?.kind === 'KEYANDMODIFIED') {
      return ({ before, image }) =>
        all.filter((column) => !before || column.differs(before, image));
    }
    const named = set && set.value !== true ? within(set.value) : [];
    const chosen = all.filter((each) => named.includes(each) === (set?.kind === 'KEYINCLUDING'));
    return () => chosen;
  };
  const [onUpdate, onDelete] = (['UPDATE', 'DELETE'] as const).map((op) =>
    comparedBy(options.COMPARECOLS?.value.find(({ on }) => on === op)?.columns),
  ) as [ReturnType<typeof comparedBy>, ReturnType<typeof comparedBy>];

  return (edit, current) => {
    const op = edit.op.toUpperCase() as Uppercase<Edit['op']>;
    if (op === 'INSERT' && !current) return undefined;
    const shares = rules.get(
      op === 'INSERT' ? 'INSERTROWEXISTS' : `${op}ROW${current ? 'EXISTS' : 'MISSING'}`,
    );
    if (!shares) return undefined;
    if (!current) return wholeVerdict(shares, 'insert');
    if (op === 'INSERT') return merged(all, shares, { edit, current, clashes: new Set(all) });
    const expected = op === 'DELETE' ? edit.image : requireBefore(edit);
    // A sum that went unchecked would lose what the other side added.
    const sums = shares.flatMap(({ method, columns }) => (method === 'USEDELTA' ? columns : []));
    const clashes = [...(op === 'DELETE' ? onDelete : onUpdate)(edit), ...sums].filter(
      (column) => isGiven(edit, column) && column.differs(expected, current),
    );
    if (clashes.length === 0) return undefined;
    return op === 'DELETE'
      ? wholeVerdict(shares, edit)
      : merged(all, shares, { edit, current, clashes: new Set(clashes) });
  };
}

function wholeVerdict([share]: readonly Share[], overwriting: Verdict): Verdict {
  if (share?.method === 'OVERWRITE') return overwriting;
  return share?.method === 'DISCARD' ? 'discard' : 'ignore';
}

function requireBefore({ before }: Edit): Buffer {
  if (before) return before;
  const remedy = 'Give the Extract GETUPDATEBEFORES, and turn AUDITCOMPRESS off at the source.';
  throw mappingFault('RESOLVECONFLICT needs the before image of each update', undefined, remedy);
}

/** `taken` is one of its COLS that an earlier resolution has. */
function checkNamed(
  method: Share['method'],
  columns: readonly ComparedColumn[],
  taken: ComparedColumn | undefined,
): void {
  if (taken) throw badMap(`two resolutions cover ${taken.column.name}`, 'Take it out of one.');
  const other = method === 'USEDELTA' && columns.find(({ isExactNumber }) => !isExactNumber);
  if (!other) return;
  throw badMap(
    `USEDELTA adds exact numbers, and ${other.column.name} is none`,
    'Take it out of COLS.',
  );
}
