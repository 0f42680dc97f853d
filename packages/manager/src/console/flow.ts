// What feeds each daemon of a node and what it feeds, as its definition and parameters say.
import type { Arrow, Box, DaemonBox, EndBox, Flow, TrailBox } from '@trailgate/console';
import { nodeOf, withoutNode, type TrailName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import type { StatementOf } from '@trailgate/params';
import {
  DEFAULT_COLLECTOR_PORT,
  formatAddress,
  hostsOf,
  oracleTrailOf,
  TrailReaders,
  trailOf,
  type Group,
} from '@trailgate/runtime';
import { statementsOf, type Daemon } from './daemons.ts';
import { extentOf } from './sizes.ts';

/** How a trail names its writer, and its readers on other nodes. */
const CLAIMANT = /^(\w+) (\S+) on (\\\w+)$/;

interface Ends {
  readonly inputs: readonly Box[];
  readonly outputs: readonly Box[];
}

/** A box may come more than once. The page makes one of those that share an id. */
export function flowOf(node: Node, daemons: readonly Daemon[]): Flow {
  const [boxes, arrows]: [Box[], Arrow[]] = [[], []];
  const join = (middle: Box, { inputs, outputs }: Ends): void => {
    boxes.push(...inputs, middle, ...outputs);
    arrows.push(...inputs.map(({ id }) => ({ from: id, to: middle.id })));
    arrows.push(...outputs.map(({ id }) => ({ from: middle.id, to: id })));
  };
  for (const daemon of daemons) join(daemonBox(node.name, daemon), endsOf(node, daemon));
  const needs = new TrailReaders(node).needs();
  for (const trail of node.trailNames()) {
    const readers = needs.filter((need) => need.trail === trail);
    const inputs = farDaemon(node, node.trail(trail).tenure?.holder.name);
    const outputs = readers.flatMap(({ reader }) => farDaemon(node, reader));
    join(trailBox(node, trail), { inputs, outputs });
  }
  return { boxes, arrows };
}

export function daemonBox(
  place: string,
  { program, name }: { program: string; name: string },
): DaemonBox {
  const daemon = program === 'MANAGER' ? program : `${program} ${name}`;
  return { kind: 'daemon', id: `${place} ${daemon}`, place, daemon, program, name };
}

function farDaemon(node: Node, claimant = ''): DaemonBox[] {
  const [, program, name, place] = CLAIMANT.exec(claimant) ?? [];
  if (!program || !name || !place || place === node.name) return [];
  return [daemonBox(place, { program, name })];
}

function endsOf(node: Node, daemon: Daemon): Ends {
  const { program, group, log } = daemon;
  if (group) return (program === 'EXTRACT' ? ofExtract : ofReplicat)(node, daemon, group);
  if (log) {
    const files = log.entries.map((entry) => entry.files);
    const inputs = [endBox('source', node.name, 'Bound programs', files)];
    return { inputs, outputs: [trailBox(node, log.trail)] };
  }
  if (program !== 'SYNCFILE') return { inputs: [], outputs: [] };
  const dups = statementsOf(node, daemon, 'syncfile').filter((each) => each.name === 'DUP');
  const files = (kind: EndBox['kind'], pattern: string, title: string): EndBox =>
    endBox(kind, nodeOf(pattern) ?? node.name, title, [withoutNode(pattern)]);
  return {
    inputs: dups.map(({ source }) => files('source', source, 'Whole files')),
    outputs: dups.map(({ options }) => files('target', options.TARGET.value, 'Copies')),
  };
}

function ofExtract(node: Node, daemon: Daemon, group: Group): Ends {
  const statements = statementsOf(node, daemon, 'extract');
  const outputs: Box[] = [];
  const placeOfTrail = new Map<string, string>();
  let host = 'another node';
  for (const statement of statements) {
    const file = (place: string, name: string): number =>
      outputs.push(endBox('target', place, 'Output file', [name]));
    if (statement.name === 'RMTHOST') host = placeOf(node, statement);
    else if (statement.name === 'RMTTRAIL') placeOfTrail.set(statement.trail, host);
    else if (statement.name === 'EXTFILE') file(node.name, statement.file);
    else if (statement.name === 'RMTFILE') file(host, statement.file);
    else if (statement.name === 'RMTBATCH') file(host, statement.destination);
    else if (statement.name === 'RMTTASK') {
      outputs.push(daemonBox(host, { program: 'REPLICAT', name: statement.options.GROUP.value }));
    }
  }
  const trails = group.trails.map(({ kind, name }) =>
    trailBox(node, name, kind === 'RMTTRAIL' ? (placeOfTrail.get(name) ?? host) : undefined),
  );
  const files = statements.flatMap((each) => (each.name === 'FILE' ? [each.source] : []));
  const database = statements.findLast((each) => each.name === 'SOURCEDB');
  return { inputs: inputsOf(node, group, files, database?.url), outputs: [...trails, ...outputs] };
}

function ofReplicat(node: Node, daemon: Daemon, group: Group): Ends {
  const statements = statementsOf(node, daemon, 'replicat');
  const url = statements.findLast((each) => each.name === 'TARGETDB')?.url;
  const outputs = statements
    .flatMap((each) => (each.name === 'MAP' ? [each.options.TARGET.value] : []))
    .map((target) =>
      url
        ? endBox('target', databaseIn(url), 'PostgreSQL', [target])
        : endBox('target', nodeOf(target) ?? node.name, 'Files and tables', [withoutNode(target)]),
    );
  return { inputs: inputsOf(node, group, []), outputs };
}

function inputsOf(node: Node, group: Group, files: readonly string[], url?: string): Box[] {
  const { source } = group;
  const here = (title: string, names = files): Box[] => [endBox('source', node.name, title, names)];
  const [trail, oracleTrail] = [trailOf(group), oracleTrailOf(group)];
  if (trail) return [trailBox(node, trail)];
  if (oracleTrail) return here('GoldenGate trail', [oracleTrail]);
  const database = source.kind === 'postgres' ? source.database : url;
  if (database) return [endBox('source', databaseIn(database), 'PostgreSQL', files)];
  if (source.kind === 'audit') return here('TMF audit');
  if (source.kind === 'files') return here('Growing files', [source.first]);
  if (source.kind === 'load') return here('Snapshot');
  return source.kind === 'task' && source.reads?.file ? here('File', [source.reads.file]) : [];
}

function trailBox(
  node: Node,
  trail: TrailName,
  place: string = nodeOf(trail) ?? node.name,
): TrailBox {
  const name = withoutNode(trail);
  const box = { kind: 'trail', id: `${place} ${name}`, place, name } as const;
  if (place !== node.name) return box;
  return { ...box, shownBy: { node: place, trail: name }, extent: extentOf(node.trail(trail).log) };
}

function endBox(
  kind: EndBox['kind'],
  place: string,
  title: string,
  names: readonly string[],
): EndBox {
  return { kind, id: `${place} ${kind} ${title}`, place, title, names };
}

/** The name that GLOBALS has for the node, or else its address. */
function placeOf(node: Node, { host, options }: StatementOf<'RMTHOST'>): string {
  const port = (options.MGRPORT ?? options.PORT)?.value ?? DEFAULT_COLLECTOR_PORT;
  const known = hostsOf(node).find(
    ({ manager }) => manager?.host === host && manager.port === port,
  );
  return known?.name ?? formatAddress({ host, port });
}

/** `host:port/db`, and never a user, a password or a setting. */
function databaseIn(url: string): string {
  return url.replace(/^\w+:\/\/(.*@)?/, '').replace(/\?.*/, '');
}
