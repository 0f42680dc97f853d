import { didYouMean } from '@trailgate/diagnostics';
import { SWITCHES, TEMPLATES, wordsOf, type Template } from '@trailgate/mapping';
import { HOME_OPTION, LIST_OPTION, UsageFault } from '@trailgate/runtime';
import type { Argv, InferredOptionTypes, Options } from 'yargs';

const TEXT = { type: 'string', requiresArg: true } as const;
const NAMES = [...TEMPLATES.keys()];
/** As TACL has it, in one argument or two. */
const IN_FILE = /^\/IN\s+(.+?)\s*\/$/i;

const USAGE = `$0 [options] [arguments]

Writes CREATE TABLE statements for files, records, copybooks or a definitions file.
Its arguments override those of the template:
  OMITNULL | INCLUDENULL          whether NULL is written
  OMITNOTNULL | INCLUDENOTNULL    whether NOT NULL is written
  OMITREDEFS | INCLUDEREDEFS      whether fields that redefine others get columns
  OMITCOMMENTS | INCLUDECOMMENTS  whether comments tell what was changed
  USESAMENULLS                    a column is NOT NULL if its field cannot be NULL
  /IN file/                       more flags and arguments, one a line`;

const OPTIONS = {
  home: HOME_OPTION,
  template: { ...TEXT, describe: `${NAMES.join(', ')}, or a file`, defaultDescription: NAMES[0] },
  'show-template': { ...TEXT, choices: NAMES, describe: 'Print a template, to make your own from' },
  file: { ...LIST_OPTION, describe: 'A file or table of the node, or of -d; wildcards work' },
  dict: { ...TEXT, describe: 'A dictionary of the node' },
  copybook: { ...TEXT, describe: 'A COBOL copybook or a file of DDL; it needs no node' },
  definitions: { ...TEXT, alias: 'd', describe: 'A definitions file from defgen' },
  record: {
    ...LIST_OPTION,
    describe: 'A record of --dict or --copybook',
    defaultDescription: 'all',
  },
  key: { ...LIST_OPTION, describe: 'A field or group of the key, where the source names none' },
  syskey: { type: 'boolean', describe: 'The records go by SYSKEY, where the source does not say' },
  form: { choices: ['fixed', 'free'], describe: 'How --copybook is set out, if it does not show' },
  'align-binary': { type: 'boolean', describe: "Start --copybook's binary fields at even offsets" },
  schema: { ...TEXT, describe: 'The schema of the tables; for sqlmp, their subvolume' },
  table: { ...TEXT, describe: "The table's name, in place of its file's" },
  set: { ...LIST_OPTION, describe: 'NAME=TEXT, for a ?NAME in the template' },
  out: { ...TEXT, describe: 'The Guardian file to write', defaultDescription: 'standard output' },
} as const satisfies Record<string, Options>;

export type Flags = InferredOptionTypes<typeof OPTIONS> & { _: (string | number)[] };

/** @param read gives the text of the file of /IN */
export async function parseCommandLine(
  commandLine: Argv,
  read: (name: string, flags: Flags) => Promise<string>,
): Promise<Flags> {
  const parser = commandLine
    .usage(USAGE)
    .strict(false)
    .strictOptions()
    .options(OPTIONS)
    .example('$0 --copybook order.cpy --key ORDER-ID --schema shop | psql', '')
    .example("$0 --home ny --file '$DATA01.CARD.*' --template oracle OMITREDEFS", '')
    .example('$0 -d card.def --template sqlmp', '');
  const args = process.argv.slice(2);
  const at = args.findIndex((arg) => /^\/IN(?:\s|$)/i.test(arg));
  if (at < 0) return parser.parseAsync(args);
  const clause = args.splice(at, args[at]?.endsWith('/') ? 1 : 2).join(' ');
  const name = IN_FILE.exec(clause)?.[1];
  if (!name) throw new UsageFault(`expected /IN file/, not ${clause}`);
  const answers = await read(name, await parser.parseAsync(args));
  return parser.parseAsync([...answers.split(/\r\n?|\n/).flatMap(argumentsOf), ...args]);
}

/** No shell reads the line, so a flag's value is all the rest of it, with or without quotes. */
function argumentsOf(line: string): string[] {
  const [, flag, value = ''] = /^\s*(-\S+)\s+(.*\S)/.exec(line) ?? [];
  if (flag) return [flag, value.replace(/^(["'])(.*)\1$/, '$2')];
  return /^\s*(?:#|==|$)/.test(line) ? [] : [line.trim()];
}

export function parseSwitches(args: readonly (string | number)[]): Partial<Template> {
  const given = new Map<string, string>();
  let overrides: Partial<Template> = {};
  for (const word of wordsOf(args.join(' '))) {
    const change = SWITCHES.get(word);
    if (!change) {
      const remedy =
        didYouMean(word, SWITCHES.keys()) ?? 'Name a source with --file, --copybook or -d.';
      throw new UsageFault(`unknown argument ${word}`, remedy);
    }
    const setting = Object.keys(change).join();
    const earlier = given.get(setting) ?? word;
    if (earlier !== word) throw new UsageFault(`${word} cannot go with ${earlier}`);
    given.set(setting, word);
    overrides = { ...overrides, ...change };
  }
  return overrides;
}

export function parseVariables(settings: readonly string[]): Map<string, string> {
  return new Map(
    settings.map((setting) => {
      const [, name, text = ''] = /^([A-Z]\w*)=(.*)$/is.exec(setting) ?? [];
      if (name) return [name.toUpperCase(), text];
      throw new UsageFault(`--set takes NAME=TEXT, not "${setting}"`);
    }),
  );
}
