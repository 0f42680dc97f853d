import { spelledOut, topics, type Topic } from '@trailgate/params';
import type { Group } from '@trailgate/runtime';

type Named = Pick<Group, 'program' | 'name'>;

const TAKES_A_GROUP = /^(?!ADD )\w+ (EXTRACT|REPLICAT|ER|REPORT|PARAMS)$/;
const FILES_OF_THE_NODE: Record<string, string[]> = { REPORT: ['MGR'], PARAMS: ['MGR', 'GLOBALS'] };

/** The words that may follow those typed: of a command that works, then a group, then options. */
export function wordsAfter(typed: readonly string[], groups: readonly Named[]): string[] {
  if (typed[0] === 'HELP') return helpTopicsAfter(typed.slice(1));
  const commands = topics().commands.filter(({ status }) => status !== 'planned');
  return commands.flatMap(({ keywords, usages, options }) =>
    keywords.flatMap((phrase, form) => {
      const words = phrase.split(' ');
      if (!startsWith(words, typed)) return [];
      if (typed.length < words.length) return words.slice(typed.length, typed.length + 1);
      const rest = typed.slice(words.length);
      if (rest.length === 0 && TAKES_A_GROUP.test(phrase)) return namesOf(words[1] ?? '', groups);
      // Any other name that must come first is for the operator to think of.
      const needsName = /^ <(?!option>)/.test(usages[form]?.slice(phrase.length) ?? '');
      return rest.length === 0 && needsName ? [] : optionsAfter(rest, options, groups);
    }),
  );
}

function startsWith(words: readonly string[], typed: readonly string[]): boolean {
  return typed.slice(0, words.length).every((word, at) => spelledOut(word) === words[at]);
}

function helpTopicsAfter(typed: readonly string[]): string[] {
  return Object.values(topics())
    .flat()
    .flatMap(({ keywords }) => keywords.map((phrase) => phrase.split(' ')))
    .flatMap((words) => (startsWith(words, typed) ? (words[typed.length] ?? []) : []));
}

function namesOf(object: string, groups: readonly Named[]): string[] {
  const isOfOneKind = object === 'EXTRACT' || object === 'REPLICAT';
  const fitting = groups.filter(({ program }) => !isOfOneKind || program === object);
  return [...fitting.map(({ name }) => name), ...(FILES_OF_THE_NODE[object] ?? [])];
}

/** What the last option takes, if it takes anything, or else the options that are not given yet. */
function optionsAfter(
  typed: readonly string[],
  all: Topic['options'],
  groups: readonly Named[],
): string[] {
  const options = all.filter(({ status }) => status !== 'planned');
  const at = options.findIndex(({ name, depth }) => depth === 0 && name === typed.at(-1));
  const last = options[at];
  const value = last?.usage.slice(last.name.length).trim() ?? '';
  if (last && options[at + 1]?.depth === 1) {
    const end = options.findIndex(({ depth }, index) => index > at && depth === 0);
    return options.slice(at + 1, end < 0 ? undefined : end).map(({ name }) => name);
  }
  if (last && value === '<group>') return namesOf(last.name, groups);
  if (/^[^[]/.test(value)) return /^\{([^}]*)/.exec(value)?.[1]?.match(/\b[A-Z]+\b/g) ?? [];
  return options
    .filter(
      ({ name, usage, depth }) =>
        depth === 0 && (!typed.includes(name) || usage.endsWith('(repeatable)')),
    )
    .map(({ name }) => name);
}
