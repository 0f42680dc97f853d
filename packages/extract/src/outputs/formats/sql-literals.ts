// Names and values as SQL writes them. Whatever they hold, they cannot pass for more than that.
import { DateTime, describeRange, momentTypeOf, textToBytes, TIME_UNITS } from '@trailgate/layouts';
import type { DateTimeType, FieldType, IntervalType, UnboundedType } from '@trailgate/layouts';
import { isNumeric } from './cells.ts';
import { hexOf } from './format.ts';

export interface Dialect {
  /** SQL/MP reads either. Most other databases take what is in double quotes for a name. */
  readonly quote: '"' | "'";
  readonly isOracle: boolean;
}

type Spelling = (text: string) => string;

/** Such as `SALES.ORDERS`, or a Guardian name. */
const PLAIN_TABLE = /^(\\\w+\.)?\$?[A-Z]\w*(\.[A-Z]\w*)*$/i;
/** What could end the statement's line, or is no character at all. */
const NEEDS_HEX = /[\p{Cc}\p{Surrogate}\p{Zl}\p{Zp}]/u;
const ORACLE_MASKS = ['YYYY', '-MM', '-DD', ':HH24', ':MI', ':SS'];

export function tableName(name: string): string {
  return PLAIN_TABLE.test(name) ? name : enclosed(name.replace(/\p{Cc}/gu, ' '), '"');
}

/** `ACCT-ID` is ACCT_ID, and `LINE[2].PRICE` is LINE_2_PRICE. In quotes, it could pass for text. */
export function columnName(name: string): string {
  return name.replace(/]$/, '').replace(/]?\W/g, '_');
}

export function literalOf(type: FieldType, { quote, isOracle }: Dialect): Spelling {
  if (type.kind === 'unbounded') return unboundedLiteral(type, { quote, isOracle });
  const quoted: Spelling = (text) => enclosed(text, quote);
  if (type.kind === 'float') return (text) => (Number.isFinite(Number(text)) ? text : quoted(text));
  if (isNumeric(type)) return (text) => text;
  if (type.kind === 'interval')
    return isOracle ? oracleInterval(type) : nonstopInterval(type, quoted);
  if (type.kind === 'datetime') return isOracle ? oracleTime(type) : nonstopTime(type, quoted);
  if (isOracle) return oracleText(type);
  return (text) => (NEEDS_HEX.test(text) ? `X${quoted(hexOf(textToBytes(text)))}` : quoted(text));
}

/** That of the nearest type of SQL/MP. NaN and infinity have none there, and are written as text. */
function unboundedLiteral(type: UnboundedType, dialect: Dialect): Spelling {
  const asText = literalOf({ kind: 'varchar' }, dialect);
  if (isNumeric(type)) return (text) => (/^-?\d/.test(text) ? text : asText(text));
  if (!['date', 'time', 'timestamp', 'instant'].includes(type.form)) return asText;
  const range = momentTypeOf(type);
  const asMoment = literalOf(range, dialect);
  return (text) => {
    const moment = DateTime.tryParse(text, range.from)?.within(range);
    return moment ? asMoment(moment.toString()) : asText(text);
  };
}

function enclosed(text: string, quote: string): string {
  return quote + (text.includes(quote) ? text.replaceAll(quote, quote + quote) : text) + quote;
}

/** The standard's literal where it has one. */
function nonstopTime(type: DateTimeType, quoted: Spelling): Spelling {
  const { from, to, fractionDigits } = type;
  if (from === 'year' && to === 'day') return (text) => `DATE ${quoted(text)}`;
  if (from === 'hour' && to === 'second' && fractionDigits === 0)
    return (text) => `TIME ${quoted(text)}`;
  if (from === 'year' && fractionDigits === 6)
    return (text) => `TIMESTAMP ${quoted(text.replace(':', ' '))}`;
  const range = describeRange(type);
  return (text) => `DATETIME ${quoted(text)} ${range}`;
}

function nonstopInterval(type: IntervalType, quoted: Spelling): Spelling {
  const range = describeRange(type, `(${type.leadingDigits})`);
  return (text) => `INTERVAL ${quoted(text)} ${range}`;
}

function oracleText({ kind }: FieldType): Spelling {
  // To Oracle, '' is NULL. A blank CHAR is not.
  const empty = kind === 'text' ? "' '" : 'NULL';
  return (text) => {
    if (!NEEDS_HEX.test(text)) return text === '' ? empty : enclosed(text, "'");
    return `UTL_RAW.CAST_TO_VARCHAR2(HEXTORAW('${hexOf(textToBytes(text))}'))`;
  };
}

function oracleTime({ from, to, fractionDigits }: DateTimeType): Spelling {
  const units = ORACLE_MASKS.slice(TIME_UNITS.indexOf(from), TIME_UNITS.indexOf(to) + 1);
  const mask = units.join('').replace(/^[-:]/, '');
  if (fractionDigits === 0) return (text) => `TO_DATE('${text}','${mask}')`;
  return (text) => `TO_TIMESTAMP('${text}','${mask}.FF')`;
}

function oracleInterval({ from, to, leadingDigits }: IntervalType): Spelling {
  const range = `${from}(${leadingDigits})${from === to ? '' : ` to ${to}`}`.toUpperCase();
  return (text) => `INTERVAL '${from === 'day' ? text.replace(':', ' ') : text}' ${range}`;
}
