import type { Statement } from '@trailgate/params';
import { globalsOf } from '../globals.ts';
import { Schedule } from '../schedule.ts';
import type { GroupContext, Kind } from './group-context.ts';

const SINCE_THE_LAST = { period: 'REPORT', resets: false, files: undefined } as const;

/** REPORT and REPORTROLLOVER. Gives what to call each second. */
export function timedReports(context: GroupContext<Kind>): () => void {
  const { node, group, journal, statistics, nowMs } = context;
  const statements: readonly Statement[] = context.statements;
  const reports = statements.flatMap((each) => {
    if (each.name !== 'REPORT') return [];
    const { AT, ON } = each.options;
    const at = AT && AT.value !== 'END' ? { ...AT, value: AT.value } : undefined;
    return (at ?? ON) ? [new Schedule({ AT: at, ON }, nowMs)] : [];
  });
  const rolloversIn = (given: readonly Statement[]): Schedule[] =>
    given.flatMap((each) =>
      each.name === 'REPORTROLLOVER' ? new Schedule(each.options, nowMs) : [],
    );
  const own = rolloversIn(statements);
  const rollovers = own.length > 0 ? own : rolloversIn(globalsOf(node).statements);

  return () => {
    // The counts first, so that those of a day stand in that day's report.
    if (comesDue(reports)) journal.print(['', ...statistics.report(SINCE_THE_LAST), '']);
    if (comesDue(rollovers) && !group.isOneTime) journal.rollReportIfAble();
  };
}

function comesDue(schedules: readonly Schedule[]): boolean {
  const due = schedules.filter(({ isDue }) => isDue);
  for (const schedule of due) schedule.advance();
  return due.length > 0;
}
