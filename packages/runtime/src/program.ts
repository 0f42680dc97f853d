// What every program shares: its flags, its exit codes, and the way that it reports a failure.
import yargs, { type Argv } from 'yargs';
import manifest from '../../../package.json' with { type: 'json' };
import { describeError } from './errors.ts';
import { UsageFault, wrongCall } from './wrong-call.ts';

export const VERSION: string = manifest.version;

/** Arguments stay text, and a flag that may be repeated takes one value at a time. */
export const PARSING = {
  'parse-positional-numbers': false,
  'greedy-arrays': false,
  'dot-notation': false,
} as const;

export const HOME_OPTION = {
  type: 'string',
  requiresArg: true,
  describe: "The node's folder",
  defaultDescription: '$TRAILGATE_HOME',
} as const;

/** The declaration of a flag that may be repeated. */
export const LIST_OPTION = {
  type: 'string',
  array: true,
  requiresArg: true,
  default: [] as string[],
  defaultDescription: 'none',
} as const;

export function homeOf({ home }: { home?: string | undefined }): string {
  const folder = home || process.env.TRAILGATE_HOME;
  if (folder) return folder;
  throw new UsageFault('no node is named', 'Give --home DIR, or set TRAILGATE_HOME.');
}

/** The declaration of a flag that takes a whole number. */
export function wholeNumberOption(
  flag: string,
  describe: string,
  [least, most]: readonly [number, number],
): { type: 'string'; requiresArg: true; describe: string; coerce(text: unknown): number } {
  const coerce = (text: unknown): number => {
    const value = /^\d+$/.test(String(text)) ? Number(text) : NaN;
    if (value >= least && value <= most) return value;
    const range = most === Infinity ? `${least} or more` : `from ${least} to ${most}`;
    throw new UsageFault(`--${flag} takes a whole number, ${range}, not "${String(text)}"`);
  };
  return { type: 'string', requiresArg: true, describe, coerce };
}

/** Runs `main` as the whole of a program, and exits. */
export async function runProgram(
  name: string,
  main: (commandLine: Argv) => Promise<unknown>,
): Promise<never> {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') console.error(`${name}: ${describeError(error)}`);
    process.exit(error.code === 'EPIPE' ? process.exitCode : 1);
  });
  const parser = commandLine(name);
  try {
    await main(parser);
  } catch (error) {
    const isUsage = error instanceof UsageFault;
    const help = isUsage ? `\nSee ${commandsIn(name, parser)} --help.` : '';
    console.error(`${name}: ${describeError(error)}${help}`);
    process.exitCode = isUsage ? 2 : 1;
  }
  const flushed = (stream: NodeJS.WriteStream): Promise<unknown> =>
    new Promise((resolve) => stream.write('', resolve));
  await Promise.all([flushed(process.stdout), flushed(process.stderr)]);
  process.exit();
}

/** For work that is more than what it prints: if a closed pipe cuts it short, the program has failed. */
export async function toItsEnd<T>(work: Promise<T>): Promise<T> {
  process.exitCode = 1;
  const result = await work;
  process.exitCode = 0;
  return result;
}

/** What yargs knows of the command in hand, and leaves out of its types. */
interface Internals {
  getOptions(): Record<'array' | 'string' | 'number', string[]> & { key: object };
  getInternalMethods(): {
    getCommandInstance(): { getCommands(): string[] };
    getContext(): { commands: string[]; fullCommands: string[] };
  };
}

const internalsOf = (parser: Argv): Internals => parser as unknown as Internals;

function commandLine(name: string): Argv {
  const args = process.argv.slice(2);
  const parser = yargs(args);
  return parser
    .middleware((flags) => checkShapes(flags, parser), true)
    .scriptName(name)
    .alias('help', 'h')
    .version(VERSION)
    .locale('en')
    .parserConfiguration(PARSING)
    .strict()
    .wrap(Math.min(100, process.stdout.columns || 100))
    .fail((message: string | null, error: Error | undefined) => {
      // yargs gives a message for what it refuses itself, and only an error for a handler's.
      if (message === null && error) throw error;
      const methods = internalsOf(parser).getInternalMethods();
      throw wrongCall(message ?? '', {
        args,
        flags: Object.keys(internalsOf(parser).getOptions().key),
        commands: methods.getCommandInstance().getCommands(),
        usage: [name, ...methods.getContext().fullCommands].join(' '),
      });
    });
}

/** The program and its command, such as `nsk load`. */
function commandsIn(name: string, parser: Argv): string {
  return [name, ...internalsOf(parser).getInternalMethods().getContext().commands].join(' ');
}

/** yargs makes a list of any flag that is repeated, and `false` of any that starts with --no-. */
function checkShapes(flags: Record<string, unknown>, parser: Argv): void {
  const declared = internalsOf(parser).getOptions();
  for (const flag of Object.keys(declared.key)) {
    const value = flags[flag];
    if (Array.isArray(value) && !declared.array.includes(flag)) {
      throw new UsageFault(`--${flag} is given twice`);
    }
    if ([value].flat().includes(false) && [...declared.string, ...declared.number].includes(flag)) {
      throw new UsageFault(`unknown flag --no-${flag}`);
    }
  }
}
