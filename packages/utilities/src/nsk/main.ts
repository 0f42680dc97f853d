import { HOME_OPTION, runProgram } from '@trailgate/runtime';
import { applyCommand } from './commands/apply.ts';
import { backoutCommand } from './commands/backout.ts';
import { backupCommand, restoreCommand } from './commands/backup.ts';
import { createCommand } from './commands/create.ts';
import { ddlCommand } from './commands/ddl.ts';
import { dumpCommand } from './commands/dump.ts';
import { initCommand } from './commands/init.ts';
import { layoutCommand } from './commands/layout.ts';
import { loadCommand } from './commands/load.ts';
import { utilityCommands } from './commands/utilities.ts';
import { sqlciCommand } from './commands/sqlci.ts';

const COMMANDS = [
  initCommand,
  ddlCommand,
  layoutCommand,
  createCommand,
  loadCommand,
  dumpCommand,
  applyCommand,
  sqlciCommand,
  utilityCommands,
  backoutCommand,
  backupCommand,
  restoreCommand,
];

await runProgram('nsk', async (commandLine) => {
  const nsk = commandLine
    .usage('$0 <command>\n\nThe emulated NonStop system: its nodes, files and applications.')
    .option('home', HOME_OPTION)
    .demandCommand(1, 'name a command')
    .example('$0 init --home ny --node NY', 'Make node \\NY in the folder ny')
    .example("$0 dump '$DATA01.CARD.TRAN' --home ny", 'Print a file as JSON lines');
  for (const register of COMMANDS) register(nsk);
  await nsk.parseAsync();
});
