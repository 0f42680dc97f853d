// The daemons that bring a source's changes to a Replicat's trail.
import { Fault } from '@trailgate/diagnostics';
import { selectionFor, type Selection } from '@trailgate/extract';
import { nodeOf, withoutNode, type TrailName } from '@trailgate/layouts';
import type { LogDefinition, Node, TrailStorage } from '@trailgate/nsk-emulator';
import {
  Groups,
  Journal,
  Loggers,
  readGroup,
  streamOf,
  titleOf,
  trailOf,
  type Group,
  type GroupContext,
} from '@trailgate/runtime';

/** An Extract, as it writes one trail. */
export interface Hop {
  readonly extract: GroupContext<'extract'>;
  readonly trail: TrailStorage;
  readonly selection: Selection;
}

interface Upstream {
  /** The node where the changes are captured: by this Logger, or else by the first hop. */
  readonly origin: Node;
  readonly log: LogDefinition | undefined;
  readonly hops: readonly Hop[];
}

export interface Path extends Upstream {
  readonly replicat: GroupContext<'replicat'>;
  readonly trail: TrailStorage;
}

export interface Member {
  readonly node: Node;
  readonly group: Group;
}

/** Follows the trails back from the Replicat, through any of `nodes`. */
export function findPath(target: Node, name: string, nodes: readonly Node[]): Path {
  const upstreamOf = (reader: Member, seen: readonly string[]): Upstream => {
    const { trail, holder } = inputOf(reader, nodes);
    const log = new Loggers(holder).all().find((each) => each.trail === trail.name);
    if (log) return { origin: holder, log, hops: [] };
    const { writer, binding } = writerOf(trail, holder, nodes);
    if (seen.includes(describe(writer))) throw cannot(`${describe(writer)} reads what it writes`);
    const extract = inspect('extract', writer);
    const before = trailOf(writer.group)
      ? upstreamOf(writer, [...seen, describe(writer)])
      : { origin: writer.node, log: undefined, hops: [] };
    const hop = { extract, trail, selection: selectionFor(extract, binding) };
    return { ...before, hops: [...before.hops, hop] };
  };
  const member = { node: target, group: new Groups(target).get(name, 'REPLICAT') };
  const { trail } = inputOf(member, nodes);
  return { ...upstreamOf(member, []), replicat: inspect('replicat', member), trail };
}

/** Reads a group's parameters, and leaves its report and its run alone. */
export function inspect<K extends 'extract' | 'replicat'>(
  kind: K,
  member: Member,
): GroupContext<K> {
  const { signal } = new AbortController();
  const journal = new Journal(member.node, 'compare');
  const life = { journal, nowMs: Date.now, stopping: signal, halting: signal, stop: () => {} };
  return readGroup(kind, member.node, member.group, life);
}

export function describe({ node, group }: Member): string {
  return `${titleOf(group)} on ${node.name}`;
}

export function cannot(problem: string, remedy?: string): Fault {
  return new Fault('cannot-compare', problem, { remedy });
}

function inputOf(reader: Member, nodes: readonly Node[]): { trail: TrailStorage; holder: Node } {
  if (streamOf(reader.group)) {
    throw cannot(`${describe(reader)} reads a trail on NATS, which compare cannot follow`);
  }
  const name = trailOf(reader.group);
  if (!name)
    throw cannot(`${describe(reader)} reads no trail`, 'Name the Replicat of the changes.');
  const far = nodeOf(name);
  const holder = far ? nodes.find((node) => node.name === far) : reader.node;
  if (holder) return { trail: holder.trail(name), holder };
  const remedy = "Give that node's folder in --source, or for a pump in --via.";
  throw cannot(`${describe(reader)} reads a trail on ${far}`, remedy);
}

/** An RMTTRAIL does not say which node it is on, so the trail's own record of its writer decides. */
function writerOf(
  trail: TrailStorage,
  holder: Node,
  nodes: readonly Node[],
): { writer: Member; binding: TrailName } {
  const claim = trail.tenure?.holder;
  const writers = nodes
    .filter(({ id }) => !claim || claim.nodeId === id)
    .flatMap((node) =>
      new Groups(node)
        .all()
        .flatMap((group) =>
          group.trails
            .filter(
              ({ name, kind }) =>
                withoutNode(name) === trail.name && (kind === 'RMTTRAIL' || node === holder),
            )
            .map(({ name }) => ({ writer: { node, group }, binding: name })),
        ),
    );
  const found = writers.find(({ writer }) => describe(writer) === claim?.name) ?? writers[0];
  if (found) return found;
  throw cannot(
    `no Extract on these nodes writes ${trail.name}`,
    claim
      ? `It was written by ${claim.name}. Give that node's folder in --source, or for a pump in --via.`
      : "Add one, or if it is a pump, give its node's folder in --via.",
  );
}
