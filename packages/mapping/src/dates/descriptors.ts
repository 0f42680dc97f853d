// The words that the formats of @DATE are made of.
import { Fault } from '@trailgate/diagnostics';
import { DAY_MS, JULIAN_1970_US } from '@trailgate/layouts';
import { badMap } from '../faults.ts';
import { localDate, type Moment } from './moment.ts';

export type Part =
  | 'century'
  | 'yearOfCentury'
  | 'year'
  | 'month'
  | 'day'
  | 'dayOfYear'
  | 'weekday'
  | 'hour'
  | 'minute'
  | 'second'
  | 'microsecond';

/** One part of a date or time, in a fixed number of characters. */
export interface PartDescriptor {
  readonly kind: 'part';
  readonly part: Part;
  readonly width: number;
  /** What it is written as, if not as digits. The first name stands for 1. */
  readonly names?: readonly string[];
  of(moment: Moment): number;
}

/** A whole date and time, as a count of ticks from some epoch. */
export interface CounterDescriptor {
  readonly kind: 'counter';
  readonly tickUs: bigint;
  /** How long before 1970 the count began. */
  readonly leadUs: bigint;
  readonly zone: 'utc' | 'local';
}

export type Token = PartDescriptor | CounterDescriptor | { kind: 'literal'; text: string };

const MONTHS = 'JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC'.split(' ');
const WEEKDAYS = 'SUN MON TUE WED THU FRI SAT'.split(' ');
const DAY_US = BigInt(DAY_MS) * 1000n;
export const FRACTION_DIGITS = 6;
const MAX_FRACTION_DIGITS = 12;

function part(
  name: Part,
  width: number,
  of: (local: Date) => number,
  names?: readonly string[],
): PartDescriptor {
  return { kind: 'part', part: name, width, names, of: ({ local }) => of(local) };
}

function fraction(width: number): PartDescriptor {
  const of = ({ microsecond }: Moment): number =>
    width > FRACTION_DIGITS
      ? microsecond * 10 ** (width - FRACTION_DIGITS)
      : Math.floor(microsecond / 10 ** (FRACTION_DIGITS - width));
  return { kind: 'part', part: 'microsecond', width, of };
}

function counter(tickUs: bigint, leadUs: bigint, zone: 'utc' | 'local'): CounterDescriptor {
  return { kind: 'counter', tickUs, leadUs, zone };
}

function since(year: number, month: number, day: number): bigint {
  return -BigInt(localDate(year, month, day).getTime()) * 1000n;
}

function dayOfYear(local: Date): number {
  const start = localDate(local.getUTCFullYear(), 1, 1);
  return Math.floor((local.getTime() - start.getTime()) / DAY_MS) + 1;
}

const DESCRIPTORS = new Map<string, Token>([
  ['CC', part('century', 2, (date) => Math.floor(date.getUTCFullYear() / 100))],
  ['YY', part('yearOfCentury', 2, (date) => date.getUTCFullYear() % 100)],
  ['YYYY', part('year', 4, (date) => date.getUTCFullYear())],
  ['MM', part('month', 2, (date) => date.getUTCMonth() + 1)],
  ['MMM', part('month', 3, (date) => date.getUTCMonth() + 1, MONTHS)],
  ['DD', part('day', 2, (date) => date.getUTCDate())],
  ['DDD', part('dayOfYear', 3, dayOfYear)],
  ['DOW0', part('weekday', 1, (date) => date.getUTCDay())],
  ['DOW1', part('weekday', 1, (date) => date.getUTCDay() + 1)],
  ['DOWA', part('weekday', 3, (date) => date.getUTCDay() + 1, WEEKDAYS)],
  ['HH', part('hour', 2, (date) => date.getUTCHours())],
  ['MI', part('minute', 2, (date) => date.getUTCMinutes())],
  ['SS', part('second', 2, (date) => date.getUTCSeconds())],
  ...Array.from(
    { length: MAX_FRACTION_DIGITS },
    (_, at) => ['F'.repeat(at + 1), fraction(at + 1)] as const,
  ),
  ['JTS', counter(1n, JULIAN_1970_US, 'utc')],
  ['JTSGMT', counter(1n, JULIAN_1970_US, 'utc')],
  ['JTSLCT', counter(1n, JULIAN_1970_US, 'local')],
  // A date has the number of the Julian day that begins at its noon.
  ['JUL', counter(DAY_US, JULIAN_1970_US + DAY_US / 2n, 'local')],
  ['TTS', counter(10_000n, since(1974, 12, 31), 'local')],
  ['STRATUS', counter(1n, since(1980, 1, 1), 'utc')],
  ['CDATE', counter(1_000_000n, 0n, 'utc')],
]);

/** Its encoding has never been published, and a guess at it would store wrong dates. */
const UNKNOWN_ENCODING = 'PHAMIS';

const LONGEST_FIRST = [...DESCRIPTORS.keys()].sort((a, b) => b.length - a.length);
const TOKEN = new RegExp([UNKNOWN_ENCODING, ...LONGEST_FIRST, '.'].join('|'), 'gis');

/** The spellings of other date languages. Read as descriptors and literals, each gives a wrong date. */
const FALSE_FRIENDS: readonly [spelling: RegExp, remedy: string][] = [
  [/(?<!Y)YYY(?!Y)|Y{5,}|RR(?:RR)?/i, 'A year is YY or YYYY.'],
  [/MMMM+|MON(?:TH)?/i, 'A month is MM, or MMM for its name.'],
  [/DDDD+/i, 'A day is DD, DDD within its year, or DOWA for its name.'],
  [/HH(?:12|24)(?=\W?MI)|(?<![A-Z])[AP]M(?![A-Z])/i, 'HH alone is the hour, from 00 to 23.'],
  [/HH\W?MM(?!M)/i, 'MM is the month. Minutes are MI.'],
  [/(?<!F)FF[1-9]|F{13,}|SSS+/i, 'A fraction has an F for each digit, up to 12.'],
];

export function parseFormat(format: string): Token[] {
  for (const [spelling, remedy] of FALSE_FRIENDS) {
    const [found] = spelling.exec(format) ?? [];
    if (found) throw badMap(`@DATE does not know ${found}, in "${format}"`, remedy);
  }
  return (format.match(TOKEN) ?? []).map((text) => {
    if (text.toUpperCase() === UNKNOWN_ENCODING) {
      throw new Fault(
        'not-supported',
        `the date descriptor ${UNKNOWN_ENCODING} is not supported yet`,
      );
    }
    return DESCRIPTORS.get(text.toUpperCase()) ?? { kind: 'literal', text };
  });
}
