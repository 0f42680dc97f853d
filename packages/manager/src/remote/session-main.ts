// gg-session: runs the commands that Manager has let through for one remote GGSCI.
import { on } from 'node:events';
import { failedWith, Interpreter, type Outcome } from '@trailgate/commands';
import { Fault, withoutSecrets } from '@trailgate/diagnostics';
import { parseFileName, type FileName } from '@trailgate/layouts';
import { Node } from '@trailgate/nsk-emulator';
import { parseCommand } from '@trailgate/params';
import {
  HOME_OPTION,
  homeOf,
  parameterHost,
  readTextFile,
  runProgram,
  UsageFault,
  writeTextFile,
  type CommandStep,
  type Request,
} from '@trailgate/runtime';
import type { SessionMessage } from './session-process.ts';
import { doneWith } from './steps.ts';

// With Manager gone, the command in hand is finished all the same: it may be STOP MANAGER.
const messages = on(process, 'message', { close: ['disconnect'] });

async function receive(): Promise<SessionMessage | undefined> {
  const next = (await messages.next()) as IteratorResult<[SessionMessage], undefined>;
  return next.value?.[0];
}

function send(step: CommandStep): void {
  process.send?.(step, undefined, {}, () => undefined);
}

async function ask(step: CommandStep): Promise<string | undefined> {
  send(step);
  const message = await receive();
  return message && 'answer' in message ? message.answer.text : undefined;
}

async function edit(node: Node, file: FileName): Promise<void> {
  const before = readTextFile(node, file);
  const text = await ask({ kind: 'edit', file, text: before });
  if (text === undefined || text === before) return;
  if (readTextFile(node, file) === before) return writeTextFile(node, file, text);
  throw new Fault('edit-clash', `${file} was changed by somebody else meanwhile`, {
    remedy: 'Edit it again.',
  });
}

/** Only fetches the file. GGSCI then sends each of its commands, for CMDSEC to judge. */
function obeyFile(node: Node, file: FileName): Outcome {
  const text = readTextFile(node, file);
  if (text === undefined) throw new Fault('no-file', `${file} does not exist on ${node.name}`);
  if (withoutSecrets(text) === text) return { lines: [], data: text };
  throw new Fault('secret-file', `${file} holds a password, and does not leave ${node.name}`, {
    remedy: "Obey it on the node's own host.",
  });
}

async function run(
  node: Node,
  interpreter: Interpreter,
  { text, place }: Request<'command'>,
): Promise<Outcome | undefined> {
  try {
    const command = parseCommand(text, place, parameterHost(node));
    if (command?.name === 'OBEY') return obeyFile(node, parseFileName(command.file));
    return await interpreter.run(text, place);
  } catch (error) {
    return failedWith(error);
  }
}

await runProgram('gg-session', async (commandLine) => {
  const flags = await commandLine
    .option('home', HOME_OPTION)
    .option('user', { type: 'string' })
    .parseAsync();
  if (!process.send) throw new UsageFault('only Manager starts this program', 'Use ggsci.');
  const node = new Node(homeOf(flags), ['control']);
  const interpreter = new Interpreter(node, (question) => ask({ kind: 'question', question }), {
    user: flags.user,
    edit: (file) => edit(node, file),
  });
  for (let message; (message = await receive());) {
    if ('command' in message) send(doneWith(await run(node, interpreter, message.command)));
  }
});
