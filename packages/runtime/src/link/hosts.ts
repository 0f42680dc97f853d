// The other nodes that GLOBALS declares with HOST.
import { Fault } from '@trailgate/diagnostics';
import type { NodeName, SubvolumeName } from '@trailgate/layouts';
import { DEFAULT_MANAGER_PORT, type Node } from '@trailgate/nsk-emulator';
import { readGlobals } from '../parameter-files.ts';
import type { Address } from './tls.ts';

export interface Host {
  readonly name: NodeName;
  readonly number: number | undefined;
  readonly installation: SubvolumeName | undefined;
  readonly manager: Address | undefined;
}

/** Several HOST lines for one node add up, and of each option the last counts. */
export function hostsOf(node: Node): Host[] {
  const hosts = new Map<NodeName, Host>();
  const lines = readGlobals(node).statements.filter((each) => each.name === 'HOST');
  for (const name of new Set(lines.map((line) => line.node))) {
    const { NODENUM, GGSSUBVOL, ADDRESS, MGRPORT } = lines
      .filter((line) => line.node === name)
      .reduce((all, { options }) => ({ ...all, ...options }), {} as (typeof lines)[0]['options']);
    const twin = NODENUM && [...hosts.values()].find(({ number }) => number === NODENUM.value);
    if (twin) {
      throw new Fault('bad-host', `${twin.name} has the number ${NODENUM.value} already`, {
        place: NODENUM.place,
        remedy: 'Give each node a number of its own.',
      });
    }
    const manager = ADDRESS && {
      host: ADDRESS.value,
      port: MGRPORT?.value ?? DEFAULT_MANAGER_PORT,
    };
    hosts.set(name, { name, number: NODENUM?.value, installation: GGSSUBVOL?.value, manager });
  }
  return [...hosts.values()];
}

/** @param problem what to say if GLOBALS does not tell how that node's Manager is reached */
export function reachableHost(
  node: Node,
  name: string,
  problem = `the GLOBALS of ${node.name} has no address for ${name}`,
): Host & { manager: Address } {
  const host = hostsOf(node).find((each) => each.name === name);
  if (host?.manager) return { ...host, manager: host.manager };
  throw new Fault('unknown-node', problem, {
    remedy: `Add to GLOBALS: HOST ${name}, ADDRESS <host>, MGRPORT <port>`,
  });
}
