import { topics } from '@trailgate/params';
import type { Group } from '@trailgate/runtime';

const TAKES_A_GROUP = /^(?!ADD )\w+ (EXTRACT|REPLICAT|ER|REPORT|PARAMS)$/;

/** The words that may follow those typed: of a command that works, then a group, then options. */
export function wordsAfter(
  typed: readonly string[],
  groups: readonly Pick<Group, 'program' | 'name'>[],
): string[] {
  const commands = topics().commands.filter(({ status }) => status !== 'planned');
  return commands.flatMap(({ keywords, options }) =>
    keywords.flatMap((phrase) => {
      const words = phrase.split(' ');
      // By their start, which lets EXT and REP through.
      if (!typed.every((word, at) => words[at]?.startsWith(word) ?? true)) return [];
      if (typed.length < words.length) return words.slice(typed.length, typed.length + 1);
      if (typed.length === words.length && TAKES_A_GROUP.test(phrase)) {
        const isOfOneKind = /EXTRACT|REPLICAT/.test(phrase);
        return groups.flatMap(({ program, name }) =>
          isOfOneKind && program !== words[1] ? [] : [name],
        );
      }
      return options
        .filter(({ status, depth }) => status !== 'planned' && depth === 0)
        .map(({ usage }) => usage.replace(/ .*/, ''));
    }),
  );
}
