import { Fault } from '@trailgate/diagnostics';
import { trailFileName, type TrailName } from '@trailgate/layouts';
import { EVENT } from '@trailgate/runtime';
import {
  compareAddresses,
  continues,
  decodeFileHeader,
  LOG_START,
  openBlock,
  positionIn,
  sizeOfBlock,
  type Block,
  type LogAddress,
  type LogPosition,
} from '@trailgate/trail-format';
import { Chain, extentOf, seek } from './chain.ts';
import { refused } from './connection.ts';
import { brokenChain, type Message, type State } from './message.ts';
import type { Stream } from './stream.ts';

/** While it is idle, it makes sure this often that nothing has been taken from under it. */
const CHECK_MS = 1000;

/** Reads the blocks of a stream onward from one position, over one connection. */
export class BlockReader {
  /** What the latest whole append that it has read left. */
  state: State | undefined;
  /** Those of the append that it is in, unless it began to read inside that. */
  private parts: Buffer[] | undefined;
  private checkedAtMs = -Infinity;

  /** @param at where the next block that it gives starts, or lies */
  private constructor(
    readonly stream: Stream,
    private readonly trail: TrailName,
    private readonly chain: Chain,
    public at: LogPosition,
  ) {}

  static async open(stream: Stream, trail: TrailName, from: LogPosition): Promise<BlockReader> {
    const seq = await seek(stream, await extentOf(stream), from);
    return new BlockReader(stream, trail, new Chain(stream, seq), from);
  }

  /** The next blocks that hold anything after `at`, or none. After a throw it is of no more use. */
  async read(): Promise<Block[]> {
    for (;;) {
      const messages = (await this.chain.read()) ?? (await this.readLate());
      if (!messages) return [];
      const blocks = messages.flatMap((each) => this.blocksEndedBy(each)).filter(this.isNext);
      if (blocks.length > 0) return blocks;
    }
  }

  /** The stream has no next message. That is its end, unless something is wrong. */
  private async readLate(): Promise<Message[] | undefined> {
    const { chain, stream, at } = this;
    if (performance.now() - this.checkedAtMs < CHECK_MS) return undefined;
    const { first, last } = await extentOf(stream);
    if (chain.nextSeq < first) throw gap(this.trail, at);
    if (chain.nextSeq > last + 1) throw rewound(this.trail, at);
    if (chain.nextSeq <= last) {
      const messages = await chain.read();
      if (messages) return messages;
      throw brokenChain(stream.name, chain.nextSeq, 'is missing').at(describe(this.trail, at));
    }
    if (!this.state && last > 0) throw gap(this.trail, at);
    const end = this.state?.end ?? LOG_START;
    const order = compareAddresses(at, end);
    // A typed position may name the start of a file that is still to come.
    const isAwaited = order > 0 && at.check === undefined && at.rba === 0;
    if (order < 0) throw gap(this.trail, at);
    if (!isAwaited && (order > 0 || (at.check ?? end.check) !== end.check)) {
      throw rewound(this.trail, at);
    }
    this.checkedAtMs = performance.now();
    return undefined;
  }

  private blocksEndedBy({ part, payload, state }: Message): Block[] {
    // The parts of an append that was cut short give way to the next.
    if (part === 0) this.parts = [];
    this.parts?.push(payload);
    if (!state) return [];
    if (state.content === 'json') {
      const remedy = 'Have its Extract write another trail, above the FORMAT.';
      throw refused(`${this.trail} holds FORMATJSON, which only NATS clients read`, remedy);
    }
    this.state = state;
    const blocks: Block[] = [];
    for (let rest = Buffer.concat(this.parts?.splice(0) ?? []); rest.length > 0;) {
      const block = openBlock(rest.subarray(0, sizeOfBlock(rest)));
      blocks.push(block);
      rest = rest.subarray(block.bytes.length);
    }
    return blocks;
  }

  /** Whether a block holds what comes after `at`, which then moves past it. */
  private readonly isNext = (block: Block): boolean => {
    const { at, trail } = this;
    const end = positionIn(block);
    if (compareAddresses(end, at) < 0) return false;
    const header = block.kind === 'header' ? decodeFileHeader(block) : undefined;
    if (compareAddresses(block, at) < 0) {
      if ((at.check ?? block.checksum) !== block.checksum) throw rewound(trail, at);
    } else if (block.seqno > at.seqno && header?.previousFileBytes !== at.rba) {
      const isBeyond =
        block.seqno === at.seqno + 1 && (header?.previousFileBytes ?? at.rba) < at.rba;
      throw isBeyond ? rewound(trail, at) : gap(trail, at);
    } else if (!continues({ ...at, check: block.previous }, block)) {
      throw gap(trail, at);
    } else if ((at.check ?? block.previous) !== block.previous) {
      throw rewound(trail, at);
    }
    this.at = end;
    return compareAddresses(end, at) > 0;
  };
}

export function describe(trail: TrailName, { seqno, rba }: LogAddress): string {
  return `${trailFileName(trail, seqno)} RBA ${rba}`;
}

export function gap(trail: TrailName, at: LogAddress): Fault {
  return new Fault('log-gap', 'the data from here on is missing: it was purged from its stream', {
    place: describe(trail, at),
    event: EVENT.trailDamaged,
    remedy: 'Copy the source to the target again, and give the group a later start.',
  });
}

function rewound(trail: TrailName, at: LogAddress): Fault {
  const problem = 'this position is not in the stream as it is now: it was rewound or replaced';
  return new Fault('log-rewound', problem, {
    place: describe(trail, at),
    event: EVENT.trailDamaged,
    remedy: 'Bring source and target into step, and give the group a new start.',
  });
}
