// A checksum shows that a definition is as its writer made it, and not that the writer was sound.
// Readers compile definitions into code that trusts them, so each is checked as it is read.
import { LIMITS, sizeOfType, TIME_UNITS, type Field, type FieldType } from '@trailgate/layouts';
import { damaged, tooNew } from './block.ts';

type Data = Readonly<Record<string, unknown>>;

const SIGNS = ['none', 'leading', 'trailing', 'leading-separate', 'trailing-separate'];
const FORMS = 'text padded bytes number real double date time timestamp instant interval';
/** Far beyond any that is declared. The powers of ten of more would take long to work out. */
const MAX_SCALE = 1000;

const isData = (value: unknown): value is Data => value instanceof Object && !Array.isArray(value);
const isText = (value: unknown): boolean => typeof value === 'string';
const isAmong = (value: unknown, choices: readonly unknown[]): boolean => choices.includes(value);
const isWithin = (value: unknown, least: number, most: number): value is number =>
  Number.isInteger(value) && Number(value) >= least && Number(value) <= most;
const isSize = (value: unknown): value is number => isWithin(value, 0, LIMITS.recordBytes);
const isRange = (value: unknown): boolean =>
  isData(value) && isSize(value.offset) && isSize(value.sizeBytes);
const isListOf = (value: unknown, isSound: (each: unknown) => boolean): boolean =>
  Array.isArray(value) && value.every(isSound);
const isAbsentOr = (value: unknown, isSound: (value: unknown) => boolean): boolean =>
  value === undefined || isSound(value);

/** Throws unless it has the name, key and layout of a file, as far as it has any. */
export function checkDefinition(definition: unknown): void {
  if (!isData(definition) || !isText(definition.name)) throw damaged('a definition names no file');
  const { name, key, layout } = definition;
  if (isAbsentOr(key, isRange) && isAbsentOr(layout, isLayout)) return;
  throw damaged(`the definition of ${JSON.stringify(name)} is malformed`);
}

function isLayout(layout: unknown): boolean {
  if (!isData(layout) || !isText(layout.name) || !isSize(layout.sizeBytes)) return false;
  const columns = columnsOf(layout.fields, layout.sizeBytes, 0);
  return isAbsentOr(layout.default, isDefault) && columns <= LIMITS.columns;
}

/** Counting each occurrence. Infinity if a field is malformed, or reaches past `end`. */
function columnsOf(fields: unknown, end: number, depth: number): number {
  if (!Array.isArray(fields) || depth > LIMITS.nesting + 1) return Infinity;
  return fields.reduce((sum: number, field: unknown) => {
    if (!isField(field)) return Infinity;
    const { max = 1, strideBytes = 0 } = field.occurs ?? {};
    const firstEnd = end - (max - 1) * strideBytes;
    if (field.offset + field.sizeBytes > firstEnd) return Infinity;
    const columns = 'fields' in field ? columnsOf(field.fields, firstEnd, depth + 1) : 1;
    return sum + Math.max(columns, 1) * Math.max(max, 1);
  }, 0);
}

/** Of a group, all but its fields. */
function isField(field: unknown): field is Field {
  if (!isData(field)) return false;
  const { name, sizeBytes, nullable, type } = field;
  return (
    isText(name) &&
    isRange(field) &&
    isAbsentOr(field.occurs, isOccurs) &&
    isAbsentOr(field.redefines, isText) &&
    isAbsentOr(field.sqlType, isText) &&
    isAbsentOr(field.default, isDefault) &&
    isAbsentOr(field.conditions, (conditions) => isListOf(conditions, isCondition)) &&
    isAmong(nullable, [undefined, true, false]) &&
    ('fields' in field || (isData(type) && isType(type, Number(sizeBytes) - (nullable ? 2 : 0))))
  );
}

function isOccurs(occurs: unknown): boolean {
  if (!isData(occurs) || !isAbsentOr(occurs.dependingOn, isText)) return false;
  const { min, max, strideBytes } = occurs;
  return isSize(max) && isWithin(min, 0, max) && isSize(strideBytes);
}

function isDefault(value: unknown): boolean {
  if (!isData(value)) return false;
  if (isAmong(value.kind, ['value', 'fill'])) return isText(value.text);
  return isAmong(value.kind, ['null', 'current', 'required']);
}

function isCondition(condition: unknown): boolean {
  const isValue = (value: unknown): boolean => isData(value) && isText(value.from);
  return isData(condition) && isText(condition.name) && isListOf(condition.values, isValue);
}

function isType(data: Data, sizeBytes: number): boolean {
  const type = data as unknown as FieldType;
  const hasScale = isWithin(data.scale, -MAX_SCALE, MAX_SCALE);
  const hasDigits = hasScale && isWithin(data.digits, 1, MAX_SCALE);
  switch (type.kind) {
    case 'text':
      return sizeBytes >= 0;
    case 'varchar':
      return sizeBytes >= 2;
    case 'display':
      return hasDigits && isAmong(type.sign, SIGNS) && sizeOfType(type) <= sizeBytes;
    case 'packed':
      return hasDigits && sizeOfType(type) <= sizeBytes;
    case 'binary':
      return (data.digits === undefined ? hasScale : hasDigits) && isAmong(sizeBytes, [1, 2, 4, 8]);
    case 'float':
      return isAmong(sizeBytes, [4, 8]);
    case 'datetime':
      return isTimeRange(data) && sizeOfType(type) <= sizeBytes;
    case 'interval':
      return (
        isTimeRange(data) && isWithin(type.leadingDigits, 1, 18) && sizeOfType(type) <= sizeBytes
      );
    case 'unbounded':
      if (!isAmong(type.form, FORMS.split(' '))) return false;
      return isAbsentOr(type.places, (places) => isWithin(places, -MAX_SCALE, MAX_SCALE));
    default:
      if (isText(data.kind)) throw tooNew('a type of field');
      return false;
  }
}

function isTimeRange({ from, to, fractionDigits }: Data): boolean {
  const [first = -1, last = -1] = [from, to].map((unit) =>
    TIME_UNITS.findIndex((each) => each === unit),
  );
  return first >= 0 && last >= first && isWithin(fractionDigits, 0, to === 'second' ? 12 : 0);
}
