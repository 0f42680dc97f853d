import { hasWildcard, matchesWildcard } from '@trailgate/layouts';
import { Companions, type Companion, type CompanionProgram } from '@trailgate/runtime';
import type { Context, Outcome } from '../context.ts';
import { forEach } from '../for-each.ts';

/** The groups that a command addresses. */
export interface Addressed {
  readonly program: CompanionProgram;
  /** A name or a wildcard. */
  readonly group: string;
}

export function selectCompanions({ node }: Context, { program, group }: Addressed): Companion[] {
  const companions = new Companions(node);
  if (!hasWildcard(group)) return [companions.get(group, program)];
  return companions.all(program).filter(({ name }) => matchesWildcard(group, name));
}

export async function forEachCompanion(
  context: Context,
  addressed: Addressed,
  work: (group: Companion) => string | Promise<string>,
): Promise<Outcome> {
  const selected = selectCompanions(context, addressed);
  if (selected.length > 0) return forEach(selected, work);
  return { lines: [`No ${addressed.program} group matches ${addressed.group}.`], data: [] };
}
