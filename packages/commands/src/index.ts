export type { Outcome } from './context.ts';
export { Interpreter } from './interpreter.ts';
export { parameterFileOf } from './view-commands.ts';
