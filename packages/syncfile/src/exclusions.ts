import { matchesFile, nodeOf, withNode, type FileName, type NodeName } from '@trailgate/layouts';
import type { Reply } from '@trailgate/runtime';
import type { Dup } from './settings.ts';

export type Listed = Omit<Reply<'list-files'>['files'][number], 'name'> & {
  readonly name: FileName;
};

/** Why a DUP leaves out a file of its set, if it does. */
export function exclusionOf({ options }: Dup, file: Listed, here: NodeName): string | undefined {
  const { EXCLUDE, INCLUDEFILECODE, EXCLUDEFILECODE, GETAUDITED } = options;
  const { name, code, isAudited, isSql } = file;
  const wholeName = nodeOf(name) ? name : withNode(here, name);
  const excluding = EXCLUDE.find(({ value }) => matchesFile(value, wholeName));
  if (excluding) return `EXCLUDE ${excluding.value} names it`;
  if (EXCLUDEFILECODE?.value.includes(code)) return `EXCLUDEFILECODE has its code, ${code}`;
  if (INCLUDEFILECODE?.value.includes(code) === false) {
    return `INCLUDEFILECODE lacks its code, ${code}`;
  }
  if (isSql && !options.TACLCMD) return 'it is an SQL table or view';
  return isAudited && !GETAUDITED ? 'it is audited, and there is no GETAUDITED' : undefined;
}
