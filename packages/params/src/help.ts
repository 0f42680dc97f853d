import { didYouMean, Fault } from '@trailgate/diagnostics';
import type { CommandDeclaration } from './commands/declaration.ts';
import { GUIDANCE } from './commands/guidance.ts';
import { COMMANDS_BY_SUBJECT, spelledOut } from './commands/table.ts';
import { FUNCTIONS, functionUsage, isFunctionName } from './expressions/functions.ts';
import { PROGRAM_TITLES, type Parameter } from './parameters/declaration.ts';
import { PARAMETERS_BY_SUBJECT } from './parameters/table.ts';
import { words, type Syntax } from './syntax/combinators.ts';
import { occurrence } from './syntax/options.ts';
import type { Status } from './syntax/status.ts';

/** One declaration, as HELP and the reference pages show it. */
export interface Topic {
  readonly subject: string;
  /** The words under which it is looked up. */
  readonly keywords: readonly string[];
  readonly summary: string;
  readonly status: Status;
  readonly usages: readonly string[];
  readonly options: readonly {
    readonly name: string;
    readonly usage: string;
    readonly status: Status;
    readonly depth: number;
    readonly meaning?: string | undefined;
  }[];
  readonly examples?: readonly string[] | undefined;
  /** Of a parameter: the programs that take it, and which form holds until it is given. */
  readonly programs?: string;
  readonly initially?: string;
}

const MEANING_COLUMN = 32;

export const STATUS_WORDS: Record<Status, string> = {
  built: 'supported',
  inert: 'accepted, with no effect here',
  planned: 'not supported yet',
};

export function topics(): Record<'commands' | 'parameters' | 'functions', Topic[]> {
  return {
    commands: Object.entries(COMMANDS_BY_SUBJECT).flatMap(([subject, commands]) =>
      commands.map((declared) => commandTopic(subject, declared)),
    ),
    parameters: Object.entries<readonly Parameter[]>(PARAMETERS_BY_SUBJECT).flatMap(
      ([subject, parameters]) => parameters.map((declared) => parameterTopic(subject, declared)),
    ),
    functions: Object.keys(FUNCTIONS)
      .filter(isFunctionName)
      .map((name) => {
        const { summary, status } = FUNCTIONS[name];
        return {
          subject: 'Functions',
          keywords: [`@${name}`],
          summary,
          status,
          usages: [functionUsage(name)],
          options: [],
        };
      }),
  };
}

/** Help on a command, parameter or function; with no topic, a list of the commands. */
export function helpText(topic = ''): string {
  const { commands, parameters, functions } = topics();
  const wanted = topic.split(/\s+/).filter(Boolean).map(spelledOut).join(' ');
  if (wanted === '' || wanted === 'ALL') {
    const working = commands.filter(({ status }) => status !== 'planned');
    return `${index(working)}\n\nHELP <name> explains one. HELP COMMANDS, PARAMETERS and FUNCTIONS list them all.`;
  }
  if (wanted === 'COMMANDS') return index(commands);
  if (wanted === 'PARAMETERS') return index(parameters);
  if (wanted === 'FUNCTIONS') return index(functions);

  const all = [...commands, ...parameters, ...functions];
  const having = (test: (keyword: string) => boolean): Topic[] =>
    all.filter(({ keywords }) => keywords.some(test));
  const exact = having((keyword) => keyword === wanted || keyword === `@${wanted}`);
  const related = having((keyword) => keyword.includes(' ') && keyword.split(' ').includes(wanted));
  // COLMAP, or SEND REPORT: an option, perhaps after the start of what takes it.
  const [, lead = '', option] = /^(.* )?(\S+)$/.exec(wanted) ?? [];
  const takers = having((keyword) => `${keyword} `.startsWith(lead)).filter(({ options }) =>
    options.some(({ name }) => name === option),
  );
  const isSole = exact.length === 0 && related.length === 1;
  const pages = (isSole ? related.map(page) : [...exact.map(page), index(related)]).filter(Boolean);
  if (pages.length > 0) return pages.join('\n\n');
  if (takers.length > 0) return takers.map(page).join('\n\n');
  const longer = having((keyword) => keyword.startsWith(wanted));
  if (longer.length > 0) return index(longer);

  const remedy =
    didYouMean(
      wanted,
      all.flatMap(({ keywords }) => keywords),
    ) ?? 'HELP lists the topics.';
  throw new Fault('unknown-topic', `there is no help on ${wanted}`, { remedy });
}

/** The page of help on a command of another program than GGSCI. */
export function helpOn(declared: CommandDeclaration): string {
  return page(topicOf('', declared));
}

function topicOf(
  subject: string,
  { forms, summary, status, runsOn }: Pick<Parameter, 'forms' | 'summary' | 'status' | 'runsOn'>,
): Topic {
  return {
    subject,
    keywords: Object.keys(forms),
    summary,
    status,
    usages: Object.entries(forms).map(
      ([keyword, { usage }]) => words(keyword, usage) + (runsOn ? ';' : ''),
    ),
    options: optionsOf(
      Object.values(forms).find((form) => form.options),
      status,
      0,
    ),
  };
}

function commandTopic(subject: string, declared: CommandDeclaration): Topic {
  const topic = topicOf(subject, declared);
  const { examples, meanings } = GUIDANCE[declared.name] ?? {};
  const options = topic.options.map((option) => ({
    ...option,
    meaning: option.depth === 0 ? meanings?.[option.name] : undefined,
  }));
  return { ...topic, options, examples };
}

function parameterTopic(subject: string, declared: Parameter): Topic {
  const topic = topicOf(subject, declared);
  return {
    ...topic,
    programs: declared.programs.map((program) => PROGRAM_TITLES[program]).join(', '),
    initially:
      declared.initially === undefined ? undefined : topic.keywords[declared.initially ? 0 : 1],
  };
}

/** The options of MAPEXCEPTION, and of anything else that holds a whole MAP, are not told twice. */
function optionsOf(syntax: Syntax | undefined, inherited: Status, depth: number): Topic['options'] {
  return Object.entries(syntax?.options ?? {}).flatMap(([name, option]) => {
    const status = inherited === 'built' ? (option.status ?? inherited) : inherited;
    const usage = words(name, option.usage, occurrence(option) === 'often' ? '(repeatable)' : '');
    const repeats = option.options?.TARGET !== undefined;
    return [
      { name, usage, status, depth },
      ...(repeats ? [] : optionsOf(option, status, depth + 1)),
    ];
  });
}

function page(topic: Topic): string {
  const { usages, summary, status, options, programs, initially, examples } = topic;
  const lines = [...usages, '', `  ${summary}`];
  if (programs) lines.push(`  A parameter of ${programs}.`);
  if (initially) lines.push(`  The default is ${initially}.`);
  if (status !== 'built') lines.push(`  It is ${STATUS_WORDS[status]}.`);
  if (options.length > 0) lines.push('', '  Options:');
  for (const option of options) {
    const note = option.status === status ? '' : `  -- ${STATUS_WORDS[option.status]}`;
    const line = '  '.repeat(option.depth + 2) + option.usage + note;
    lines.push(option.meaning ? `${line.padEnd(MEANING_COLUMN)}  ${option.meaning}` : line);
  }
  if (examples) lines.push('', '  Examples:', ...examples.map((example) => `    ${example}`));
  return lines.join('\n');
}

function index(entries: readonly Topic[]): string {
  const title = ({ keywords: [first = '', ...others] }: Topic): string =>
    [first, ...others.map((keyword) => keyword.replace(/.* /, ''))].join('|');
  const lines = entries.flatMap((entry, at) => {
    const note = entry.status === 'built' ? '' : ` (${STATUS_WORDS[entry.status]})`;
    const line = `  ${title(entry).padEnd(27)} ${entry.summary}${note}`;
    return entry.subject === entries[at - 1]?.subject ? [line] : ['', entry.subject, line];
  });
  return lines.slice(1).join('\n');
}
