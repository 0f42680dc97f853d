import type { Fault } from '@trailgate/diagnostics';
import { hasWildcard, matchesWildcard, type FileName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import type { GroupSelection } from '@trailgate/params';
import { asFault, type Asker, type Group, type Groups, type Runs } from '@trailgate/runtime';
import type { DumpTable } from './dump-table.ts';
import { forEach } from './for-each.ts';

/** Somebody who gives commands, as against a program. */
export interface Operator {
  /** Whose key they have shown. Somebody at the node's own folder needs none. */
  readonly user?: string | undefined;
  /** Has them change a text file of the node, and returns when that is done. */
  readonly edit?: (file: FileName) => void | Promise<void>;
  /** Hears of each line that is a command, before it runs. */
  readonly onCommand?: (line: string) => void;
}

/** What a command works with. */
export interface Context extends Asker, Operator {
  readonly node: Node;
  readonly groups: Groups;
  readonly runs: Runs;
  readonly dumps: DumpTable;
}

export interface Outcome {
  /** For people. */
  readonly lines: readonly string[];
  /** For programs. */
  readonly data?: unknown;
  /** What went wrong. A command on several groups can fail for some and succeed for the rest. */
  readonly faults?: readonly Fault[];
}

/** The outcome of a command that has thrown. An error that is no fault is a bug, and is thrown on. */
export function failedWith(error: unknown): Outcome {
  const fault = asFault(error);
  if (!fault) throw error;
  return { lines: [], faults: [fault] };
}

export function selectGroups({ groups }: Context, { kind, group }: GroupSelection): Group[] {
  const program = kind === 'ER' ? undefined : kind;
  if (!hasWildcard(group)) return [groups.get(group, program)];
  return groups
    .all()
    .filter((each) => each.program === (program ?? each.program))
    .filter((each) => matchesWildcard(group, each.name));
}

export async function forEachGroup(
  context: Context,
  selection: GroupSelection,
  work: (group: Group) => string | Promise<string>,
): Promise<Outcome> {
  const selected = selectGroups(context, selection);
  if (selected.length === 0) return noGroups(selection);
  return forEach(selected, work);
}

export function noGroups({ kind, group }: GroupSelection): Outcome {
  return { lines: [`No ${kind === 'ER' ? '' : `${kind} `}group matches ${group}.`], data: [] };
}
