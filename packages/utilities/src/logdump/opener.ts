// What the name of a file leads to.
import { existsSync, statSync } from 'node:fs';
import { Fault } from '@trailgate/diagnostics';
import { readTextAt } from '@trailgate/nsk-emulator';
import {
  parseFileName,
  readDefinitions,
  trailFileName,
  type TableDefinition,
  type TrailName,
} from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import { parseTrailNameOrPath } from '@trailgate/params';
import { HostFile, readTextFile } from '@trailgate/runtime';
import { BLOCK_HEADER_BYTES, OracleFile, OracleTables } from '@trailgate/trail-format';
import { BlockFile } from './block-file.ts';
import {
  attempt,
  hostBlocks,
  soundBlockAfter,
  startsBlock,
  storedBlocks,
} from './block-sources.ts';
import type { LogFile } from './entry.ts';
import { OracleLogFile } from './oracle-log-file.ts';
import { openStreamFile } from './stream-files.ts';

const NUMBER = /\d{9}$|\d{6}$/;
const GUARDIAN_NAME = /^[\\$][^/]*$/;

export class Opener {
  /** DECRYPT's. */
  key: Buffer | undefined;
  private definitions: TableDefinition[] = [];

  /**
   * @param home the node, if one is named
   * @param stream the URL of the NATS servers whose trails are meant, in place of the node's
   */
  constructor(
    private readonly home: Node | undefined,
    private readonly stream?: string,
  ) {}

  get node(): Node {
    if (this.home) return this.home;
    throw new Fault('no-node', 'no node is named', {
      remedy: 'Give --home DIR, or set TRAILGATE_HOME.',
    });
  }

  /** A file of the host comes first, then a trail of the node, then another file of the node. */
  open(name: string): LogFile {
    if (existsSync(name)) return this.hostFile(new HostFile(name));
    if (this.stream) return openStreamFile(this.stream, name, this.key);
    const stored = (this.home ?? GUARDIAN_NAME.test(name)) ? this.nodesFile(name) : undefined;
    if (stored) return stored;
    const remedy = this.home
      ? `${this.home.name} has no such trail, and the host no such file. Put a Guardian name in single quotes.`
      : 'Name a file of the host, or give --home for a trail of a node.';
    throw new Fault('no-file', `${name} does not exist`, { remedy });
  }

  /** The host's path for the name of a file that is to be written. */
  pathOf(name: string): string {
    return GUARDIAN_NAME.test(name) ? this.node.textPath(parseFileName(name)) : name;
  }

  addDefinitions(name: string): TableDefinition[] {
    const isHosts =
      existsSync(name) || name.includes('/') || !(this.home ?? GUARDIAN_NAME.test(name));
    const text = isHosts ? readTextAt(name) : readTextFile(this.node, parseFileName(name));
    if (text === undefined) throw new Fault('no-file', `${name} does not exist`);
    const tables = readDefinitions(text, name);
    this.definitions = [...tables, ...this.definitions];
    return tables;
  }

  private nodesFile(name: string): LogFile | undefined {
    const { node } = this;
    const [, stem = name, digits] = /^(.+)(\d{6})$/.exec(name) ?? [];
    const trail = attempt(() => parseTrailNameOrPath(stem));
    if (!(trail instanceof Fault) && node.trail(trail).log.end().rba > 0) {
      const { log } = node.trail(trail);
      const file = this.trailFile(node.local(trail), digits ? Number(digits) : log.firstSeqno());
      if (file) return file;
      const [first, last] = [log.firstSeqno(), log.end().seqno].map((n) => trailFileName(trail, n));
      throw new Fault('no-file', `${name} does not exist`, {
        remedy: `Its trail runs from ${first} to ${last}.`,
      });
    }
    // The number of a file in a series may make its name too long for Guardian.
    for (const [given, suffix] of [
      [name, ''],
      [stem, digits ?? '000000'],
    ] as const) {
      const file = attempt(() => parseFileName(given));
      if (file instanceof Fault || !existsSync(node.textPath(file) + suffix)) continue;
      return this.hostFile(new HostFile(node.textPath(file) + suffix, file + suffix));
    }
    return undefined;
  }

  private trailFile(trail: TrailName, seqno: number): LogFile | undefined {
    const { log } = this.node.trail(trail);
    if (seqno < log.firstSeqno() || seqno > log.end().seqno) return undefined;
    const next = (): LogFile | undefined => this.trailFile(trail, seqno + 1);
    return new BlockFile(storedBlocks(this.node, trail, seqno), this.key, next);
  }

  private hostFile(host: HostFile, previous?: OracleLogFile): LogFile {
    const next = (from?: OracleLogFile): LogFile | undefined => {
      const [path, name] = [successorOf(host.path), successorOf(host.name)];
      const isThere = path !== host.path && existsSync(path);
      return isThere ? this.hostFile(new HostFile(path, name), from) : undefined;
    };
    if (statSync(host.path).isDirectory()) {
      throw new Fault('not-a-trail', `${host.name} is a folder`, { remedy: 'Name a file in it.' });
    }
    const header = host.isOracleTrail && OracleFile.headerOf(host);
    if (header) {
      const file = new OracleFile(host, header, new OracleTables(this.definitions));
      const opened: OracleLogFile = new OracleLogFile(host, file, () => next(opened), previous);
      return opened;
    }
    const blocks = hostBlocks(host);
    if (startsBlock(host.read(0, BLOCK_HEADER_BYTES)) || soundBlockAfter(blocks, 0)) {
      return new BlockFile(blocks, this.key, next);
    }
    throw new Fault('not-a-trail', `${host.name} is no trail, or lacks a whole header`, {
      remedy:
        'Logdump reads what Extract writes with no FORMAT, and trails of GoldenGate 10.0 or later. Copy them in binary.',
    });
  }
}

function successorOf(name: string): string {
  return name.replace(NUMBER, (digits) => String(Number(digits) + 1).padStart(digits.length, '0'));
}
