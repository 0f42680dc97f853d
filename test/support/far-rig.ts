// A Rig on \NY whose Replicat can write to \LA. That node's Collector runs in the test's process too.
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { Listener, LOOPBACK } from '@trailgate/runtime';
import { scratchNode } from '../../packages/runtime/src/testing/scratch-node.ts';
import { LinkRig } from './link-rig.ts';
import { record, Rig, TARGET } from './rig.ts';

export const FAR = `\\LA.${TARGET}`;

/** `rig.far` is the other node. `rig.meddle` may rework what its Collector answers. */
export async function farRig(t, { farDdl = record(TARGET), ...options } = {}) {
  const rig = await Rig.create(t, options);
  const far = new LinkRig(await scratchNode(t, '\\LA'));
  copyFileSync(join(rig.node.home, 'secret'), join(far.node.home, 'secret'));
  if (farDdl) far.define(farDdl);
  const meddled = (handlers) =>
    Object.fromEntries(
      Object.entries(handlers).map(([type, answer]) => [
        type,
        (request) => (rig.meddle ? rig.meddle(type, () => answer(request)) : answer(request)),
      ]),
    );
  let collector = await far.collector(t, { meddle: meddled });
  const manager = await Listener.open({
    host: LOOPBACK,
    ports: [0],
    secret: () => far.node.secret,
    identity: { title: 'MANAGER', node: far.node.name },
    serve: () => ({ 'start-collector': () => ({ port: collector.port }) }),
    onTrouble() {},
  });
  t.teardown(() => manager.close());
  rig.write('GGS.GLOBALS', `HOST \\LA, ADDRESS ${LOOPBACK}, MGRPORT ${manager.address.port}`);
  return Object.assign(rig, {
    far,
    /** Cuts every link, until `reconnect`. */
    disconnect: () => collector.close(),
    async reconnect() {
      collector = await far.collector(t, { meddle: meddled });
    },
  });
}
