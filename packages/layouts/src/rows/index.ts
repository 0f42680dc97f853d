export { momentTypeOf } from './notations.ts';
export { rowDefinition, type TableColumn } from './row-definition.ts';
export { patchedRow, presentIn, rowFrom, sameSpelling, sameValues } from './rows.ts';
export {
  hasTail,
  MISSING_START,
  NULL_START,
  RecordDraft,
  setSpellingStart,
  spellingEnd,
  spellingOf,
  spellingStart,
  spellingStartAt,
  type Spelling,
} from './tail.ts';
export { hasByte, hasByteBelow, Words } from './words.ts';
