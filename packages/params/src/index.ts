export type { GroupSelection } from './commands/declaration.ts';
export type { ViewedFile } from './commands/files.ts';
export { markerCommandIn, type MarkerCommand } from './commands/markers.ts';
export { EVENT_PROGRAMS } from './commands/monitoring.ts';
export { parseCommand, parseRequest } from './commands/parse-command.ts';
export {
  checkAddressee,
  wrongAddressee,
  type CountsWanted,
  type GroupRequest,
} from './commands/requests.ts';
export {
  isShellCommand,
  isShellLine,
  spelledOut,
  type Command,
  type CommandOf,
  type ShellCommand,
} from './commands/table.ts';
export { definesIn } from './defines.ts';
export { expandOptionsOf } from './expansion.ts';
export type {
  Arithmetic,
  Call,
  ColumnReference,
  Comparison,
  Expression,
  Logical,
  PresenceTest,
  Unary,
} from './expressions/expression.ts';
export type { FunctionName } from './expressions/functions.ts';
export { parseExpression } from './expressions/grammar.ts';
export { helpText, topics, type Topic } from './help.ts';
export { inferProgram } from './infer-program.ts';
export { installationOf } from './installation.ts';
export type { Assignment, Filter, Operation, QueryOptions } from './parameters/clauses.ts';
export type { ColumnSet, Resolution } from './parameters/conflicts.ts';
export { PROGRAMS, type Program } from './parameters/declaration.ts';
export type { LagSettings } from './parameters/lag.ts';
export { parseParameters, type ParameterHost, type ParsedParameters } from './parse-parameters.ts';
export type {
  FileEntry,
  MapEntry,
  Settings,
  Statement,
  StatementOf,
  ToggleName,
} from './statement.ts';
export * from './toolkit.ts';
export { parseStreamUrl, type StreamServer, type StreamUrl } from './syntax/stream-urls.ts';
export { parseTimestamp } from './syntax/times.ts';
export { isTrailPath, parseTrailNameOrPath } from './syntax/trail-paths.ts';
