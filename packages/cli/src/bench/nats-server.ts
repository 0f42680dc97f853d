// A throw-away NATS server on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { Fault } from '@trailgate/diagnostics';
import { LOOPBACK } from '@trailgate/runtime';
import { freePort } from '../sandbox.ts';

/** Debian puts it where only root's PATH leads. */
export function findNatsServer(): string | undefined {
  return [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']
    .map((folder) => join(folder, 'nats-server'))
    .find(existsSync);
}

/** Lends `work` a server with every default, which keeps its streams in `folder`. */
export async function withNatsServer<T>(
  program: string,
  folder: string,
  work: (url: string, pid: number) => Promise<T>,
): Promise<T> {
  const port = await freePort();
  const args = ['--addr', LOOPBACK, '--port', `${port}`, '--jetstream', '--store_dir', folder];
  const child = spawn(program, args, { stdio: ['ignore', 'ignore', 'pipe'] });
  const ended = once(child, 'close');
  const stop = (): boolean => child.kill('SIGKILL');
  process.on('exit', stop);
  try {
    let log = '';
    const isReady = await new Promise<boolean>((resolve, reject) => {
      child.stderr.on('data', (text: Buffer) => {
        log += text.toString();
        if (log.includes('Server is ready')) resolve(true);
      });
      ended.then(() => resolve(false), reject);
    });
    if (!isReady || !child.pid) throw new Fault('bench', `nats-server has ended: ${log.trim()}`);
    return await work(`nats://${LOOPBACK}:${port}`, child.pid);
  } finally {
    process.off('exit', stop);
    stop();
    await ended;
  }
}
