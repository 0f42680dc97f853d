// Throw-away NATS servers, each on loopback ports and in a folder of its own.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { jetstream, jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { parseStreamUrl } from '@trailgate/params';
import { findNatsServer } from '../../packages/cli/src/bench/nats-server.ts';
import { extentOf, tailOf } from '../../packages/streams/src/chain.ts';
import { Connection } from '../../packages/streams/src/connection.ts';
import { namesOf } from '../../packages/streams/src/names.ts';
import { Stream } from '../../packages/streams/src/stream.ts';
import { freePort, scratchFolder, until } from './programs.ts';

const UNPACKED = resolve('node_modules/.cache/nats-server');

/** Where there is apt, it takes the program out of the distribution's package, which needs no root. */
function unpack() {
  mkdirSync(dirname(UNPACKED), { recursive: true });
  const folder = mkdtempSync(`${UNPACKED}-`);
  const script = `apt-get download nats-server && dpkg -x *.deb . && mv usr/*bin/nats-server "$0"`;
  spawnSync('sh', ['-c', script, UNPACKED], { cwd: folder, timeout: 120_000 });
  rmSync(folder, { recursive: true });
  return [UNPACKED].find(existsSync);
}

const program = findNatsServer() ?? [UNPACKED].find(existsSync) ?? unpack();
const ABSENT = 'nats-server is not installed: put it on the PATH';

/** Tap's options for a test that needs a server. In CI, to have none is a failure. */
export const NEEDS_NATS = { skip: !program && !process.env.CI && ABSENT };

export class NatsServer {
  /** What it has logged since its latest start. */
  log = '';
  #child;
  #exited;
  #clients = [];

  constructor(t, port, settings) {
    this.port = port;
    this.url = `nats://127.0.0.1:${port}`;
    this.address = parseStreamUrl(this.url);
    this.folder = scratchFolder();
    const lines = [`listen: "127.0.0.1:${port}"`, `server_name: s${port}`, settings];
    writeFileSync(join(this.folder, 'server.conf'), lines.join('\n'));
    const abandon = () => this.#child?.kill('SIGKILL');
    process.on('exit', abandon);
    t.teardown(async () => {
      process.off('exit', abandon);
      await this.kill();
      rmSync(this.folder, { recursive: true, force: true });
    });
  }

  /** A running server, which is removed when the test `t` ends. `settings` are lines of its file. */
  static async start(t, settings = '') {
    const server = new NatsServer(t, await freePort(), settings);
    await server.start();
    return server;
  }

  /** Three that make a cluster. It may have yet to elect a leader. */
  static async cluster(t) {
    const ports = new Set();
    while (ports.size < 6) ports.add(await freePort());
    const [clients, peers] = [[...ports].slice(0, 3), [...ports].slice(3)];
    const routes = peers.map((port) => `"nats://127.0.0.1:${port}"`);
    const servers = clients.map((port, at) => {
      const cluster = `cluster { name: test, listen: "127.0.0.1:${peers[at]}", routes: [${routes}] }`;
      return new NatsServer(t, port, cluster);
    });
    await Promise.all(servers.map((server) => server.start()));
    return { servers, url: `nats://${clients.map((port) => `127.0.0.1:${port}`)}` };
  }

  async start() {
    if (!program) throw new Error(ABSENT);
    const args = ['--config', 'server.conf', '--jetstream', '--store_dir', this.folder];
    const child = spawn(program, args, { cwd: this.folder, stdio: ['ignore', 'ignore', 'pipe'] });
    [this.#child, this.#exited, this.log] = [child, once(child, 'close'), ''];
    child.stderr.setEncoding('utf8').on('data', (text) => (this.log += text));
    await until('NATS takes connections', () => {
      if (child.exitCode !== null) throw new Error(`NATS did not start:\n${this.log}`);
      return this.log.includes('Server is ready');
    });
  }

  async kill(signal = 'SIGKILL') {
    for (const client of this.#clients.splice(0)) await client.close();
    this.#child?.kill(signal);
    await this.#exited;
  }

  /** NATS's own client, as any application would use it. It ends with the server. */
  async client(options = {}) {
    const connection = await connect({ servers: this.url, reconnect: false, ...options });
    this.#clients.push(connection);
    const manager = await jetstreamManager(connection, { checkAPI: false });
    return { connection, manager, js: jetstream(connection) };
  }
}

/** A writer, and a `log` that knows where the stream ended when the writer last heard from it. */
export function watchedWriter(openWriter, { url, trail }) {
  let end;
  const look = () =>
    Connection.during(url, 'test', async (connection) => {
      const stream = new Stream(connection, namesOf(trail).stream);
      const tail = await tailOf(stream, await extentOf(stream));
      if (tail.lastSeq >= (end?.lastSeq ?? 0)) end = tail;
    });
  async function open(claim) {
    const writer = await openWriter(claim).finally(look);
    const append = (...given) => writer.append(...given).finally(look);
    return { state: writer.state, append, close: () => writer.close() };
  }
  return { open, log: { end: () => end.state.end } };
}
