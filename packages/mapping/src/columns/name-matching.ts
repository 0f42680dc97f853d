import type { Column, ExpandedColumn } from '@trailgate/layouts';
import type { Settings } from '@trailgate/params';
import { badMap } from '../faults.ts';
import type { ColumnNames } from './column-names.ts';

type Spell = (name: string) => string;

/** DDL writes a hyphen where SQL must write an underscore. */
export function fold(name: string): string {
  return name.toUpperCase().replaceAll('-', '_');
}

/** The full name, that name less one group after another, and the name from EXPANDDDL. */
function spellings({ column, name }: ExpandedColumn, spell: Spell): string[] {
  const steps = column.name.split('.').map(spell);
  return [...new Set([...steps.map((_, index) => steps.slice(index).join('.')), spell(name)])];
}

/** The columns of one layout, by each way that they can be spelt. */
class Directory {
  private readonly bySpelling = new Map<string, Column[]>();
  private readonly byFullName = new Map<string, Column>();

  constructor(
    names: ColumnNames,
    readonly spell: Spell,
  ) {
    for (const expanded of names.elementary) {
      this.byFullName.set(spell(expanded.column.name), expanded.column);
      for (const spelling of spellings(expanded, spell)) {
        this.bySpelling.set(spelling, [...(this.bySpelling.get(spelling) ?? []), expanded.column]);
      }
    }
  }

  /** A column whose full name it is comes before any that are in groups. */
  find(spelling: string): readonly Column[] {
    const exact = this.byFullName.get(spelling);
    return exact ? [exact] : (this.bySpelling.get(spelling) ?? []);
  }
}

/** Finds the source column that has the name of a target column, as COLMATCH reads names. */
export class NameMatcher {
  private readonly passes: readonly { sources: Directory; targets: Directory }[];
  private readonly renamed: { target: string; source: string }[] = [];
  private readonly isForTable: boolean;
  /** Those of a source that is a table, by their names letter for letter. */
  private readonly tableColumns: ReadonlyMap<string, Column>;

  constructor(
    private readonly source: ColumnNames,
    target: ColumnNames,
    rules: Settings['COLMATCH'],
  ) {
    this.isForTable = target.isTable;
    const columns = source.isTable ? source.elementary : [];
    this.tableColumns = new Map(columns.map(({ column }) => [column.name, column]));
    const prefixes: string[] = [];
    const suffixes: string[] = [];
    for (const { rule } of rules) {
      if (rule.kind === 'PREFIX') prefixes.push(fold(rule.value));
      if (rule.kind === 'SUFFIX') suffixes.push(fold(rule.value));
      if (rule.kind === 'NAMES') {
        this.renamed.unshift({
          target: fold(rule.value.target.name),
          source: rule.value.source.name,
        });
      }
    }
    const bare: Spell = (name) => {
      const folded = fold(name);
      const prefix = prefixes.find((each) => folded.startsWith(each)) ?? '';
      const suffix = suffixes.find((each) => folded.endsWith(each)) ?? '';
      return folded.slice(prefix.length, folded.length - suffix.length);
    };
    // Names as they are come first, so that CODE and CODE_K each keep their own.
    this.passes = [fold, bare].map((spell) => ({
      sources: new Directory(source, spell),
      targets: new Directory(target, spell),
    }));
  }

  /** Throws a Fault if several columns have an equal claim. */
  sourceOf(target: ExpandedColumn): Column | undefined {
    const ownNames = spellings(target, fold);
    for (const rule of this.renamed) {
      const column = ownNames.includes(rule.target) ? this.source.find(rule.source) : undefined;
      if (column) return column;
    }
    // A table may have both `id` and `"ID"`.
    const exact = this.tableColumns.get(target.column.name);
    if (exact) return exact;
    const generated = this.isForTable ? this.source.findGenerated(target.column.name) : undefined;
    // DDLGEN's names are all unlike, but those that a user has chosen come before them.
    const areChosen = this.source.isTable || this.source.isExpandedAsTold;
    return areChosen ? (this.namesake(target) ?? generated) : (generated ?? this.namesake(target));
  }

  private namesake(target: ExpandedColumn): Column | undefined {
    for (const { sources, targets } of this.passes) {
      for (const spelling of spellings(target, targets.spell)) {
        // A spelling that may mean another target column says nothing about this one.
        if (targets.find(spelling).some(({ name }) => name !== target.column.name)) continue;
        const candidates = sources.find(spelling);
        if (candidates.length > 1) throw ambiguous(target.column, candidates);
        if (candidates.length > 0) return candidates[0];
      }
    }
    return undefined;
  }
}

function ambiguous(target: Column, candidates: readonly Column[]): Error {
  const names = candidates.slice(0, 4).map(({ name }) => name);
  return badMap(
    `${target.name} could come from ${names.join(' or ')}`,
    `Choose one in COLMAP, as in ${target.name} = ${names[0]}.`,
  );
}
