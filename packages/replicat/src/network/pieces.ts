// Where the records of a target are kept.
import { isDeepStrictEqual } from 'node:util';
import { nodeOf, withNode, type FileName, type NodeName } from '@trailgate/layouts';
import {
  FileError,
  keyOf,
  keyRangeOf,
  partitionNames,
  type FileDefinition,
  type Node,
} from '@trailgate/nsk-emulator';
import type { Branches } from '@trailgate/runtime';

/** One partition of a target, or all of one that has none. */
export interface Piece {
  readonly node: NodeName;
  /** The file that holds it there. */
  readonly file: FileDefinition;
  /** It has the keys from `low` up to `high`. */
  readonly low: Buffer | undefined;
  readonly high: Buffer | undefined;
}

const SHARED_BY_PARTITIONS = ['type', 'key', 'hasSyskey', 'recordSizeBytes', 'audited'] as const;

/** Opens targets on any node, and remembers the pieces of each. */
export class Pieces {
  /** The targets on other nodes that it has opened. */
  readonly farNames = new Set<FileName>();
  private readonly opened = new WeakMap<FileDefinition, readonly [Piece, ...Piece[]]>();

  constructor(
    private readonly home: Node,
    private readonly links: Pick<Branches, 'ask'>,
  ) {}

  /** A file of another node has that in its name. Throws a FileError if any piece is lacking. */
  async open(name: FileName): Promise<FileDefinition> {
    const node = nodeOf(name) ?? this.home.name;
    const file =
      node === this.home.name ? this.home.files.catalog.get(name) : await this.find(name);
    if (!file) throw new FileError(11, name, `Make it on ${node}.`);
    if (node !== this.home.name) this.farNames.add(name);
    const secondaries: Piece[] = [];
    for (const [at, partition] of partitionNames(file).entries()) {
      const far = nodeOf(partition);
      const holder = far ? await this.openPartition(partition, file) : file;
      secondaries.push({ node: far ?? node, file: holder, ...keysOf(file, at + 1) });
    }
    this.opened.set(file, [{ node, file, ...keysOf(file, 0) }, ...secondaries]);
    return file;
  }

  /** In the order of their keys. */
  of(file: FileDefinition): readonly [Piece, ...Piece[]] {
    const pieces = this.opened.get(file);
    if (!pieces) throw new Error(`${file.name} has not been opened`);
    return pieces;
  }

  spansNodes(file: FileDefinition): boolean {
    const pieces = this.of(file);
    return pieces.some(({ node }) => node !== pieces[0].node);
  }

  /** A piece of the file that holds this record. */
  holding(file: FileDefinition, record: Buffer): Piece {
    const pieces = this.of(file);
    if (!this.spansNodes(file)) return pieces[0];
    const key = keyOf(file, record);
    return pieces.findLast(({ low }) => low && low.compare(key) <= 0) ?? pieces[0];
  }

  private async openPartition(name: FileName, primary: FileDefinition): Promise<FileDefinition> {
    const file = await this.find(name);
    const isAlike =
      file?.alternateKeys.length === 0 &&
      file.partitions.length === 0 &&
      isDeepStrictEqual(file.layout?.fields, primary.layout?.fields) &&
      SHARED_BY_PARTITIONS.every((each) => isDeepStrictEqual(file[each], primary[each]));
    if (isAlike) return file;
    const shape = `with the key, records and auditing of ${primary.name}`;
    throw new FileError(3, name, `Make it there ${shape}, and no partitions or alternate keys.`);
  }

  private async find(name: FileName): Promise<FileDefinition | undefined> {
    const node = nodeOf(name) ?? this.home.name;
    if (node === this.home.name) return this.home.files.catalog.find(name);
    const { json } = await this.links.ask(node, 'part-file', { name });
    if (json === undefined) return undefined;
    return { ...(JSON.parse(json) as FileDefinition), name: withNode(node, name) };
  }
}

function keysOf(file: FileDefinition, partition: number): Pick<Piece, 'low' | 'high'> {
  const { low, high } = keyRangeOf(file, partition);
  const bytes = (key?: string): Buffer | undefined =>
    key ? Buffer.from(key, 'latin1') : undefined;
  return { low: bytes(low), high: bytes(high) };
}
