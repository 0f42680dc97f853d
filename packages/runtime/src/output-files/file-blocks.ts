import { resolve } from 'node:path';
import { Fault, placed } from '@trailgate/diagnostics';
import { nodeOf, type FileName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import {
  BLOCK_HEADER_BYTES,
  compareAddresses,
  continues,
  damaged,
  decodeFileHeader,
  LOG_START,
  openBlock,
  positionIn,
  sizeOfBlock,
  type Block,
  type LogAddress,
  type LogPosition,
} from '@trailgate/trail-format';
import { EVENT } from '../daemon/events.ts';
import type { TrailBlocks } from '../trail/trail-reader.ts';
import { ledgerOf, type Extent, type FileLedger } from './extent.ts';
import { FileSeries, sizeAt } from './file-series.ts';
import { promised } from './file-writer.ts';

const RUN_BYTES = 1024 * 1024;

/**
 * The blocks of an EXTFILE or RMTFILE, or of the numbered files that start with its name. Of one that
 * this node writes, only what is committed; of any other, all.
 */
export function fileTrailBlocks(node: Node, file: string): TrailBlocks {
  if ((nodeOf(file) ?? node.name) !== node.name) {
    throw new Fault('other-node', `${file} is a file of another node, where only trails are read`, {
      remedy: `Have Extract write it to ${node.name}, or copy it here.`,
    });
  }
  const blocks = new FileBlocks(node, file);
  return {
    read: (from) => promised(() => blocks.read(from)),
    blockAt: (address) => promised(() => blocks.blockAt(address)),
    end: () => promised(() => blocks.end()),
    changed: (signal) => blocks.ledger.changed(signal),
    describe: (address) => blocks.describe(address),
  };
}

/** A path that is not absolute starts at the node's folder. */
export function pathOfInput(node: Node, file: string): string {
  return isGuardianName(file) ? node.textPath(file) : resolve(node.home, file);
}

export function isGuardianName(file: string): file is FileName {
  return /^[\\$]/.test(file);
}

class FileBlocks {
  readonly ledger: FileLedger;
  private readonly series: FileSeries;
  /** The first file that there is to read. */
  private readonly firstSeqno: number;
  /** The end of the last block that was read, from which the next is found with no search. */
  private reached: LogPosition | undefined;

  constructor(
    node: Node,
    private readonly name: string,
  ) {
    const path = pathOfInput(node, name);
    const own = ledgerOf(node, path, name);
    const single = new FileSeries(path, false);
    const isNumbered = single.shown().length === 0 && (own.read()?.state.isNumbered ?? true);
    this.series = isNumbered ? new FileSeries(path, true) : single;
    // One file of a series can be read by its own name.
    this.ledger = own.read() ? own : ledgerOf(node, path.replace(/\d{6}$/, ''), name);
    if (this.series.shown().length === 0) {
      throw new Fault('no-file', `${name} does not exist`, {
        event: EVENT.trailDamaged,
        remedy: 'Check the name, and that the Extract which writes it has run.',
      });
    }
    if (isNumbered) this.firstSeqno = this.extent()?.firstSeqno ?? 0;
    else this.firstSeqno = sizeAt(path) > 0 ? this.firstBlock().seqno : 0;
  }

  describe({ seqno, rba }: LogAddress): string {
    return `${this.name}${this.series.suffixOf(seqno)} RBA ${rba}`;
  }

  end(): LogPosition {
    const limit = this.limit();
    if (limit.rba === 0) return limit.seqno > this.firstSeqno ? limit : LOG_START;
    return this.isReached(limit) ?? positionIn(this.blockBefore(limit));
  }

  read(from: LogPosition): Block[] {
    const limit = this.limit();
    const start = { seqno: this.firstSeqno, rba: 0 };
    let at: LogPosition = from.check === undefined && from.seqno < start.seqno ? start : from;
    const blocks: Block[] = [];
    if (at.rba > 0 && !this.isReached(at)) {
      const holder = this.blockBefore(at);
      if ((at.check ?? holder.checksum) !== holder.checksum) throw this.gap(at);
      if (positionIn(holder).rba > at.rba) blocks.push(holder);
      at = positionIn(holder);
    }
    for (let sizeBytes = 0; sizeBytes < RUN_BYTES && compareAddresses(at, limit) < 0;) {
      // The good blocks before a fault are handed over first, and the next call meets it.
      try {
        const block = this.blockAfter(at);
        blocks.push(block);
        at = positionIn(block);
        sizeBytes += block.bytes.length;
      } catch (error) {
        if (blocks.length === 0) throw error;
        break;
      }
    }
    this.reached = at;
    return blocks;
  }

  blockAt(address: LogAddress): Block {
    const block = this.open(address);
    if (compareAddresses(block, address) !== 0) throw this.gap(address);
    return block;
  }

  private extent(): Extent | undefined {
    const extent = this.ledger.read()?.state;
    return extent?.format === undefined ? extent : undefined;
  }

  /** How far there is to read. A draft is not read, and nor is the uncommitted end of a file. */
  private limit(): LogAddress {
    const { series, firstSeqno } = this;
    const seqno = series.isNumbered ? (series.shown().at(-1) ?? firstSeqno) : firstSeqno;
    const onDisk = { seqno, rba: sizeAt(series.pathOf(seqno)) };
    const end = this.extent()?.end;
    if (!end || end.rba === 0) return onDisk;
    // A file that lacks the mark is another's, copied here.
    if (end.seqno === seqno) return series.holds(end) ? end : onDisk;
    const isLastGone = series.isNumbered && end.seqno > seqno && series.sizeOf(end.seqno) === 0;
    if (isLastGone) throw this.gap({ seqno: seqno + 1, rba: 0 });
    return onDisk;
  }

  private isReached(at: LogPosition): LogPosition | undefined {
    const { reached } = this;
    const isThere = reached && compareAddresses(at, reached) === 0;
    return isThere && (at.check ?? reached.check) === reached.check ? reached : undefined;
  }

  private blockAfter(at: LogPosition): Block {
    const endsFile = at.rba > 0 && at.rba >= this.series.sizeOf(at.seqno);
    const block = this.blockAt(endsFile ? { seqno: at.seqno + 1, rba: 0 } : at);
    if (!continues(at, block) && at.check !== undefined) throw this.gap(at);
    return block;
  }

  /** The block that holds the byte before `address`. */
  private blockBefore(address: LogAddress): Block {
    const { seqno } = address;
    for (let rba = 0; ;) {
      const sizeBytes = sizeOfBlock(this.series.read({ seqno, rba }, BLOCK_HEADER_BYTES));
      const isLast = sizeBytes < BLOCK_HEADER_BYTES || rba + sizeBytes >= address.rba;
      if (isLast) return this.blockAt({ seqno, rba });
      rba += sizeBytes;
    }
  }

  private firstBlock(): Block {
    try {
      return this.open(LOG_START);
    } catch (error) {
      if (!(error instanceof Fault && error.code === 'damaged-block')) throw error;
      throw new Fault('not-a-trail', `${this.name} does not start as a trail does`, {
        remedy: 'Only a file that Extract wrote with no FORMAT can be read. Copy it in binary.',
      });
    }
  }

  private open(address: LogAddress): Block {
    const header = this.series.read(address, BLOCK_HEADER_BYTES);
    if (header.length === 0) throw this.gap(address);
    try {
      const sizeBytes = sizeOfBlock(header);
      if (address.rba + sizeBytes > this.series.sizeOf(address.seqno)) {
        throw damaged('the file ends inside a block');
      }
      const block = openBlock(this.series.read(address, sizeBytes));
      if (block.kind === 'header') decodeFileHeader(block);
      return block;
    } catch (error) {
      throw placed(error, this.describe(address));
    }
  }

  private gap(address: LogAddress): Fault {
    return new Fault('log-gap', 'the data from here on is missing: it was moved or replaced', {
      place: this.describe(address),
      event: EVENT.trailDamaged,
      remedy: 'Put the file back, or have Extract write it again.',
    });
  }
}
