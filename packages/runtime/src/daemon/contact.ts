import { Fault } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import { Link } from '../link/link.ts';
import type { MessageType, Reply, Request } from '../link/messages.ts';
import { localAddress } from '../link/tls.ts';
import { MANAGER_RUN, type Run } from '../registry/runs.ts';

/** Opens a link to a daemon of this node. */
export async function contact(node: Node, run: Run, signal?: AbortSignal): Promise<Link> {
  if (!run.address)
    throw new Fault('link-down', `${run.id} is still starting`, { remedy: 'Try again shortly.' });
  const address = localAddress(run.address);
  const { link, peer } = await Link.open(address, node.secret, signal).catch((error: unknown) => {
    throw naming(run, error);
  });
  if (peer.pid === run.process.pid) return link;
  link.close();
  throw new Fault('link-down', `${run.id} has gone, and ${peer.title} has its port`);
}

/** Makes one request of a daemon of this node. */
export async function ask<T extends MessageType>(
  node: Node,
  run: Run,
  [type, request]: readonly [T, Request<T>],
  signal?: AbortSignal,
): Promise<Reply<T>> {
  const link = await contact(node, run, signal);
  const close = (): void => link.close();
  signal?.addEventListener('abort', close);
  try {
    return await link.request(type, request);
  } catch (error) {
    throw naming(run, error);
  } finally {
    signal?.removeEventListener('abort', close);
    close();
  }
}

/** A link knows only an address. The operator needs to hear whose it is. */
function naming({ id, process }: Run, error: unknown): unknown {
  if (!(error instanceof Fault && error.code === 'link-down')) return error;
  const ending = id === MANAGER_RUN ? 'STOP MANAGER !' : `KILL ${id}`;
  const remedy = `Try again, or end it with ${ending} and start it afresh, which loses nothing.`;
  const place = `${id}, process ${process.pid}`;
  return new Fault(error.code, error.problem, { remedy, ...error.details, place });
}
