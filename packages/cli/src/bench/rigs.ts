// A rig is a source, a target and what replicates between them, which last for one measurement.
import { connectPair, type Start, type Wiring } from '../pair.ts';
import { Sandbox, type SandboxNode } from '../sandbox.ts';
import { childrenCpuSeconds, cpuSeconds } from './cpu-time.ts';
import { FileSide } from './file-side.ts';
import type { Postgres, Server } from './postgres-server.ts';
import type { Side } from './side.ts';
import { preparePeer } from './subscription.ts';
import { TableSide } from './table-side.ts';

export interface Rig<S extends Side = Side, T extends Side = Side> {
  readonly source: S;
  readonly target: T;
  readonly pair: { readonly ny: SandboxNode; readonly la: SandboxNode };
  readonly sandbox: Sandbox;
  /** Call it while the source is quiet. */
  prepare(terms?: Partial<Wiring>): Promise<Start>;
  /** What each running process, or server, has used so far. */
  cpuSeconds(): Map<string, number>;
}

/** Builds a rig, lends it to `work`, and removes it. */
export type RigMaker<R = Rig> = <Result>(work: (rig: R) => Promise<Result>) => Promise<Result>;

type SideMaker<S> = (node: SandboxNode, servers: Map<string, Server>) => Promise<S>;

export function betweenFiles(fileCount = 1): RigMaker<Rig<FileSide, FileSide>> {
  const files = (node: SandboxNode): Promise<FileSide> => FileSide.create(node, fileCount);
  return rigOf(files, files);
}

export function filesToTable(postgres: Postgres): RigMaker {
  return rigOf((node) => FileSide.create(node), tableOf(postgres, 'target'));
}

export function betweenTables(postgres: Postgres): RigMaker<Rig<TableSide, TableSide>> {
  return rigOf(tableOf(postgres, 'source'), tableOf(postgres, 'target'));
}

/** The same servers, with PostgreSQL's own replication in Trailgate's place. */
export function peer(postgres: Postgres, flushes = false): RigMaker<Rig<TableSide, TableSide>> {
  return (work) =>
    betweenTables(postgres)((rig) =>
      work({
        ...rig,
        prepare: (terms) => preparePeer(rig.source, rig.target, { ...terms, flushes }),
      }),
    );
}

function tableOf(postgres: Postgres, role: 'source' | 'target'): SideMaker<TableSide> {
  return async (_node, servers) => {
    const server = await postgres.start(role === 'source' ? { wal_level: 'logical' } : {});
    servers.set(role === 'source' ? 'SourceServer' : 'TargetServer', server);
    return TableSide.create(server);
  };
}

function rigOf<S extends Side, T extends Side>(
  makeSource: SideMaker<S>,
  makeTarget: SideMaker<T>,
): RigMaker<Rig<S, T>> {
  return async (work) => {
    const servers = new Map<string, Server>();
    try {
      return await Sandbox.run(async (pair, sandbox) => {
        const source = await makeSource(pair.ny, servers);
        const target = await makeTarget(pair.la, servers);
        return work({
          ...{ source, target, pair, sandbox },
          prepare: (terms) => connectPair(pair, { source, target, ...terms }),
          cpuSeconds: () => costsOf([pair.ny, pair.la], servers),
        });
      });
    } finally {
      for (const server of servers.values()) await server.stop();
    }
  };
}

function costsOf(nodes: readonly SandboxNode[], servers: Map<string, Server>): Map<string, number> {
  const costs = new Map<string, number>();
  for (const { id, process } of nodes.flatMap(({ runs }) => runs.all())) {
    const program = id.charAt(0) + id.slice(1).replace(/ .*/, '').toLowerCase();
    costs.set(program, (costs.get(program) ?? 0) + cpuSeconds(process.pid));
  }
  for (const [name, { pid }] of servers) costs.set(name, childrenCpuSeconds(pid));
  return costs;
}
