import { matchesFile, withNode, type FileName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import {
  Groups,
  mayBeOneDatabase,
  trailOf,
  type GroupContext,
  type GroupProgram,
} from '@trailgate/runtime';
import type { Copy } from './copy.ts';
import { describe, inspect, type Member, type Path } from './path.ts';
import { daemonOf, isRunning } from './waiting.ts';

/**
 * The running Extract that carries this target's own changes back to its source, if one does. A repair
 * would undo those that have yet to get there.
 */
export function returningExtract({ name, feeders }: Copy, path: Path): string | undefined {
  const { origin, hops, replicat } = path;
  const sources = feeders.map(({ stream }) => stream.source.name as FileName);
  const writesSource = ({ statements }: GroupContext<'replicat'>): boolean =>
    mayBeOneDatabase(statements, hops[0]?.extract.statements ?? []) &&
    statements.some(
      (each) =>
        each.name === 'MAP' &&
        sources.some((source) => matchesFile(each.options.TARGET.value, source)),
    );
  const readsTarget = ({ node, statements }: GroupContext<'extract'>): boolean =>
    mayBeOneDatabase(statements, replicat.statements) &&
    statements.some(
      (each) =>
        each.name === 'FILE' && matchesFile(each.source, withNode(node.name, name as FileName)),
    );
  const others = (node: Node, program: GroupProgram): Member[] => {
    const own = [replicat, ...hops.map(({ extract }) => extract)].map(describe);
    const members = new Groups(node).all().map((group) => ({ node, group }));
    return members.filter(
      (each) => each.group.program === program && !own.includes(describe(each)),
    );
  };
  const returning = others(replicat.node, 'EXTRACT').find(
    (each) =>
      !trailOf(each.group) && isRunning(daemonOf(each)) && readsTarget(inspect('extract', each)),
  );
  const isFedBack = (): boolean =>
    others(origin, 'REPLICAT').some((each) => writesSource(inspect('replicat', each)));
  return returning && isFedBack() ? describe(returning) : undefined;
}
