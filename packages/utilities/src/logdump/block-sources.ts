// Where the blocks of one file are: in a node's store, or in a file of the host.
import { trailFileName, type TrailName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import { Fault } from '@trailgate/diagnostics';
import type { HostFile } from '@trailgate/runtime';
import {
  BLOCK_HEADER_BYTES,
  BLOCK_MAGIC,
  damaged,
  openBlock,
  sizeOfBlock,
  type Block,
} from '@trailgate/trail-format';

const SEARCH_BYTES = 64 * 1024;
const MAGIC = Buffer.from(BLOCK_MAGIC.toString(16), 'hex');

export interface BlockSource {
  readonly name: string;
  readonly sizeBytes: number;
  /** Throws a Fault unless it is sound. */
  blockAt(rba: number): Block;
  /** The next place at which a block may start, if there is one. */
  candidateAfter(rba: number): number | undefined;
}

export function storedBlocks(node: Node, trail: TrailName, seqno: number): BlockSource {
  const { log } = node.trail(trail);
  const candidateAfter = (rba: number): number | undefined => log.rbaAfter({ seqno, rba });
  return {
    name: trailFileName(trail, seqno),
    get sizeBytes() {
      const sizeBytes = attempt(() => log.sizeOfFile(seqno));
      if (!(sizeBytes instanceof Fault)) return sizeBytes;
      // The next file's header would say, were it sound.
      let rba = 0;
      for (let next; (next = candidateAfter(rba)) !== undefined;) rba = next;
      const last = attempt(() => log.blockAt({ seqno, rba }));
      return rba + (last instanceof Fault ? BLOCK_HEADER_BYTES : last.bytes.length);
    },
    blockAt: (rba) => log.blockAt({ seqno, rba }),
    candidateAfter,
  };
}

export function hostBlocks(host: Pick<HostFile, 'name' | 'sizeBytes' | 'read'>): BlockSource {
  return {
    name: host.name,
    get sizeBytes() {
      return host.sizeBytes;
    },
    blockAt(rba) {
      const header = host.read(rba, BLOCK_HEADER_BYTES);
      if (!startsBlock(header)) throw damaged('no block starts here');
      const sizeBytes = Math.max(sizeOfBlock(header), BLOCK_HEADER_BYTES);
      if (rba + sizeBytes > host.sizeBytes) throw damaged('the file ends inside a block');
      return openBlock(host.read(rba, sizeBytes));
    },
    candidateAfter(rba) {
      for (let start = rba + 1; start < host.sizeBytes; start += SEARCH_BYTES) {
        const at = host.read(start, SEARCH_BYTES + MAGIC.length).indexOf(MAGIC);
        if (at >= 0) return start + at;
      }
      return undefined;
    },
  };
}

export function startsBlock(bytes: Buffer): boolean {
  return MAGIC.equals(bytes.subarray(0, MAGIC.length));
}

/** Where the first sound block after `rba` starts, if there is one. */
export function soundBlockAfter(source: BlockSource, rba: number): number | undefined {
  for (let at = source.candidateAfter(rba); at !== undefined; at = source.candidateAfter(at)) {
    if (!(attempt(() => source.blockAt(at ?? rba)) instanceof Fault)) return at;
  }
  return undefined;
}

export function attempt<T>(work: () => T): T | Fault {
  try {
    return work();
  } catch (error) {
    if (error instanceof Fault) return error;
    throw error;
  }
}
