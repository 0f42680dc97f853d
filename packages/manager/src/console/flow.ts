// What feeds each daemon of a node and what it feeds, as its definition and parameters say.
import type { Arrow, Box, DaemonBox, EndBox, Flow, TrailBox } from '@trailgate/console';
import { withoutUrlPasswords } from '@trailgate/diagnostics';
import { nodeOf, withoutNode, type TrailName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import type { Statement, StatementOf, StreamUrl } from '@trailgate/params';
import {
  DEFAULT_COLLECTOR_PORT,
  formatAddress,
  hostsOf,
  oracleTrailOf,
  streamOf,
  TrailReaders,
  trailOf,
  type Group,
} from '@trailgate/runtime';
import { statementsOf, type Daemon } from './daemons.ts';
import { extentOf } from './sizes.ts';
import { idOfStream, placeOfStream } from './streams.ts';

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
  const trails = group.trails.map(({ kind, name }) => {
    const at = statements.findIndex((each) => each.name === 'RMTTRAIL' && each.trail === name);
    return kind === 'RMTTRAIL' ? remoteTrailAt(node, name, statements, at) : trailBox(node, name);
  });
  const others = statements.flatMap((statement, at): Box | Box[] => {
    const host = (): string => placeOf(node, hostAt(statements, at));
    switch (statement.name) {
      case 'EXTFILE':
        return endBox('target', node.name, 'Output file', [statement.file]);
      case 'RMTFILE':
        return endBox('target', host(), 'Output file', [statement.file]);
      case 'RMTBATCH':
        return endBox('target', host(), 'Output file', [statement.destination]);
      case 'RMTTASK':
        return daemonBox(host(), { program: 'REPLICAT', name: statement.options.GROUP.value });
      default:
        return [];
    }
  });
  const files = statements.flatMap((each) => (each.name === 'FILE' ? [each.source] : []));
  const database = statements.findLast((each) => each.name === 'SOURCEDB');
  return { inputs: inputsOf(node, group, files, database?.url), outputs: [...trails, ...others] };
}

function hostAt(statements: readonly Statement[], at: number): StatementOf<'RMTHOST'> | undefined {
  return statements.slice(0, at).findLast((each) => each.name === 'RMTHOST');
}

function remoteTrailAt(
  node: Node,
  name: TrailName,
  statements: readonly Statement[],
  at: number,
): Box {
  const remote = hostAt(statements, at);
  const place = placeOf(node, remote);
  if (typeof remote?.host !== 'object') return trailBox(node, name, place);
  const firstEntry = statements.findIndex((each, index) => index > at && each.name === 'FILE');
  const isJson = statements.slice(0, firstEntry).some((each) => each.name === 'FORMATJSON');
  return isJson
    ? endBox('target', place, 'JSON on NATS', [name])
    : streamBox(node, remote.host, name);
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
  const [trail, stream, oracleTrail] = [trailOf(group), streamOf(group), oracleTrailOf(group)];
  if (trail) return [trailBox(node, trail)];
  if (stream) return [streamBox(node, stream.url, stream.trail)];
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

function streamBox(node: Node, url: StreamUrl, name: TrailName): TrailBox {
  const id = idOfStream(url, name);
  const shownBy = { node: node.name, trail: id };
  return { kind: 'trail', id, place: placeOfStream(url), name, isStream: true, shownBy };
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
function placeOf(node: Node, remote: StatementOf<'RMTHOST'> | undefined): string {
  if (!remote) return 'another node';
  const { host, options } = remote;
  if (typeof host !== 'string') return placeOfStream(host);
  const port = (options.MGRPORT ?? options.PORT)?.value ?? DEFAULT_COLLECTOR_PORT;
  const known = hostsOf(node).find(
    ({ manager }) => manager?.host === host && manager.port === port,
  );
  return known?.name ?? formatAddress({ host, port });
}

/** `host:port/db`, and never a user, a password or a setting. */
function databaseIn(url: string): string {
  return withoutUrlPasswords(url)
    .replace(/\?.*/, '')
    .replace(/^\w+:\/\/(.*@)?/, '');
}
