import { matchesWildcard, nodeOf, withoutNode, type NodeName } from '@trailgate/layouts';
import type { Run } from '@trailgate/runtime';

/** The processes that a line of MGRPARM is about. */
export interface Selection {
  /** Without one, any kind. */
  readonly kind: string | undefined;
  /** A group's or a process's name, perhaps with wildcards. */
  readonly processes: string;
}

/** A daemon goes by its id, such as `EXTRACT EXTCARD`, and also by its process name. */
export function selects(
  node: NodeName,
  { kind = '*', processes }: Selection,
  { id, name }: Pick<Run, 'id' | 'name'>,
): boolean {
  if ((nodeOf(processes) ?? node) !== node) return false;
  const wanted = withoutNode(processes);
  const hasName = name !== undefined && wanted.startsWith('$') && matchesWildcard(wanted, name);
  return (kind === 'ER' ? ['EXTRACT', 'REPLICAT'] : [kind]).some((each) =>
    matchesWildcard(`${each} ${hasName ? '*' : wanted}`, id),
  );
}
