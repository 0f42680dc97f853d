import { createInterface, type Completer } from 'node:readline';
import { decodeText, Fault, type Place } from '@trailgate/diagnostics';
import { fileTooLarge, MAX_TEXT_BYTES } from '@trailgate/nsk-emulator';

const MAX_COMMAND_CHARACTERS = 1_000_000;

export interface InputLine {
  readonly text: string;
  readonly place?: Place;
}

/** Where commands, and the answers to their questions, come from. */
export interface CommandInput {
  /** Somebody is typing, so a command that fails does not end the run. */
  readonly isInteractive: boolean;
  /** The next line, or nothing at the end. Only a terminal shows the prompt. */
  next(prompt: string): Promise<InputLine | undefined>;
}

export interface Asker {
  /** Puts a question to the operator. `undefined` means that no answer can come. */
  ask(question: string): Promise<string | undefined>;
}

export async function confirm(asker: Asker, question: string): Promise<boolean> {
  const answer = await asker.ask(`${question} (y/n) `);
  if (/^\s*y(es)?\s*$/i.test(answer ?? '')) return true;
  if (/^\s*no?\s*$/i.test(answer ?? '')) return false;
  throw new Fault('not-confirmed', `no y or n came in answer to "${question}"`, {
    remedy: 'End the command with ! to go ahead without the question.',
  });
}

type WordsAfter = (typed: readonly string[]) => readonly string[];

export const COMMAND_OPTION = {
  alias: 'command',
  type: 'string',
  array: true,
  requiresArg: true,
  describe: 'A command to run. Put it in single quotes',
} as const;

/**
 * The commands given with `-c`, else standard input, which on a terminal is a prompt.
 * @param joinsLines whether a line of a script that ends in `&` goes on to the next
 * @param wordsAfter what Tab offers at a prompt, given the words before, in upper case
 * @param earlierLines what the arrow keys bring back, newest first, in place of all that was typed
 */
export function commandInput(
  commands: readonly string[] | undefined,
  {
    joinsLines = true,
    wordsAfter,
    earlierLines,
  }: { joinsLines?: boolean; wordsAfter?: WordsAfter; earlierLines?: () => readonly string[] } = {},
): CommandInput {
  if (commands) return argumentInput(commands);
  if (process.stdin.isTTY) return promptInput(wordsAfter && completerOf(wordsAfter), earlierLines);
  return scriptInput('standard input', scriptLines(), joinsLines);
}

/** Lines from a file, read as those of standard input are. */
export function fileInput(file: string, text: string, { joinsLines = true } = {}): CommandInput {
  return scriptInput(file, text.split('\n').values(), joinsLines);
}

function argumentInput(commands: readonly string[]): CommandInput {
  const lines = [...commands];
  return {
    isInteractive: false,
    next() {
      const text = lines.shift();
      return Promise.resolve(text === undefined ? undefined : { text });
    },
  };
}

/** A pipe or a file. Each line runs as it comes. */
function scriptInput(
  file: string,
  lines: Iterator<string> | AsyncIterator<string>,
  joinsLines: boolean,
): CommandInput {
  let number = 0;
  return {
    isInteractive: false,
    async next() {
      const place = { file, line: number + 1 };
      const parts: string[] = [];
      let length = 0;
      for (let line = await lines.next(); !line.done; line = await lines.next()) {
        number++;
        if ((length += line.value.length + 1) > MAX_COMMAND_CHARACTERS) throw tooLong(place);
        parts.push(joinsLines ? line.value.replace(/&\s*$/, ' ') : line.value);
        if (parts.at(-1) === line.value) break;
      }
      return parts.length === 0 ? undefined : { text: parts.join(''), place };
    },
  };
}

function tooLong(place: Place): Fault {
  const limit = MAX_COMMAND_CHARACTERS.toLocaleString('en-US');
  return new Fault('too-large', `this command is over the limit of ${limit} characters`, {
    place,
    remedy: 'Check that the input is a script, with a command on each line.',
  });
}

async function* scriptLines(): AsyncGenerator<string> {
  const held: Buffer[] = [];
  let [heldBytes, isWide] = [0, false];
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    // UTF-16 has zero bytes, and is a saved file: it is decoded whole, at its end.
    isWide ||= chunk.includes(0);
    const end = isWide ? 0 : chunk.lastIndexOf('\n') + 1;
    if (end > 0) {
      const lines = Buffer.concat([...held.splice(0), chunk.subarray(0, end)]);
      heldBytes = 0;
      yield* decodeText(lines).replace(/\n$/, '').split('\n');
    }
    held.push(chunk.subarray(end));
    heldBytes += chunk.length - end;
    if (heldBytes > MAX_TEXT_BYTES) throw fileTooLarge('standard input', MAX_TEXT_BYTES);
  }
  if (heldBytes > 0) yield* decodeText(Buffer.concat(held)).split('\n');
}

function completerOf(wordsAfter: WordsAfter): Completer {
  return (line) => {
    const words = line
      .trimStart()
      .toUpperCase()
      .split(/[\s,]+/);
    const begun = words.pop() ?? '';
    const fitting = new Set(wordsAfter(words).filter((word) => word.startsWith(begun)));
    return [[...fitting].map((word) => `${word} `), line.slice(line.length - begun.length)];
  };
}

function promptInput(
  completer: Completer | undefined,
  earlierLines: (() => readonly string[]) | undefined,
): CommandInput {
  const history: string[] = [];
  const terminal = createInterface({
    input: process.stdin,
    output: process.stdout,
    completer,
    history,
  });
  const lines = terminal[Symbol.asyncIterator]();
  let isWaiting = false;
  terminal.on('SIGINT', () => {
    if (!isWaiting) process.exit(130);
    // Drops the line that was being typed.
    terminal.write(null, { ctrl: true, name: 'e' });
    terminal.write(null, { ctrl: true, name: 'u' });
  });
  return {
    isInteractive: true,
    async next(prompt) {
      if (earlierLines) history.splice(0, history.length, ...earlierLines());
      terminal.setPrompt(prompt);
      terminal.prompt();
      isWaiting = true;
      const line = await lines.next();
      isWaiting = false;
      // Ctrl-D leaves the cursor behind the prompt.
      if (line.done) process.stdout.write('\n');
      return line.done ? undefined : { text: line.value };
    },
  };
}
