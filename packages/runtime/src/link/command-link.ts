import { Fault } from '@trailgate/diagnostics';
import { withoutNode } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import { reachableHost } from './hosts.ts';
import { Link } from './link.ts';
import { formatAddress, type Address, type Credential } from './tls.ts';

/** Well within the silence after which a link gives up, since a command may wait for hours. */
const PULSE_MS = 20_000;

/** A link to a Manager, for commands. */
export async function openCommandLink(
  address: Address,
  credential: Credential,
): Promise<{ link: Link; node: string }> {
  const { link, peer } = await Link.open(address, credential).catch((error: unknown) => {
    if (!(error instanceof Fault && error.code === 'link-down')) throw error;
    const remedy = 'Check that Manager runs there, and that its IPINTERFACE is this address.';
    throw new Fault(error.code, error.problem, { ...error.details, remedy });
  });
  if (peer.title !== 'MANAGER') {
    link.close();
    throw new Fault('wrong-peer', `${formatAddress(address)} is ${peer.title}, and no Manager`, {
      remedy: 'Give the PORT of MGRPARM.',
    });
  }
  const pulse = setInterval(() => void link.request('clock', {}).catch(() => undefined), PULSE_MS);
  link.lost.addEventListener('abort', () => clearInterval(pulse.unref()));
  return { link, node: peer.node };
}

/** The same to a node that HOST declares, which must be what HOST says that it is. */
export async function openHostLink(node: Node, name: string): Promise<Link> {
  const { manager, installation } = reachableHost(node, name);
  const { link, node: found } = await openCommandLink(manager, node.secret);
  const remedy = `Correct HOST ${name} in the GLOBALS of ${node.name}.`;
  try {
    if (found !== name) {
      throw new Fault('wrong-peer', `${formatAddress(manager)} is ${found}, not ${name}`, {
        remedy,
      });
    }
    const actual = installation && (await link.request('survey', {})).installation;
    if (!installation || withoutNode(installation) === actual) return link;
    const problem = `${name} is installed in ${actual}, not in ${installation}`;
    throw new Fault('wrong-peer', problem, { remedy });
  } catch (error) {
    link.close();
    throw error;
  }
}
