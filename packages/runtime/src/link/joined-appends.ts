import type { TrailAppend } from '@trailgate/nsk-emulator';
import type { LogPosition } from '@trailgate/trail-format';
import type { TrailWriter } from '../trail/trail-writer.ts';

const MIB = 1024 * 1024;
/** With so many appends unanswered, and so many bytes, the other end has enough to go on with. */
const BUSY = { count: 3, sizeBytes: 2 * MIB };
const LARGEST_BYTES = 5 * MIB;

interface Waiting {
  readonly after: LogPosition;
  append: TrailAppend;
  readonly stored: Promise<void>;
  follow(outcome: Promise<void>): void;
}

/**
 * Joins the appends that come while a trail's store is busy. It flushes each, and so would fall behind
 * a backlog on a disk that is slow to answer. Two appends as one store the same, and the later position.
 */
export function joiningAppends(send: TrailWriter['append']): TrailWriter['append'] {
  const waiting: Waiting[] = [];
  const sent = { count: 0, sizeBytes: 0 };

  function sendWhileFree(): void {
    while (sent.count < BUSY.count || sent.sizeBytes < BUSY.sizeBytes) {
      const next = waiting.shift();
      if (!next) return;
      const sizeBytes = sizeOf(next.append);
      sent.count++;
      sent.sizeBytes += sizeBytes;
      const answered = (): void => {
        sent.count--;
        sent.sizeBytes -= sizeBytes;
        sendWhileFree();
      };
      next.follow(send(next.after, next.append).finally(answered));
    }
  }

  return (after, append) => {
    const last = waiting.at(-1);
    if (last && mayJoin(last, append)) {
      last.append = { ...append, blocks: [...last.append.blocks, ...append.blocks] };
      return last.stored;
    }
    let follow: Waiting['follow'] = () => undefined;
    const stored = new Promise<void>((resolve) => (follow = resolve));
    waiting.push({ after, append, stored, follow });
    sendWhileFree();
    return stored;
  };
}

/** One that starts a file stays by itself, since it may purge others or be refused for want of room. */
function mayJoin({ after, append: first }: Waiting, second: TrailAppend): boolean {
  const staysInFile = ({ blocks }: TrailAppend): boolean =>
    blocks.every(({ seqno }) => seqno === after.seqno);
  const fits = sizeOf(first) + sizeOf(second) <= LARGEST_BYTES;
  return fits && staysInFile(first) && staysInFile(second);
}

function sizeOf({ blocks }: TrailAppend): number {
  return blocks.reduce((sum, { bytes }) => sum + bytes.length, 0);
}
