import { wrongAddressee } from '@trailgate/params';
import type { EitherContext } from './group-context.ts';
import type { RequestHandlers } from './requests.ts';

/** What only a worker can add to SEND REPORT. */
export interface WorkerReports {
  collisions?(): string[];
}

/** The requests about reports and lag, which Extract and Replicat answer alike. */
export function reportRequests(context: EitherContext, worker: WorkerReports): RequestHandlers {
  const { group, journal, statistics, mapper } = context;
  const { lag } = statistics;
  const printed = (lines: string[]): string[] => {
    journal.print(['', ...lines, '']);
    return lines;
  };
  const reportLag = (on: boolean): string[] => {
    lag.switchReports(on);
    return [`Lag is ${on ? '' : 'not '}reported at the end of each interval.`];
  };
  return {
    REPORT(wanted) {
      if (wanted === 'HANDLECOLLISIONS') {
        if (worker.collisions) return printed(worker.collisions());
        throw wrongAddressee('REPORT HANDLECOLLISIONS', 'REPLICAT');
      }
      if (wanted.period === 'TRANSACTION' && group.program !== 'REPLICAT') {
        throw wrongAddressee('REPORT TRANSACTION', 'REPLICAT');
      }
      return printed([...statistics.report(wanted), ...(wanted.files ? [] : mapper.report())]);
    },
    ROLLREPORT: () => [`The report so far is now ${journal.rollReport()}.`],
    LAGSTATS(settings) {
      lag.start(settings);
      return [`Lag is measured in intervals of ${settings.intervalMs / 1000} s.`];
    },
    LAGSNAPSHOT: () => printed(lag.snapshot()),
    LAGREPORTON: () => reportLag(true),
    LAGREPORTOFF: () => reportLag(false),
    LAGOFF() {
      lag.stop();
      return ['Lag is not measured.'];
    },
  };
}
