import { homedir } from 'node:os';
import { join } from 'node:path';
import { Node } from '@trailgate/nsk-emulator';
import {
  COMMAND_OPTION,
  commandInput,
  HOME_OPTION,
  homeOf,
  runProgram,
  UsageFault,
  VERSION,
} from '@trailgate/runtime';
import { wordsAfter } from './completion.ts';
import { History } from './history.ts';
import { Inputs } from './inputs.ts';
import { Printer } from './printer.ts';
import { runnerAt, runnerConnectedTo } from './remote/runners.ts';
import type { Runner } from './runner.ts';
import { Shell } from './shell.ts';

await runProgram('ggsci', async (commandLine) => {
  const flags = await commandLine
    .usage('$0 [options]\n\nRuns commands on a node: from -c, else from standard input.')
    .option('home', HOME_OPTION)
    .option('c', COMMAND_OPTION)
    .option('json', { type: 'boolean', describe: 'Print one line of JSON for each command' })
    .option('keep-going', { type: 'boolean', describe: 'Go on after a command has failed' })
    .option('connect', {
      type: 'string',
      requiresArg: true,
      conflicts: 'home',
      describe: "A node's Manager, as HOST:PORT",
    })
    .option('secret-file', {
      type: 'string',
      requiresArg: true,
      describe: "For --connect: your key, or that node's secret",
    })
    .example("$0 --home ny -c 'START MANAGER' -c 'INFO ALL'", '')
    .example("$0 --home ny -c 'HELP ADD EXTRACT'", '')
    .example("$0 --connect la:7809 --secret-file alice.key -c 'INFO ALL'", '')
    .parseAsync();
  const { connect, secretFile = '' } = flags;
  if ((connect === undefined) !== (secretFile === '')) {
    throw new UsageFault('--connect and --secret-file go together', 'Give both, or --home.');
  }

  const home = connect !== undefined ? undefined : new Node(homeOf(flags), ['control']);
  const inputs = new Inputs(
    commandInput(flags.c, {
      wordsAfter: (typed) => wordsAfter(typed, runner.groups()),
      earlierLines: () => history.newestFirst,
    }),
  );
  const runner: Runner = home
    ? runnerAt(home, inputs)
    : await runnerConnectedTo(connect ?? '', secretFile, inputs);

  const savedAt = process.env.GGSCIHST || join(homedir(), '.ggscihst');
  const history: History = new History(inputs.isAtTerminal ? savedAt : undefined);
  const printer = new Printer(flags.json ?? false);
  const keepsGoing = flags.keepGoing ?? false;
  if (inputs.isAtTerminal)
    console.log(`Trailgate ${VERSION}. HELP lists the commands; EXIT leaves.`);
  const shell = new Shell({ runner, inputs, history, printer, home, keepsGoing });
  if (!(await shell.run())) process.exitCode = 1;
});
