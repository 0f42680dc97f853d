// What the languages of other programs, such as FUP and TMFCOM, are built from.
export { command as declareCommand, type CommandDeclaration } from './commands/declaration.ts';
export { helpOn } from './help.ts';
export {
  after,
  bracketed,
  checked,
  convert,
  either,
  fields,
  keywordOr,
  list,
  meaning,
  oneOf,
  optional,
  parenthesized,
  remainingWords,
  shownAs,
  type Fields,
  type Shape,
  type Syntax,
  type ValueOf,
} from './syntax/combinators.ts';
export { filePattern, fileName, guardianName, volumeName } from './syntax/names.ts';
export {
  choice,
  flag,
  inert,
  options,
  planned,
  repeatable,
  required,
  type Option,
  type Options,
} from './syntax/options.ts';
export { KEYWORD, Scanner, WORD } from './syntax/scanner.ts';
export { NO_EFFECT, notSupported } from './syntax/status.ts';
export { period, timestamp } from './syntax/times.ts';
export {
  DIGIT,
  fileCode,
  integer,
  matching,
  quoted,
  security,
  switchedOn,
  value,
} from './syntax/values.ts';
export { outline, QUOTE } from './text/lexical.ts';
export { Passage } from './text/passage.ts';
