import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { identify, isAlive, kill, Node } from '@trailgate/nsk-emulator';
import { ended, Runs } from '@trailgate/runtime';
import { Proxy } from './proxy.ts';

const SECRET = 'the secret of all tortured nodes';
const COLLECTOR_PORTS = 24;
const STORES = ['files', 'trails', 'control'];

/** One node, with the disk, the clock and the network that it has to live with. */
export class Site {
  /** What `install` gives it. */
  ddl = [];
  commands = [];
  globals = [];
  proxy = new Proxy();
  hoursAhead = 0;
  /** The node from inside the runner, while it is up. */
  node;
  /** What its processes are started under. */
  wrapper = [];
  #children = new Set();
  #managing;
  #eventsRead = 0;

  /** It listens on `${network}.1`, and others reach it through its proxy, on `${network}.2`. */
  constructor(name, { folder, programs, network, port }) {
    Object.assign(this, { name, programs, port, host: `${network}.1`, front: `${network}.2` });
    this.home = join(folder, name.toLowerCase());
    this.orders = `${this.home}-orders`;
    for (const path of [this.home, this.orders]) mkdirSync(path, { recursive: true });
  }

  async create() {
    const { host, port } = this;
    this.order('clock', '0');
    this.order('secret', SECRET);
    await this.run('nsk', [
      'init',
      '--node',
      this.name,
      '--secret-file',
      join(this.orders, 'secret'),
    ]);
    const ports = Array.from({ length: 1 + COLLECTOR_PORTS }, (_, index) => port + index);
    await this.proxy.listen(this.front, host, ports);
    const parameters = `PORT ${port}
      IPINTERFACE ${host}
      DYNAMICPORTLIST ${port + 1}-${ports.at(-1)}
      DYNAMICPORTREASSIGNDELAY 1
      AUTOSTART ER *
      AUTORESTART ER *, RETRIES 10000, WAITMINUTES 0.005
      PURGEOLDEXTRACTS *, USECHECKPOINTS
      CHECKMINUTES 0.25\n`;
    this.write('GGS.MGRPARM', parameters);
  }

  async install() {
    this.write('GGS.GLOBALS', this.globals.join('\n'));
    const create = ['ddl', '-', '--dict', '$DATA01.DICT', '--create'];
    if (this.ddl.length > 0) await this.run('nsk', create, this.ddl.join('\n'));
    await this.run('nsk', ['tmfcom', '-c', 'ALTER AUDITTRAIL MAT, FILESIZE 1']);
    await this.run('ggsci', [], this.commands.join('\n'));
  }

  pathOf(name) {
    return join(this.home, 'disk/DATA01', ...name.split('.'));
  }

  write(name, text, flag = 'w') {
    mkdirSync(dirname(this.pathOf(name)), { recursive: true });
    writeFileSync(this.pathOf(name), text, { flag });
  }

  /** For preload.cjs. */
  order(name, text) {
    writeFileSync(join(this.orders, 'draft'), text);
    renameSync(join(this.orders, 'draft'), join(this.orders, name));
  }

  start(program, args = []) {
    const script = join(this.programs, `${program}.js`);
    const [command, ...argv] = [
      ...this.wrapper,
      process.execPath,
      script,
      ...args,
      '--home',
      this.home,
    ];
    const NODE_OPTIONS = `--require ${JSON.stringify(resolve('test/torture/preload.cjs'))}`;
    const child = spawn(command, argv, {
      // So that Ctrl-C reaches only the runner, which then clears up.
      detached: true,
      env: { ...process.env, NODE_OPTIONS, TORTURE_ORDERS: this.orders },
    });
    const identity = identify(child.pid);
    this.#children.add(identity);
    let stderr = '';
    child.stderr.on('data', (text) => (stderr += text));
    child.stdin.on('error', () => {});
    const done = once(child, 'close').then(([code, signal]) => {
      this.#children.delete(identity);
      return { code, signal, stderr };
    });
    return { child, done };
  }

  async run(program, args, input = '') {
    const { child, done } = this.start(program, args);
    child.stdout.resume();
    child.stdin.end(input);
    const { code, stderr } = await done;
    if (code !== 0) throw new Error(`${program} ${args.join(' ')} on \\${this.name}: ${stderr}`);
  }

  open() {
    this.node ??= new Node(this.home, STORES);
    // Now, since opening waits for a writer, who may later be frozen.
    return [this.node.files.store, this.node.trail('$DATA01.GGSDAT.RT').store, this.node.control];
  }

  /** Runs Manager, and starts it again whenever it ends, as the host's service manager would. */
  boot() {
    this.open();
    const down = new AbortController();
    const running = (async () => {
      while (!down.signal.aborted) await this.start('gg-manager').done.then(() => setTimeout(100));
    })();
    this.#managing = { down, running };
  }

  /** Kills every process at once. */
  async halt() {
    this.#managing?.down.abort();
    for (let doomed = this.processes(); doomed.length > 0; doomed = this.processes()) {
      doomed.forEach(kill);
      for (const process of doomed) await ended(process, 10_000);
    }
    await this.#managing?.running;
  }

  async close() {
    await this.halt();
    const { node } = this;
    this.node = undefined;
    await node?.close();
  }

  get runs() {
    return new Runs(this.node.control);
  }

  /** The daemons that are starting or running, of those whose id starts so. */
  active(prefix) {
    const { runs } = this;
    return runs.all().filter(({ id }) => id.startsWith(prefix) && runs.active(id));
  }

  /** Manager is among the first. */
  processes() {
    const daemons = this.node ? this.runs.all().map(({ process }) => process) : [];
    return [...this.#children, ...daemons].filter(isAlive);
  }

  /** Does `work` at a moment when no process is writing to a store, or is still in its gate. */
  betweenWrites(work) {
    const stores = this.open();
    const locks = [
      ...stores.map((store) => (inner) => store.write(inner)),
      ...stores.map((store) => (inner) => store.environment.throughGate(inner)),
    ];
    return locks.reduceRight((inner, lock) => () => lock(inner), work)();
  }

  /** Sets how large a file its processes may write to, those to come included. */
  limitFiles(limit) {
    const flag = `--fsize=${limit}:unlimited`;
    this.wrapper = limit === 'unlimited' ? [] : ['prlimit', flag];
    const done = new Set();
    for (
      let next;
      (next = this.processes().find(({ pid }) => !done.has(pid)));
      done.add(next.pid)
    ) {
      try {
        execFileSync('prlimit', [flag, `--pid=${next.pid}`], { stdio: 'ignore' });
      } catch (error) {
        if (isAlive(next)) throw error;
      }
    }
  }

  /** The lines that its event log has gained since the last call. */
  news() {
    const path = join(this.home, 'log/LOGGGS');
    const log = existsSync(path) ? readFileSync(path) : Buffer.alloc(0);
    const [from, to] = [this.#eventsRead, log.lastIndexOf('\n') + 1];
    this.#eventsRead = to;
    // A full disk can leave part of a line.
    const lines = log
      .toString('utf8', from > to ? 0 : from, to)
      .match(/\{"level":(?!.*\{"level":).*\}$/gm);
    return (lines ?? []).map((line) => ({ site: this, ...JSON.parse(line) }));
  }
}
