// What STATS asks of Extract and Replicat.
import * as v from 'valibot';
import { whole } from './shapes.ts';

export const STATISTICS_MESSAGES = {
  statistics: {
    request: v.object({ resetsLatest: v.boolean() }),
    reply: v.object({
      atMs: whole,
      periods: v.array(
        v.object({
          period: v.picklist(['TOTAL', 'DAILY', 'HOURLY', 'LATEST']),
          sinceMs: whole,
          routes: v.array(
            v.object({
              route: v.string(),
              /** By what the report calls each outcome, such as `inserts`. */
              counts: v.record(v.string(), whole),
            }),
          ),
        }),
      ),
    }),
  },
};
