// A template says how one database wants its tables declared. docs/ddlgen.md has the language.
import { didYouMean, Fault, FaultList } from '@trailgate/diagnostics';
import { SHORTEST_SQL_NAME } from '@trailgate/layouts';

const TYPE_NAMES = [
  ...['CHAR', 'VARCHAR', 'BINARY', 'SMALLINT', 'INTEGER', 'BIGINT', 'DECIMAL', 'REAL', 'DOUBLE'],
  ...['DATE', 'TIME', 'TIMESTAMP', 'DATETIME', 'INTERVAL'],
] as const;
export type TypeName = (typeof TYPE_NAMES)[number];

export interface TypeRule {
  readonly name: TypeName;
  readonly text: string;
  /** The greatest length, precision or digits of a second that it takes. */
  readonly most: number;
  readonly mostScale: number;
}

export interface Template {
  readonly writesNull: boolean;
  readonly writesNotNull: boolean;
  readonly includesRedefinitions: boolean;
  readonly includesComments: boolean;
  readonly usesSameNulls: boolean;
  /** The database is a NonStop's: its tables have file names, and SYSKEYs of their own. */
  readonly isGuardian: boolean;
  readonly isLowerCase: boolean;
  readonly quotes: readonly [open: string, close: string];
  readonly maxNameLength: number;
  readonly maxColumns: number;
  readonly maxRowBytes: number;
  readonly reserved: readonly string[];
  readonly types: readonly TypeRule[];
  readonly once: readonly string[];
  readonly eachTable: readonly string[];
}

const DEFAULTS: Template = {
  writesNull: true,
  writesNotNull: true,
  includesRedefinitions: true,
  includesComments: true,
  usesSameNulls: false,
  isGuardian: false,
  isLowerCase: false,
  quotes: ['', ''],
  maxNameLength: 30,
  maxColumns: Infinity,
  maxRowBytes: Infinity,
  reserved: [],
  types: [],
  once: [],
  eachTable: [],
};

/** The parameters that may also be given as arguments. */
export const SWITCHES = new Map<string, Partial<Template>>([
  ['OMITNULL', { writesNull: false }],
  ['INCLUDENULL', { writesNull: true }],
  ['OMITNOTNULL', { writesNotNull: false }],
  ['INCLUDENOTNULL', { writesNotNull: true }],
  ['OMITREDEFS', { includesRedefinitions: false }],
  ['INCLUDEREDEFS', { includesRedefinitions: true }],
  ['INCLUDREDEFS', { includesRedefinitions: true }],
  ['OMITCOMMENTS', { includesComments: false }],
  ['INCLUDECOMMENTS', { includesComments: true }],
  ['USESAMENULLS', { usesSameNulls: true }],
]);

type Setting = (argument: string, sofar: Template) => Partial<Template>;

const SETTINGS = new Map<string, Setting>([
  ...Array.from(SWITCHES, ([word, change]): [string, Setting] => [word, alone(change)]),
  ['GUARDIAN', alone({ isGuardian: true })],
  ['LOWERCASE', alone({ isLowerCase: true })],
  ['QUOTES', (marks) => ({ quotes: quotesOf(marks) })],
  ['MAXNAMELEN', (text) => ({ maxNameLength: numberOf(text, SHORTEST_SQL_NAME) })],
  ['MAXCOLUMNS', (text) => ({ maxColumns: numberOf(text, 1) })],
  ['MAXROWBYTES', (text) => ({ maxRowBytes: numberOf(text, 1) })],
  ['RESERVED', (words, { reserved }) => ({ reserved: [...reserved, ...namesOf(words)] })],
  ['TYPE', (text, { types }) => ({ types: [...types, typeRuleOf(text)] })],
]);

const SECTIONS = new Map<string, 'once' | 'eachTable'>([
  ['ONCE', 'once'],
  ['EACH TABLE', 'eachTable'],
]);

/** Throws a FaultList of all that is wrong with it. */
export function parseTemplate(text: string, file: string): Template {
  const faults: Fault[] = [];
  const statements = { once: [] as string[], eachTable: [] as string[] };
  let section: string[] | undefined;
  let template = DEFAULTS;
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    const heading = SECTIONS.get(wordsOf(line).join(' '));
    try {
      if (heading) section = statements[heading];
      else if (section) section.push(line.trimEnd());
      else template = { ...template, ...settingOf(line, template) };
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      faults.push(error.at({ file, line: index + 1 }));
    }
  }
  if (!statements.eachTable.some((line) => /\?COLUMNS\b/.test(line))) {
    const remedy = 'ddlgen --show-template postgresql prints one to start from.';
    faults.push(badTemplate('it has no EACH TABLE with ?COLUMNS in it', remedy).at(file));
  }
  FaultList.throwIfAny(faults);
  return { ...template, ...statements };
}

export function wordsOf(text: string): string[] {
  return text.toUpperCase().match(/[^\s,]+/g) ?? [];
}

function settingOf(line: string, sofar: Template): Partial<Template> {
  const [, word = '', argument = ''] = /^\s*(\S*)\s*(.*?)\s*$/.exec(line.replace(/--.*/, '')) ?? [];
  if (word === '') return {};
  const setting = SETTINGS.get(word.toUpperCase());
  if (setting) return setting(argument, sofar);
  throw badTemplate(
    `unknown parameter ${word}`,
    didYouMean(word, SETTINGS.keys()) ?? 'Statements come last, under EACH TABLE.',
  );
}

function alone(change: Partial<Template>): Setting {
  return (argument) => {
    if (argument === '') return change;
    throw badTemplate(`unexpected ${argument}`, 'Write one parameter a line.');
  };
}

function namesOf(text: string): string[] {
  const stray = wordsOf(text).find((word) => /\W/.test(word));
  if (stray) throw badTemplate(`${JSON.stringify(stray)} is not a word`);
  return wordsOf(text);
}

function quotesOf(marks: string): Template['quotes'] {
  const [, open, close] = /^(\S)\s*(\S)$/.exec(marks) ?? [];
  if (open && close) return [open, close];
  throw badTemplate('QUOTES takes two marks', 'Write it like QUOTES [].');
}

function numberOf(text: string, least: number): number {
  if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
  throw badTemplate(`expected a whole number, ${least} or more, not "${text}"`);
}

function typeRuleOf(line: string): TypeRule {
  const [, word = '', text, most = 'Infinity', mostScale = most] =
    /^(\S+)\s+(?!UPTO\b)(\S.*?)(?:\s+UPTO\s+(\d+)(?:\s*,\s*(\d+))?)?$/i.exec(line) ?? [];
  if (!text || /\bUPTO\b/i.test(text)) {
    const remedy = 'Write it like TYPE CHAR varchar(?LENGTH) UPTO 4000.';
    throw badTemplate('TYPE takes a kind of field, a type, and perhaps UPTO a number', remedy);
  }
  const name = TYPE_NAMES.find((each) => each === word.toUpperCase());
  if (name) return { name, text, most: Number(most), mostScale: Number(mostScale) };
  const remedy = didYouMean(word, TYPE_NAMES) ?? `The kinds are ${TYPE_NAMES.join(', ')}.`;
  throw badTemplate(`${word} is no kind of field`, remedy);
}

function badTemplate(problem: string, remedy?: string): Fault {
  return new Fault('bad-template', problem, { remedy });
}
