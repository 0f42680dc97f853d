import { Fault } from '@trailgate/diagnostics';
import { convert, fields, meaning, oneOf, shownAs, type Syntax } from './combinators.ts';
import { positiveCount, value } from './values.ts';

export const MS_PER = {
  milliseconds: 1,
  centiseconds: 10,
  seconds: 1000,
  minutes: 60_000,
  hours: 3_600_000,
  days: 86_400_000,
};

/** A number of `unit`, read as milliseconds. */
export function duration(unit: keyof typeof MS_PER, min = 0, max = Infinity): Syntax<number> {
  const amount = value(`number of ${unit}`, (text) => {
    if (!/^(\d{1,9}(\.\d*)?|\.\d+)$/.test(text)) return undefined;
    if (Number(text) >= min && Number(text) <= max) return Math.round(Number(text) * MS_PER[unit]);
    throw new Fault('out-of-range', `${text} ${unit} is out of range`, {
      remedy: max === Infinity ? `Give ${min} or more.` : `Give ${min} to ${max}.`,
    });
  });
  return shownAs(`<${unit}>`, amount);
}

export const milliseconds = duration('milliseconds');
export const centiseconds = duration('centiseconds');
export const seconds = duration('seconds');
export const minutes = duration('minutes');
export const hours = duration('hours');
export const days = duration('days');

const UNITS = {
  SECONDS: MS_PER.seconds,
  MINUTES: MS_PER.minutes,
  HOURS: MS_PER.hours,
  DAYS: MS_PER.days,
  SECOND: MS_PER.seconds,
  MINUTE: MS_PER.minutes,
  HOUR: MS_PER.hours,
  DAY: MS_PER.days,
};
const unitMs = shownAs('{SECONDS | MINUTES | HOURS | DAYS}', meaning(UNITS));
const toMs = (given: { amount: number; unitMs: number }): number => given.amount * given.unitMs;

/** `4 HOURS`, read as milliseconds. */
export const period = convert(fields({ amount: positiveCount, unitMs }), toMs);
/** `HOURS 4`, read as milliseconds. */
export const periodUnitFirst = convert(fields({ unitMs, amount: positiveCount }), toMs);

export const weekday = shownAs(
  '<day of week>',
  oneOf('SUNDAY', 'MONDAY', 'TUESDAY', 'WEDNESDAY', 'THURSDAY', 'FRIDAY', 'SATURDAY'),
);

/** `05:30`, or `0530`. */
export const timeOfDay = value('time of day', (text) => {
  const [, hour, minute] = /^([01]?\d|2[0-3]):?([0-5]\d)$/.exec(text) ?? [];
  return hour === undefined ? undefined : { hour: Number(hour), minute: Number(minute) };
});

const DATE_AND_TIME = /\d[\d-]*(?:(?:[ \t]+|[:T])\d[\d:.]*)?/y;
const TIMESTAMP =
  /^(\d{4}-\d\d-\d\d)(?:(?:\s+|[:T])([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?(?:\.(\d{1,6}))?)?$/;

/** A time on the node's clock, filled out to `2006-08-12T08:00:00.000000`. */
export const timestamp = shownAs(
  '<yyyy-mm-dd [hh:mi[:ss[.ffffff]]]>',
  value('date and time', parseTimestamp, DATE_AND_TIME),
);

export function parseTimestamp(text: string): string | undefined {
  const [, date, hour = '0', minute = '00', second = '00', fraction = ''] =
    TIMESTAMP.exec(text) ?? [];
  // Date turns 30 February into a day of March, and an impossible month into null.
  const normalized = date && (new Date(date).toJSON() as string | null);
  if (!date || !normalized?.startsWith(date)) return undefined;
  return `${date}T${hour.padStart(2, '0')}:${minute}:${second}.${fraction.padEnd(6, '0')}`;
}
