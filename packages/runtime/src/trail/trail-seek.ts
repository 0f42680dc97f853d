import {
  compareAddresses,
  LOG_START,
  positionIn,
  readBegin,
  RecordCursor,
  TAG,
  type LogPosition,
  type TrailTransaction,
} from '@trailgate/trail-format';
import { EVENT } from '../daemon/events.ts';
import type { Journal } from '../daemon/journal.ts';
import { formatTime } from '../time.ts';
import type { TrailBlocks } from './trail-reader.ts';

/**
 * A place from which a reader meets every transaction that committed at or after `timeUs`. It looks
 * only at the head of each file, newest first, so older files may be gone.
 */
export async function placeBefore(
  trail: TrailBlocks,
  timeUs: number,
  journal: Pick<Journal, 'info' | 'warn'>,
): Promise<LogPosition> {
  const place = await search(trail, timeUs);
  const [begin, from] = [`BEGIN ${formatTime(timeUs / 1000)}`, trail.describe(place)];
  if (compareAddresses(await trail.end(), LOG_START) > 0) {
    journal.info(EVENT.positioned, `Looking for ${begin} from ${from}.`);
  } else {
    journal.warn(
      EVENT.positioned,
      `The trail has no data yet, so ${begin} is awaited from ${from}.`,
    );
  }
  return place;
}

async function search(trail: TrailBlocks, timeUs: number): Promise<LogPosition> {
  for (let { seqno } = await trail.end(); seqno > 0; seqno--) {
    const first = await firstTransactionOf(trail, seqno);
    if (first && first.committedAtUs < timeUs) return first.start;
  }
  return { seqno: 0, rba: 0 };
}

async function firstTransactionOf(
  trail: TrailBlocks,
  seqno: number,
): Promise<TrailTransaction | undefined> {
  for (let at: LogPosition = { seqno, rba: 0 }; ;) {
    const blocks = await trail.read(at);
    if (blocks.length === 0) return undefined;
    for (const block of blocks) {
      if (block.seqno > seqno) return undefined;
      for (const cursor = new RecordCursor(block); cursor.next();) {
        if (cursor.tag === TAG.begin) return readBegin(cursor);
      }
      at = positionIn(block);
    }
  }
}
