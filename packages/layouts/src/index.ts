export {
  HOME_SUBVOLUME,
  nameParts,
  nodeOf,
  parseFileName,
  parseGroupName,
  parseName,
  parseNodeName,
  parseSubvolumeName,
  parseTrailName,
  QUOTE_THE_DOLLAR,
  trailFileName,
  withNode,
  withoutNode,
  type FileName,
  type GroupName,
  type NodeName,
  type SubvolumeName,
  type TrailName,
} from './names.ts';
export { isTableName, looksLikeTable, tableName, tableNameParts } from './table-names.ts';
export * from './wildcards.ts';

export {
  FILLER,
  isRedefinition,
  LENGTH_WORD_BYTES,
  LIMITS,
  NULL_INDICATOR_BYTES,
  TIME_UNITS,
  type BinaryType,
  type ByteRange,
  type DateTimeType,
  type DisplayType,
  type ElementaryField,
  type Field,
  type FieldDefault,
  type FieldType,
  type IntervalType,
  type Layout,
  type TimeRange,
  type TimeUnit,
  type UnboundedType,
} from './layout.ts';
export { compileDdl } from './compiler/compile.ts';
export type {
  CompileOptions,
  DefinitionEntry,
  DictionaryChange,
  DictionaryEntry,
  EntryKind,
  FileType,
  RecordEntry,
} from './compiler/dictionary.ts';
export { describeType, isNullable, sizeOfType, typeOf } from './storage/field-types.ts';
export { describeRange } from './storage/temporal.ts';

export { DAY_MS, HOUR_MS, JULIAN_1970_US, MINUTE_MS } from './values/clock.ts';
export { DateTime, type DateTimeParts } from './values/datetime.ts';
export { Decimal } from './values/decimal.ts';
export {
  bytesOf,
  formatValue,
  Invalid,
  type FieldInput,
  type FieldReading,
  type FieldValue,
} from './values/field-value.ts';
export { Interval, measureOf } from './values/interval.ts';
export { bytesToText, endOfText, SPACE, textToBytes } from './values/text.ts';

export {
  accessorOf,
  compileReader,
  compileWriter,
  type Accessor,
  type FieldReader,
  type FieldWriter,
} from './fields/access.ts';
export { leafColumns, type Column, type PathStep } from './fields/columns.ts';
export { findColumn, requireColumn } from './fields/lookup.ts';
export * from './fields/sql-names.ts';

export { defaultRecord } from './records/defaults.ts';
export { isObject } from './records/json-input.ts';
export { formatField } from './records/json-output.ts';
export { parseJson } from './records/parse-json.ts';
export { RecordCells, type Cell } from './records/record-cells.ts';
export { RecordCodec } from './records/record-codec.ts';
export { keyColumns } from './records/record-key.ts';

export { expandColumns, type ExpandedColumn } from './definitions/expand-columns.ts';
export { parseExpandOptions, type ExpandOptions } from './definitions/expand-options.ts';
export { readDefinitions } from './definitions/read-definitions.ts';
export type { TableDefinition } from './definitions/table-definition.ts';
export { writeDefinitions } from './definitions/write-definitions.ts';

export * from './host/index.ts';
export * from './rows/index.ts';
