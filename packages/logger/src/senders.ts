import {
  isAlive,
  type MessageHeading,
  type QueueRecord,
  type Sender,
} from '@trailgate/nsk-emulator';

const NO_COUNTS = {
  messages: 0,
  inserts: 0,
  updates: 0,
  deletes: 0,
  fileOperations: 0,
  bytes: 0,
};
export type Counts = typeof NO_COUNTS;

/** What one process has sent. */
export class SenderTally {
  counts: Counts = { ...NO_COUNTS };

  constructor(
    readonly sender: Sender,
    private readonly totals: Counts,
  ) {}

  add(what: keyof Counts, amount = 1): void {
    this.counts[what] += amount;
    this.totals[what] += amount;
  }

  count(record: QueueRecord): void {
    if (record.type === 'file') this.add('fileOperations');
    if (record.type !== 'change') return;
    this.add(`${record.edit.op}s`);
    this.add('bytes', record.edit.image.length);
  }

  reset(): void {
    this.counts = { ...NO_COUNTS };
  }
}

/** The processes that a Logger has heard from, and has not yet seen end. */
export class Senders {
  /** Since the Logger started, whatever has been reset. */
  readonly totals: Counts = { ...NO_COUNTS };
  private readonly tallies = new Map<string, SenderTally>();

  heardFrom({ sender }: MessageHeading): SenderTally {
    const key = keyOf(sender);
    let tally = this.tallies.get(key);
    if (!tally) this.tallies.set(key, (tally = new SenderTally(sender, this.totals)));
    tally.add('messages');
    return tally;
  }

  /** Those that are bound. */
  all(): SenderTally[] {
    return [...this.tallies.values()].filter(({ sender }) => sender.library);
  }

  /** Those that are bound, and gone. */
  ended(): SenderTally[] {
    this.forget([...this.tallies.values()].filter(({ sender }) => !sender.library));
    return this.all().filter(({ sender }) => !isAlive(sender.identity));
  }

  forget(tallies: readonly SenderTally[]): void {
    for (const { sender } of tallies) this.tallies.delete(keyOf(sender));
  }
}

function keyOf({ identity, program, library }: Sender): string {
  return `${identity.pid} ${identity.birth} ${program} ${library}`;
}
