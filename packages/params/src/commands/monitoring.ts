// The commands that show how groups and the node fare.
import { options } from '../syntax/options.ts';
import { positiveCount } from '../syntax/values.ts';
import { groupCommand } from './declaration.ts';

export const MONITORING_COMMANDS = [
  groupCommand('CLEANUP', 'built', {
    summary: "Deletes the groups' history of runs, but for the last, or as many as SAVE says.",
    syntax: { options: options({ SAVE: positiveCount }) },
  }),
];
