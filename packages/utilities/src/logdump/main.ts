import { Node } from '@trailgate/nsk-emulator';
import {
  COMMAND_OPTION,
  commandInput,
  HOME_OPTION,
  runProgram,
  UsageFault,
} from '@trailgate/runtime';
import { COMMANDS } from './commands.ts';
import { Dialogue } from './dialogue.ts';
import { Opener } from './opener.ts';
import { Session } from './session.ts';
import { fetchStreamFile } from './stream-files.ts';

const USAGE = `$0 [file] [options]

Shows, counts and saves the records of a trail: one of the node's files, such as
$DATA01.GGSDAT.RT000000, or a file of the host that Extract or Oracle GoldenGate wrote.
Commands come from -c, else from standard input. HELP lists them.`;

/** The names of the commands, and then the keywords of the one that was typed. */
function wordsAfter([first]: readonly string[]): string[] {
  if (first === undefined || first === 'HELP') return COMMANDS.map(({ names }) => names[0]);
  const command = COMMANDS.find(({ names }) => names.includes(first));
  return command?.usage.match(/[A-Z]{2,}/g) ?? [];
}

await runProgram('logdump', async (commandLine) => {
  const flags = await commandLine
    .usage(USAGE)
    .strict(false)
    .strictOptions()
    .option('home', HOME_OPTION)
    .option('stream', {
      type: 'string',
      requiresArg: true,
      describe: 'Read trails from NATS JetStream: nats://host:port',
    })
    .option('fetch', { type: 'string', hidden: true })
    .option('c', COMMAND_OPTION)
    .option('json', {
      type: 'boolean',
      describe: 'A line of JSON for each command, or with none for each change',
    })
    .option('keep-going', { type: 'boolean', describe: 'Go on after a command fails' })
    .example("$0 --home ny '$DATA01.GGSDAT.LT000000' -c 'COUNT DETAIL'", '')
    .example('$0 dirdat/tr000000000 --json', '')
    .example("$0 --stream nats://127.0.0.1:4222 '$DATA01.GGSDAT.RT000000' --json", '')
    .parseAsync();
  const write = (text: string | Buffer): Promise<void> =>
    new Promise((resolve) => process.stdout.write(text, () => resolve()));
  if (flags.stream && flags.fetch) return write(await fetchStreamFile(flags.stream, flags.fetch));
  const [file, stray] = flags._.map(String);
  if (stray !== undefined)
    throw new UsageFault(
      `unexpected argument ${stray}`,
      'Name one file, and give each command after -c.',
    );
  const home = flags.home ?? process.env.TRAILGATE_HOME;
  const session = new Session(new Opener(home ? new Node(home) : undefined, flags.stream));
  if (file !== undefined) session.open(session.opener.open(file));

  const dialogue = new Dialogue(session, {
    write,
    complain: (message) => console.error(`logdump: ${message}`),
  });
  const { json = false, keepGoing: keepsGoing = false, c: command } = flags;
  const isWell = await (json && file !== undefined && !command
    ? dialogue.dump()
    : dialogue.obey(commandInput(command, { joinsLines: false, wordsAfter }), {
        json,
        keepsGoing,
      }));
  if (!isWell) process.exitCode = 1;
});
