import { Node } from '@trailgate/nsk-emulator';
import {
  COMMAND_OPTION,
  commandInput,
  homeOf,
  ProgressLine,
  readWholeInput,
  VERSION,
} from '@trailgate/runtime';
import { FUP, Interpreter, runTacl, Session, TACL, TMFCOM, type Utility } from '@trailgate/tacl';
import type { NskCommand } from '../command.ts';

const UTILITIES = [
  {
    utility: FUP,
    summary: 'Create, alter, list, copy and purge files',
    example: 'INFO $DATA01.*.*',
  },
  {
    utility: TMFCOM,
    summary: 'Set up and watch audit trails, dumps and transactions',
    example: 'STATUS AUDITTRAIL',
  },
  {
    utility: TACL,
    summary: "The node's command interpreter, which also runs FUP, TMFCOM and SQLCI",
    example: 'FUP PURGEDATA $DATA01.BANK.LEDGER',
  },
];

export const utilityCommands: NskCommand = (nsk) => {
  for (const { utility, summary, example } of UTILITIES) {
    const name = utility.name.toLowerCase();
    nsk.command(
      name,
      summary,
      (command) =>
        command
          .option('c', COMMAND_OPTION)
          // How a daemon runs the command of a marker, which is trusted less than an operator's.
          .option('unattended', { type: 'boolean', hidden: true })
          .epilogue('Without -c, commands come from standard input, or a prompt.')
          .example(`$0 ${name} --home ny -c '${example}'`, '')
          .example(`$0 ${name} --home ny -c HELP`, 'List its commands'),
      async (flags) => {
        const node = new Node(homeOf(flags));
        if (!flags.unattended) return converse(utility, node, flags.c);
        return runTacl(node, String(await readWholeInput('-')), console.log);
      },
    );
  }
};

async function converse(utility: Utility, node: Node, commands?: string[]): Promise<void> {
  const input = commandInput(commands);
  if (input.isInteractive) console.log(`Trailgate ${VERSION}. HELP lists commands; EXIT leaves.`);
  const progress = new ProgressLine();
  const session = new Session(node, {
    input,
    print(line) {
      progress.clear();
      console.log(line);
    },
    complain({ message }) {
      progress.clear();
      console.error(`ERROR: ${message}`);
    },
    progress: (describe) => progress.show(describe),
  });
  await new Interpreter(utility, session).converse().finally(() => progress.clear());
}
