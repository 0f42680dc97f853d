// The two ways in which GGSCI begins: at a node's folder, or with a link to its Manager.
import { FaultList } from '@trailgate/diagnostics';
import { parseGroupName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import {
  openCommandLink,
  openHostLink,
  readCredential,
  UsageFault,
  type Address,
  type Asker,
} from '@trailgate/runtime';
import { localRunner, type Runner } from '../runner.ts';
import { kept, runRemotely } from './remote-system.ts';
import { Systems } from './systems.ts';

/** Other nodes are reached from here, with this node's secret. */
export function runnerAt(node: Node, asker: Asker): Runner {
  const via = { node: node.name };
  const routeTo = (system: string) => ({ link: kept(() => openHostLink(node, system)), via });
  return new Systems(localRunner(node, asker), routeTo, asker);
}

/** Other nodes are reached through this Manager, which vouches for the user. */
export async function runnerConnectedTo(
  hostAndPort: string,
  secretFile: string,
  asker: Asker,
): Promise<Runner> {
  const address = parseAddress(hostAndPort);
  const credential = readCredential(secretFile);
  const opened = await openCommandLink(address, credential);
  const link = kept(async () => (await openCommandLink(address, credential)).link, opened.link);
  let { groups } = await opened.link.request('survey', {});
  const first: Runner = {
    systems: opened.node,
    async fetchObeyFile(name) {
      const outcome = await runRemotely({ link }, asker, `OBEY ${name}`, undefined);
      FaultList.throwIfAny(outcome?.faults ?? []);
      return String(outcome?.data);
    },
    groups: () => groups.map(({ program, name }) => ({ program, name: parseGroupName(name) })),
    async run(line, place) {
      const outcome = await runRemotely({ link }, asker, line, place);
      if (/^\s*(ADD|DELETE)\b/i.test(line) && !outcome?.faults?.length) {
        ({ groups } = await (await link()).request('survey', {}));
      }
      return outcome;
    },
  };
  return new Systems(first, (system) => ({ link, system }), asker);
}

function parseAddress(text: string): Address {
  const [, bracketed, host = bracketed, port] = /^(?:\[(.+)\]|([^\s:]+)):(\d+)$/.exec(text) ?? [];
  if (host && Number(port) >= 1 && Number(port) <= 65535) return { host, port: Number(port) };
  throw new UsageFault(
    `--connect takes HOST:PORT, not "${text}"`,
    "PORT is that of the node's MGRPARM.",
  );
}
