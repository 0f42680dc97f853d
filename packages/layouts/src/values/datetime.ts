import { TIME_UNITS, type TimeRange, type TimeUnit } from '../layout.ts';

/** A run of neighbouring units. `fraction` is the digits after the second's point. */
export type DateTimeParts = { readonly [Unit in TimeUnit]?: number } & {
  readonly fraction?: string;
};

interface UnitForm {
  /** What stands between this unit and the one before it. */
  readonly separator: string;
  readonly digits: number;
  readonly min: number;
  readonly max: number;
}

export const UNIT_FORMS: Record<TimeUnit, UnitForm> = {
  year: { separator: '', digits: 4, min: 1, max: 9999 },
  month: { separator: '-', digits: 2, min: 1, max: 12 },
  day: { separator: '-', digits: 2, min: 1, max: 31 },
  hour: { separator: ':', digits: 2, min: 0, max: 23 },
  minute: { separator: ':', digits: 2, min: 0, max: 59 },
  second: { separator: ':', digits: 2, min: 0, max: 59 },
};

const CLOCK_UNITS: readonly TimeUnit[] = ['hour', 'minute', 'second'];
const A_LEAP_YEAR = 2000;

/** Matches a datetime that starts at the given unit and stops at any later one. */
const NOTATIONS = new Map(
  TIME_UNITS.map((from, index) => {
    const rest = TIME_UNITS.slice(index + 1).reduceRight((inner, unit) => {
      const separator = unit === 'hour' ? '[:T ]' : UNIT_FORMS[unit].separator;
      return `(?:${separator}(?<${unit}>\\d\\d)${inner})?`;
    }, '(?:\\.(?<fraction>\\d+))?');
    return [from, new RegExp(`^(?<${from}>\\d{${UNIT_FORMS[from].digits}})${rest}$`)];
  }),
);

export function unitsOf({ from, to }: TimeRange): TimeUnit[] {
  return TIME_UNITS.slice(TIME_UNITS.indexOf(from), TIME_UNITS.indexOf(to) + 1);
}

/** A date, a time or both, that is on the calendar. It has no time zone. */
export class DateTime {
  private constructor(readonly parts: DateTimeParts) {}

  /** Nothing if there is no such moment, such as 30 February. */
  static of(parts: DateTimeParts): DateTime | undefined {
    for (const unit of TIME_UNITS) {
      const { min, max } = UNIT_FORMS[unit];
      const value = parts[unit] ?? min;
      if (!Number.isInteger(value) || value < min || value > max) return undefined;
    }
    const { year = A_LEAP_YEAR, month = 1, day = 1 } = parts;
    return day <= daysInMonth(year, month) ? new DateTime(parts) : undefined;
  }

  /** Reads `2026-01-31:23:59:59.5`, or less of it. A space or `T` may come before the hour. */
  static tryParse(text: string, from: TimeUnit = 'year'): DateTime | undefined {
    const found = NOTATIONS.get(from)?.exec(text)?.groups;
    if (!found) return undefined;
    const parts: { -readonly [Part in keyof DateTimeParts]: DateTimeParts[Part] } = {};
    for (const unit of TIME_UNITS) if (found[unit] !== undefined) parts[unit] = Number(found[unit]);
    if (found.fraction !== undefined) parts.fraction = found.fraction;
    return DateTime.of(parts);
  }

  /** Below zero if this is the earlier. A unit that one lacks counts as zero. */
  compare({ parts: other }: DateTime): number {
    const { parts } = this;
    for (const unit of TIME_UNITS) {
      const difference = (parts[unit] ?? 0) - (other[unit] ?? 0);
      if (difference !== 0) return difference;
    }
    return Number(`0.${parts.fraction ?? 0}`) - Number(`0.${other.fraction ?? 0}`);
  }

  /**
   * The same moment in exactly the units of `range`, or nothing if they cannot say it.
   * A date is taken to be at midnight.
   */
  within(range: TimeRange): DateTime | undefined {
    const fraction = this.parts.fraction ?? '';
    if (/[^0]/.test(fraction.slice(range.fractionDigits))) return undefined;
    const wanted = unitsOf(range);
    const parts: { [Unit in TimeUnit]?: number } = {};
    if (this.parts[range.from] === undefined) return undefined;
    for (const unit of TIME_UNITS) {
      const implied = CLOCK_UNITS.includes(unit) ? 0 : undefined;
      const value = this.parts[unit] ?? implied;
      if (wanted.includes(unit) ? value === undefined : value !== implied) return undefined;
      if (wanted.includes(unit)) parts[unit] = value;
    }
    const digits = fraction.slice(0, range.fractionDigits).padEnd(range.fractionDigits, '0');
    return new DateTime(digits === '' ? parts : { ...parts, fraction: digits });
  }

  toString(): string {
    let text = '';
    for (const unit of TIME_UNITS) {
      const value = this.parts[unit];
      if (value === undefined) continue;
      const { separator, digits } = UNIT_FORMS[unit];
      text += (text === '' ? '' : separator) + String(value).padStart(digits, '0');
    }
    return this.parts.fraction ? `${text}.${this.parts.fraction}` : text;
  }
}

/** The part of a full timestamp, such as `2026-01-31:23:59:59.5`, that `range` covers. */
export function cutTimestamp(timestamp: string, range: TimeRange): string {
  const endOf = (unit: TimeUnit): number => 4 + 3 * TIME_UNITS.indexOf(unit);
  const start = endOf(range.from) - UNIT_FORMS[range.from].digits;
  const end = endOf(range.to) + (range.fractionDigits > 0 ? 1 + range.fractionDigits : 0);
  return timestamp.padEnd(end, '0').slice(start, end);
}

function daysInMonth(year: number, month: number): number {
  if (month !== 2) return [4, 6, 9, 11].includes(month) ? 30 : 31;
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}
