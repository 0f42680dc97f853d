export { failedWith, type Outcome } from './context.ts';
export { Interpreter } from './interpreter.ts';
export { parameterFileOf } from './view-commands.ts';
export { actionOf, Rules, type Action } from './command-security.ts';
export { logCommand, shownCommand, systemsNamed } from './remote-commands.ts';
