import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Fault } from '@trailgate/diagnostics';
import { LOOPBACK, programPath } from '@trailgate/runtime';
import { freePort, type SandboxNode } from '../sandbox.ts';

const POLL_MS = 20;

/** Runs `work` with the port of a static Collector on `node`, which is a round trip away. */
export async function withCollector<T>(
  { node }: SandboxNode,
  roundTripMs: number,
  work: (port: number) => Promise<T>,
): Promise<T> {
  const port = await freePort();
  const args = [programPath('gg-collector'), '--home', node.home, '-p', String(port)];
  const collector = spawn(process.execPath, args, { stdio: 'ignore' });
  const end = (): boolean => collector.kill('SIGKILL');
  process.prependListener('exit', end);
  const relay = createServer({ noDelay: true }, (near) => {
    const far = connect({ host: LOOPBACK, port, noDelay: true });
    forward(near, far, roundTripMs / 2);
    forward(far, near, roundTripMs / 2);
  });
  try {
    while (!(await isListening(port))) {
      if (collector.exitCode !== null) throw new Fault('cannot-start', 'Collector did not start');
      await sleep(POLL_MS);
    }
    if (roundTripMs === 0) return await work(port);
    const relayPort = await freePort();
    await once(relay.listen(relayPort, LOOPBACK), 'listening');
    return await work(relayPort);
  } finally {
    process.off('exit', end);
    end();
    relay.close();
  }
}

/** Timers of one length fire in order. */
function forward(from: Socket, to: Socket, delayMs: number): void {
  from.on('data', (bytes) => setTimeout(() => to.write(bytes), delayMs));
  from.on('close', () => setTimeout(() => to.destroy(), delayMs));
  from.on('error', () => undefined);
}

async function isListening(port: number): Promise<boolean> {
  const socket = connect(port, LOOPBACK);
  try {
    await once(socket, 'connect');
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}
