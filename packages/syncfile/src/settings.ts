import { didYouMean, Fault, FaultList, type Place } from '@trailgate/diagnostics';
import { MINUTE_MS, type FilePattern } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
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

/**
 * The DUP entries, and all that is wrong with them and their events.
 * @param node without one, the nodes that they name are not looked up
 */
export function dupsIn(
  statements: readonly Statement[],
  node: Node | undefined,
  note: (remark: Fault) => void = () => undefined,
): { dups: Dup[]; faults: Fault[] } {
  const faults: Fault[] = [];
  const calendars = new Map<string, Calendar>();
  const dups: Dup[] = [];

  const readDup = ({ source, options, place }: StatementOf<'DUP'>): Dup => {
    const events = new Map<string, Calendar>();
    for (const { value: event, place } of options.EVENT) {
      const calendar = calendars.get(event);
      const remedy = didYouMean(event, calendars.keys()) ?? 'Define it above this DUP.';
      if (calendar) events.set(event, calendar);
      else faults.push(refusal(place, `there is no EVENT ${event}`, remedy));
    }
    const target = options.TARGET.value;
    // A node that GLOBALS does not know fails the start, and not an event in the night.
    if (node) routeTo(node, source);
    if (node && !options.TACLCMD) routeTo(node, target);
    const written = options.FUPOPTIONS ?? { value: USUAL_FUP_OPTIONS, place };
    const fupOptions = parseDuplicateOptions(node, written, note);
    const name = options.NAME?.value ?? `ID_${dups.length + 1}`;
    return { name, source, target, events, options, fupOptions };
  };

  for (const statement of statements) {
    const { place } = statement;
    if (statement.name === 'EVENT') {
      const { event, options } = statement;
      if (calendars.has(event)) {
        faults.push(refusal(place, `EVENT ${event} is defined twice`, 'Rename one.'));
      }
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
  return { dups, faults };
}

export function settingsOf(context: CompanionContext<'syncfile'>): Settings {
  const { node, journal, statements, group } = context;
  const misnamed = statements.flatMap((each) => {
    if (each.name !== 'SYNCFILE' || each.group === group.name) return [];
    const remedy = `Write SYNCFILE ${group.name}, or give the group other PARAMS.`;
    return refusal(each.place, `these are the parameters of ${each.group}`, remedy);
  });
  const { dups, faults } = dupsIn(statements, node, ({ message }) => journal.print([message]));
  FaultList.throwIfAny([...misnamed, ...faults]);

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

function refusal(place: Place, problem: string, remedy: string): Fault {
  return new Fault('bad-parameter', problem, { place, remedy, event: BAD_PARAMETER_EVENT });
}
