import { runProgram } from '@trailgate/runtime';
import { benchCommand } from './commands/bench.ts';
import { checkCommand } from './commands/check.ts';
import { compareCommand } from './commands/compare.ts';
import { demoCommand } from './commands/demo.ts';
import { evalCommand } from './commands/eval.ts';
import { keyCommand } from './commands/key.ts';
import { healthCommand, stopCommand } from './commands/node.ts';
import { waitCommand } from './commands/wait.ts';

const COMMANDS = [
  demoCommand,
  benchCommand,
  waitCommand,
  compareCommand,
  checkCommand,
  evalCommand,
  keyCommand,
  healthCommand,
  stopCommand,
];

await runProgram('trailgate', async (commandLine) => {
  const trailgate = commandLine
    .usage('$0 <command>\n\nTools around replication. See also ggsci and nsk.')
    .demandCommand(1, 'name a command')
    .example('$0 demo', 'See two nodes replicate, through a kill');
  for (const register of COMMANDS) register(trailgate);
  await trailgate.parseAsync();
});
