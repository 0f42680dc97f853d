import { homedir } from 'node:os';
import { join } from 'node:path';
import { Fault } from '@trailgate/diagnostics';
import { Node } from '@trailgate/nsk-emulator';
import {
  COMMAND_OPTION,
  commandInput,
  HOME_OPTION,
  homeOf,
  runProgram,
  VERSION,
} from '@trailgate/runtime';
import { wordsAfter } from './completion.ts';
import { History } from './history.ts';
import { Inputs } from './inputs.ts';
import { Printer } from './printer.ts';
import { localRunner, type Runner } from './runner.ts';
import { Shell } from './shell.ts';

await runProgram('ggsci', async (commandLine) => {
  const flags = await commandLine
    .usage('$0 [options]\n\nRuns commands on a node: from -c, else from standard input.')
    .option('home', HOME_OPTION)
    .option('c', COMMAND_OPTION)
    .option('json', { type: 'boolean', describe: 'Print one line of JSON for each command' })
    .option('keep-going', { type: 'boolean', describe: 'Go on after a command has failed' })
    .option('connect', { type: 'string', hidden: true })
    .option('secret-file', { type: 'string', hidden: true })
    .example("$0 --home ny -c 'START MANAGER' -c 'INFO ALL'", '')
    .example("$0 --home ny -c 'HELP ADD EXTRACT'", '')
    .parseAsync();
  if (flags.connect !== undefined || flags.secretFile !== undefined) {
    throw new Fault('not-supported', '--connect is not supported yet', { remedy: 'Use --home.' });
  }

  const home = new Node(homeOf(flags), ['control']);
  const inputs = new Inputs(
    commandInput(flags.c, {
      wordsAfter: (typed) => wordsAfter(typed, runner.groups()),
      earlierLines: () => history.newestFirst,
    }),
  );
  const runner: Runner = localRunner(home, inputs);

  const savedAt = process.env.GGSCIHST || join(homedir(), '.ggscihst');
  const history: History = new History(inputs.isAtTerminal ? savedAt : undefined);
  const printer = new Printer(flags.json ?? false);
  const keepsGoing = flags.keepGoing ?? false;
  if (inputs.isAtTerminal)
    console.log(`Trailgate ${VERSION}. HELP lists the commands; EXIT leaves.`);
  const shell = new Shell({ runner, inputs, history, printer, home, keepsGoing });
  if (!(await shell.run())) process.exitCode = 1;
});
