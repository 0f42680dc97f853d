import { didYouMean, Fault, FaultList, type Place } from '@trailgate/diagnostics';
import type { FilePattern } from '@trailgate/layouts';
import type { Statement, StatementOf } from '@trailgate/params';
import { BAD_PARAMETER_EVENT, routeTo, type CompanionContext } from '@trailgate/runtime';
import { parseDuplicateOptions, type DuplicateOptions } from '@trailgate/tacl';
import type { Calendar } from './calendar.ts';

/** One DUP entry. */
export interface Dup {
  readonly name: string;
  readonly source: FilePattern;
  readonly target: FilePattern;
  readonly events: ReadonlyMap<string, Calendar>;
  readonly options: StatementOf<'DUP'>['options'];
  readonly fupOptions: DuplicateOptions;
}

export interface Settings {
  readonly dups: readonly Dup[];
  readonly checkIntervalMs: number;
  readonly abortWindowMs: number;
  readonly isOnlyAfterEvent: boolean;
  readonly isVerbose: boolean;
  readonly traces: boolean;
}

const USUAL_FUP_OPTIONS = 'PURGE, SAVEALL';
const MINUTE_MS = 60_000;

export function settingsOf(context: CompanionContext<'syncfile'>): Settings {
  const { node, journal, statements } = context;
  const group = context.group.name;
  const faults: Fault[] = [];
  const refuse = (place: Place, problem: string, remedy: string): unknown =>
    faults.push(new Fault('bad-parameter', problem, { place, remedy, event: BAD_PARAMETER_EVENT }));
  const calendars = new Map<string, Calendar>();
  const dups: Dup[] = [];

  const readDup = ({ source, options, place }: StatementOf<'DUP'>): Dup => {
    const events = new Map<string, Calendar>();
    for (const { value: event, place } of options.EVENT) {
      const calendar = calendars.get(event);
      const remedy = didYouMean(event, calendars.keys()) ?? 'Define it above this DUP.';
      if (calendar) events.set(event, calendar);
      else refuse(place, `there is no EVENT ${event}`, remedy);
    }
    const target = options.TARGET.value;
    // A node that GLOBALS does not know fails the start, and not an event in the night.
    for (const name of options.TACLCMD ? [source] : [source, target]) routeTo(node, name);
    const written = options.FUPOPTIONS ?? { value: USUAL_FUP_OPTIONS, place };
    const fupOptions = parseDuplicateOptions(node, written, (note) =>
      journal.print([note.message]),
    );
    const name = options.NAME?.value ?? `ID_${dups.length + 1}`;
    return { name, source, target, events, options, fupOptions };
  };

  for (const statement of statements) {
    const { place } = statement;
    if (statement.name === 'SYNCFILE' && statement.group !== group) {
      const remedy = `Write SYNCFILE ${group}, or give the group other PARAMS.`;
      refuse(place, `these are the parameters of ${statement.group}`, remedy);
    } else if (statement.name === 'EVENT') {
      const { event, options } = statement;
      if (calendars.has(event)) refuse(place, `EVENT ${event} is defined twice`, 'Rename one.');
      calendars.set(event, options);
    } else if (statement.name === 'DUP') {
      try {
        dups.push(readDup(statement));
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        faults.push(error.details.place ? error : error.at(place));
      }
    }
  }
  FaultList.throwIfAny(faults);

  const has = (name: Statement['name']): boolean => statements.some((each) => each.name === name);
  const interval = statements.findLast((each) => each.name === 'CHECKINTERVAL');
  const window = statements.findLast((each) => each.name === 'ABORTDUPERRWINDOW');
  return {
    dups,
    checkIntervalMs: interval?.ms ?? MINUTE_MS,
    abortWindowMs: window?.ms ?? 60 * MINUTE_MS,
    isOnlyAfterEvent: has('DUPONLYAFTEREVENT'),
    isVerbose: has('VERBOSE'),
    traces: has('TRACE'),
  };
}
