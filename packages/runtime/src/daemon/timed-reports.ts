import type { Statement } from '@trailgate/params';
import { comesDue, reportRollovers, Schedule } from '../schedule.ts';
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
  const rollovers = reportRollovers(node, statements, nowMs);

  return () => {
    // The counts first, so that those of a day stand in that day's report.
    if (comesDue(reports)) journal.print(['', ...statistics.report(SINCE_THE_LAST), '']);
    if (comesDue(rollovers) && !group.isOneTime) journal.rollReportIfAble();
  };
}
