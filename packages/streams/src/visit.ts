import type { TrailName } from '@trailgate/layouts';
import type { StreamUrl } from '@trailgate/params';
import { ageSecondsOf } from '@trailgate/runtime';
import { LOG_START, type Block, type LogPosition } from '@trailgate/trail-format';
import { BlockReader } from './block-reader.ts';
import { Chain, extentOf, tailOf } from './chain.ts';
import { Connection } from './connection.ts';
import { Holds } from './holds.ts';
import { namesOf } from './names.ts';
import { Stream } from './stream.ts';

/** A command's look at a trail on JetStream, over a connection of its own. */
export class Visit {
  readonly holds: Holds;
  private readonly stream: Stream;

  private constructor(
    connection: Connection,
    private readonly trail: TrailName,
  ) {
    const names = namesOf(trail);
    this.holds = new Holds(connection, names);
    this.stream = new Stream(connection, names.stream);
  }

  static pay<T>(
    { url, trail }: { readonly url: StreamUrl; readonly trail: TrailName },
    look: (visit: Visit) => Promise<T>,
  ): Promise<T> {
    return Connection.during(url, 'Trailgate', (connection) => look(new Visit(connection, trail)));
  }

  /** The numbers of the first whole file and the last. Nothing if the trail holds nothing. */
  async files(): Promise<{ first: number; last: number } | undefined> {
    const extent = await extentOf(this.stream);
    const { end = LOG_START } = (await tailOf(this.stream, extent)).state ?? {};
    if (end.rba === 0) return undefined;
    for await (const { state } of new Chain(this.stream, extent.first).through(extent.last)) {
      if (state) return { first: state.end.seqno + (state.end.rba > 0 ? 1 : 0), last: end.seqno };
    }
    return undefined;
  }

  /** The age and the size of what lies after a position. */
  async lagAfter(position: LogPosition): Promise<{ lagSeconds: number; lagBytes: number }> {
    const reader = await BlockReader.open(this.stream, this.trail, position);
    const blocks = await reader.read();
    const { state } = await tailOf(this.stream, await extentOf(this.stream));
    const [next] = blocks;
    if (!next || !state || !reader.state) return { lagSeconds: 0, lagBytes: 0 };
    const passed = next.seqno === position.seqno ? position.rba - next.rba : 0;
    const read = blocks.reduce((sum, { bytes }) => sum + bytes.length, -passed);
    return {
      lagSeconds: ageSecondsOf(blocks, Date.now()),
      lagBytes: read + state.sizeBytes - reader.state.sizeBytes,
    };
  }

  /** All that one file holds by now. */
  async blocksOf(seqno: number): Promise<Block[]> {
    const reader = await BlockReader.open(this.stream, this.trail, { seqno, rba: 0 });
    const blocks: Block[] = [];
    for (let run; reader.at.seqno === seqno && (run = await reader.read()).length > 0;) {
      blocks.push(...run.filter((block) => block.seqno === seqno));
    }
    return blocks;
  }
}
