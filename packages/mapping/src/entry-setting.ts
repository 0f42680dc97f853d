import type { Layout } from '@trailgate/layouts';
import type { RecordDefinition } from '@trailgate/trail-format';
import { BadData, type BadDataRules } from './columns/bad-data.ts';
import { ColumnNames } from './columns/column-names.ts';
import { RecordColumns, UNKNOWN_COLUMNS } from './columns/record-columns.ts';
import type { Entry, EntryLayouts } from './entry-layouts.ts';
import { openScope } from './expressions/compiler.ts';
import type { Scope } from './expressions/scope.ts';
import { badMap, FaultLog } from './faults.ts';
import type { OnUndecided } from './filters.ts';
import { EntryQueries, type QuerySurroundings } from './queries/entry-queries.ts';

/** What all the entries of a parameter file have in common. */
export interface Shared extends QuerySurroundings {
  readonly layouts: EntryLayouts;
  readonly rules: BadDataRules;
  readonly output: { count: number };
  /** It may read any column of any image. */
  readonly hasUserExit: boolean;
}

export interface Request {
  readonly entry: Entry;
  readonly source: RecordDefinition;
  readonly target: RecordDefinition;
  /** Only its faults are wanted. A layout that is not known yet is none of them. */
  readonly isTrial: boolean;
  readonly onUndecided?: OnUndecided | undefined;
}

/** What the clauses of one entry are compiled against: the names that they can use. */
export class EntrySetting {
  readonly faults = new FaultLog();
  readonly entry: Entry;
  readonly sourceLayout: Layout | undefined;
  /** The records that a column map would make. */
  readonly target: RecordDefinition;
  readonly targetNames: ColumnNames | undefined;
  readonly columns: RecordColumns;
  readonly queries: EntryQueries;
  readonly scope: Scope;

  constructor(
    readonly request: Request,
    readonly shared: Shared,
  ) {
    const { entry, source, target, isTrial } = request;
    const { context, layouts, rules, incidents, output } = shared;
    const namesOf = (layout?: Layout): ColumnNames | undefined =>
      layout && new ColumnNames(layout, entry.settings.EXPANDDDL);
    this.entry = entry;
    ({ sourceLayout: this.sourceLayout, target: this.target } = layouts.of(entry, source, target));
    this.targetNames = namesOf(this.target.layout);
    this.columns = new RecordColumns({
      file: source.name,
      names: namesOf(this.sourceLayout),
      key: source.key,
      hasSyskey: source.hasSyskey ?? false,
      keyReferences: entry.name === 'FILE' ? entry.options.KEYCOLS?.value : undefined,
      badData: new BadData(source.name, rules, incidents),
      clock: context.clock,
    });
    this.queries = new EntryQueries(entry, shared, this.faults);
    this.scope = openScope(
      {
        results: this.queries,
        columns: isTrial && !this.sourceLayout ? UNKNOWN_COLUMNS : this.columns,
        environment: context,
        adjustsCentury: entry.settings.Y2KCENTURYADJUSTMENT,
        recordsOutput: () => output.count,
        use: 'filter',
      },
      this.faults,
    );
  }

  requireTarget(): ColumnNames {
    if (this.targetNames) return this.targetNames;
    throw badMap(`the layout of ${this.target.name} is not known`, 'Name it with TARGETDEF.');
  }
}
