import type { Statement } from '@trailgate/params';
import type { RecordDefinition } from '@trailgate/trail-format';
import { badDataRules } from './columns/bad-data.ts';
import type { MappingContext } from './context.ts';
import { compileEntry } from './entry-compiler.ts';
import { callsUserExit, EntryLayouts, type Entry } from './entry-layouts.ts';
import type { Shared } from './entry-setting.ts';
import type { OnUndecided } from './filters.ts';
import { Incidents } from './incidents.ts';
import type { RecordMap } from './record-map.ts';

/** Compiles the entries of one parameter file, and keeps the counts that they share. */
export class Mapper {
  private readonly shared: Shared;

  constructor(statements: readonly Statement[], context: MappingContext) {
    const hasDatabase = statements.some(({ name }) => name === 'TARGETDB');
    this.shared = {
      describeQuery: hasDatabase ? undefined : context.describeQuery?.bind(context),
      statements,
      context,
      layouts: new EntryLayouts(statements, context),
      rules: badDataRules(statements, (message) => context.warn(undefined, message)),
      incidents: new Incidents((event, message) => context.warn(event, message)),
      output: { count: 0 },
      hasUserExit: statements.some(callsUserExit),
    };
  }

  /**
   * Throws a FaultList of all that is wrong with the entry. `target` is as much as is known of the
   * file that its TARGET names.
   */
  compile(
    entry: Entry,
    source: RecordDefinition,
    target = source,
    onUndecided?: OnUndecided,
  ): RecordMap {
    return compileEntry({ entry, source, target, isTrial: false, onUndecided }, this.shared);
  }

  /** Throws those of `compile`'s faults that show before any record, with its layout, has come. */
  check(entry: Entry, source: RecordDefinition, target = source): void {
    compileEntry({ entry, source, target, isTrial: true }, this.shared);
  }

  /** Under TARGETDB, queries are checked only once there is a connection to ask. */
  describeQueriesBy(describe: NonNullable<MappingContext['describeQuery']>): void {
    this.shared.describeQuery = describe;
  }

  /** For whatever else replaces bad data, so that the report counts that too. */
  get incidents(): Incidents {
    return this.shared.incidents;
  }

  /** For the report: how often bad data was replaced, and records could not be judged. */
  report(): string[] {
    return this.shared.incidents.report();
  }
}
