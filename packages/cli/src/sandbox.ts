import { execFile } from 'node:child_process';
import { createHash, randomInt } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Interpreter } from '@trailgate/commands';
import { Fault } from '@trailgate/diagnostics';
import { parseFileName, parseNodeName } from '@trailgate/layouts';
import { createNode, kill, Node } from '@trailgate/nsk-emulator';
import { LOOPBACK, MANAGER_RUN, programPath, Runs } from '@trailgate/runtime';

/** Below the range from which hosts hand out ports of their own accord. */
const PORT_RANGE = [20_000, 32_000] as const;
/** The daemons are detached, so a closed terminal would not end them. */
const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;

/** A node that the demo or the benchmark has made for itself. */
export class SandboxNode {
  readonly runs: Runs;
  readonly ggsci: Interpreter;

  constructor(
    readonly node: Node,
    readonly port: number,
  ) {
    this.runs = new Runs(node.control);
    this.ggsci = new Interpreter(node);
  }

  /** The arguments with which Node runs `nsk` on this node. */
  nskArguments(...args: string[]): string[] {
    return [programPath('nsk'), ...args, '--home', this.node.home];
  }

  async createFiles(ddl: string): Promise<void> {
    const args = this.nskArguments('ddl', '-', '--dict', '$DATA01.DICT', '--create');
    const nsk = promisify(execFile)(process.execPath, args);
    nsk.child.stdin?.end(ddl);
    await nsk;
  }

  writeParameters(group: string, lines: readonly string[]): void {
    writeFileSync(this.node.textPath(parseFileName(`GGSPARM.${group}`)), `${lines.join('\n')}\n`);
  }

  records(file: string): Iterable<Buffer> {
    const { files } = this.node;
    return files.records(files.catalog.get(parseFileName(file)));
  }
}

/** Two nodes that trust each other, in a temporary folder. */
export class Sandbox {
  private readonly folder = mkdtempSync(join(tmpdir(), 'trailgate-'));
  private readonly nodes: SandboxNode[] = [];
  private isKept = false;

  /** Runs `work`. However that ends, the nodes are stopped and removed, unless it has kept them. */
  static async run<T>(
    work: (pair: { ny: SandboxNode; la: SandboxNode }, sandbox: Sandbox) => Promise<T>,
  ): Promise<T> {
    const sandbox = new Sandbox();
    const remove = (): void => sandbox.remove();
    const interrupted = (signal: NodeJS.Signals): never =>
      process.exit(128 + constants.signals[signal]);
    process.on('exit', remove);
    for (const signal of ENDING_SIGNALS) process.on(signal, interrupted);
    try {
      const ny = await sandbox.add('NY');
      return await work({ ny, la: await sandbox.add('LA', ny.node.secret) }, sandbox);
    } finally {
      process.off('exit', remove);
      for (const signal of ENDING_SIGNALS) process.off(signal, interrupted);
      remove();
      for (const { node } of sandbox.nodes) await node.close();
    }
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  /** Leaves the nodes running, and says where. */
  keep(): string {
    this.isKept = true;
    return this.folder;
  }

  private async add(name: string, secret?: string): Promise<SandboxNode> {
    const home = this.path(name.toLowerCase());
    const port = await freePort(this.nodes.map((other) => other.port));
    await createNode(home, { name: parseNodeName(name), port, secret });
    const added = new SandboxNode(new Node(home, ['control', 'files']), port);
    this.nodes.push(added);
    return added;
  }

  private remove(): void {
    if (this.isKept) return;
    // Managers first, or they would start the rest again.
    for (const run of this.nodes.map(({ runs }) => runs.get(MANAGER_RUN))) {
      if (run) kill(run.process);
    }
    for (const run of this.nodes.flatMap(({ runs }) => runs.all())) kill(run.process);
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }
}

export interface Fingerprint {
  readonly count: number;
  readonly sha256: string;
}

export function fingerprint(records: Iterable<Buffer>): Fingerprint {
  const hash = createHash('sha256');
  let count = 0;
  for (const record of records) {
    hash.update(record);
    count++;
  }
  return { count, sha256: hash.digest('hex') };
}

export function requireSame(file: string, source: Fingerprint, target: Fingerprint): void {
  if (source.sha256 === target.sha256) return;
  const counts = `${source.count} records against ${target.count}`;
  throw new Fault('differs', `${file} differs between source and target (${counts})`);
}

export async function freePort(taken: readonly number[] = []): Promise<number> {
  for (;;) {
    const port = randomInt(...PORT_RANGE);
    if (taken.includes(port)) continue;
    const server = createServer();
    try {
      await once(server.listen(port, LOOPBACK), 'listening');
      await once(server.close(), 'close');
      return port;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
    }
  }
}
