import { Fault } from '@trailgate/diagnostics';
import type { Measurement } from '@trailgate/nsk-emulator';
import { formatDuration, formatTime } from '@trailgate/runtime';
import { last, requireOneEnd, type Given, type MEASRPT } from './parameters.ts';

export interface ReportPeriod {
  readonly fromMs: number;
  readonly toMs: number;
  readonly intervalMs: number;
}

/** What START, STOP, DURATION and INTERVAL ask for, widened to whole intervals of the measurement. */
export function periodOf(
  measurement: Measurement,
  given: Given<typeof MEASRPT>,
  nowMs: number,
): ReportPeriod {
  requireOneEnd(given);
  const { name, startMs, stopMs, intervalMs: measuredMs } = measurement;
  const intervalMs = last(given.INTERVAL) ?? measuredMs;
  if (intervalMs % measuredMs !== 0) {
    const measured = formatDuration(measuredMs / 1000);
    throw new Fault('bad-parameter', `${name} was counted in intervals of ${measured}`, {
      place: given.INTERVAL.at(-1)?.place,
      remedy: 'Give a whole number of those.',
    });
  }
  const onBoundary = (ms: number, round: (count: number) => number): number =>
    startMs + round((ms - startMs) / measuredMs) * measuredMs;
  const wantedMs = last(given.START) ?? startMs;
  const endMs = last(given.STOP) ?? wantedMs + (last(given.DURATION) ?? Infinity);
  const fromMs = Math.max(startMs, onBoundary(wantedMs, Math.floor));
  const toMs = Math.min(onBoundary(endMs, Math.ceil), stopMs, nowMs + 1);
  if (fromMs < toMs && wantedMs < endMs) return { fromMs, toMs, intervalMs };
  throw new Fault('nothing-measured', `${name} has measured nothing in that time`, {
    remedy: `It runs from ${formatTime(startMs)} to ${formatTime(stopMs)}.`,
  });
}
