// Between the values of fields and the text that PostgreSQL writes them as.
import { isUtf8 } from 'node:buffer';
import { Fault } from '@trailgate/diagnostics';
import type { DateTimeType, UnboundedType } from '../layout.ts';
import { floatStorage } from '../storage/float.ts';
import { doesNotFit, quote, trimmedText } from '../storage/storage.ts';
import { DateTime } from '../values/datetime.ts';
import { Decimal } from '../values/decimal.ts';
import { bytesOf, type FieldInput, type FieldValue } from '../values/field-value.ts';
import { Interval } from '../values/interval.ts';
import { SPACE } from '../values/text.ts';

export interface Notation {
  /** Nothing if the text is no value of the type. */
  parse(spelling: Buffer): FieldValue | undefined;
  /** Throws a Fault for a value that PostgreSQL would round, misread or refuse without a place. */
  spell(value: FieldInput): Buffer | string;
}

const NOT_FINITE = /^(?:NaN|-?Infinity)$/;
/** The moments that PostgreSQL has and a DateTime does not. They are kept as text. */
const OFF_THE_CALENDAR = /^(?:-?infinity|24:00:00|\d{5,}-\d\d-\d\d.*|\d{4}-\d\d-\d\d.* BC)$/;
const WITH_ZONE = /^\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(?:\.\d{1,6})?(?:Z|[+-]\d\d(?::?\d\d)?)$/;
const UTC = '+00';

export function notationOf(type: UnboundedType): Notation {
  switch (type.form) {
    case 'text':
    case 'padded':
      return TEXT;
    case 'bytes':
      return BYTES;
    case 'number':
      return numberNotation(type.places);
    case 'real':
    case 'double':
      return floatNotation(type.form === 'real' ? 4 : 8);
    case 'date':
    case 'time':
    case 'timestamp':
    case 'instant':
      return momentNotation(type);
    case 'interval':
      return INTERVAL;
  }
}

/** The units that a column of dates or times holds. */
export function momentTypeOf({ form, places = 0 }: UnboundedType): DateTimeType {
  const [from, to] = [
    form === 'time' ? 'hour' : 'year',
    form === 'date' ? 'day' : 'second',
  ] as const;
  return { kind: 'datetime', from, to, fractionDigits: places };
}

const TEXT: Notation = {
  parse: (spelling) => spelling,

  spell(value) {
    const bytes = withoutNulPadding(bytesOf(value));
    const problem = bytes.includes(0)
      ? 'a NUL'
      : isUtf8(bytes)
        ? undefined
        : 'a byte that is no UTF-8';
    if (!problem) return bytes;
    throw new Fault(
      'bad-text',
      `${quote(bytes)} holds ${problem}, which PostgreSQL's text cannot`,
      {
        remedy: 'Give REPLACEBADCHAR, or make the column bytea.',
      },
    );
  },
};

const BYTES: Notation = {
  parse(spelling) {
    const bytes = Buffer.from(spelling.toString('latin1', 2), 'hex');
    return 2 + 2 * bytes.length === spelling.length ? bytes : undefined;
  },
  spell: (value) => `\\x${bytesOf(value).toString('hex')}`,
};

const INTERVAL: Notation = {
  parse: (spelling) => spelling,
  spell: (value) =>
    value instanceof Interval ? `${value.amount.toString()} ${value.measure}` : TEXT.spell(value),
};

function numberNotation(scale: number | undefined): Notation {
  return {
    parse(spelling) {
      const text = spelling.toString('latin1');
      return Decimal.tryParse(text) ?? (NOT_FINITE.test(text) ? Number(text) : undefined);
    },

    spell(value) {
      if (!(value instanceof Decimal) && NOT_FINITE.test(trimmedText(value)))
        return trimmedText(value);
      const number = value instanceof Decimal ? value : Decimal.parse(trimmedText(value));
      return (scale === undefined ? number : number.rescale(scale)).toString();
    },
  };
}

function floatNotation(sizeBytes: number): Notation {
  const storage = floatStorage(sizeBytes);
  const trial = Buffer.alloc(sizeBytes);
  return {
    parse: (spelling) => Number(spelling.toString('latin1')),

    spell(value) {
      storage.write(trial, 0, value);
      return trimmedText(value);
    },
  };
}

function momentNotation(type: UnboundedType): Notation {
  const range = momentTypeOf(type);
  const zone = type.form === 'instant' ? UTC : '';
  const momentIn = (text: string): DateTime | undefined =>
    DateTime.tryParse(text.endsWith(UTC) ? text.slice(0, -UTC.length) : text, range.from);

  return {
    parse: (spelling) => momentIn(spelling.toString('latin1')) ?? spelling,

    spell(value) {
      const text = value instanceof DateTime ? '' : trimmedText(value);
      const given = value instanceof DateTime ? value : momentIn(text);
      if (!given && (OFF_THE_CALENDAR.test(text) || (zone && WITH_ZONE.test(text)))) return text;
      if (!given) throw new Fault('bad-datetime', `${quote(value)} is not a valid date or time`);
      const moment = given.within(range)?.toString();
      if (!moment) throw doesNotFit(value, 'the column has other units, or fewer decimal places');
      const spelling = range.from === 'year' ? moment.replace(':', ' ') : moment;
      return spelling.replace(/\.0*$|(\.\d*?)0+$/, '$1') + zone;
    },
  };
}

/** Programs in C pad their text with NULs, and may leave spaces among them. */
function withoutNulPadding(bytes: Buffer): Buffer {
  let end = bytes.length;
  for (let at = end - 1; bytes[at] === 0 || bytes[at] === SPACE; at--)
    if (bytes[at] === 0) end = at;
  return end === bytes.length ? bytes : bytes.subarray(0, end);
}
