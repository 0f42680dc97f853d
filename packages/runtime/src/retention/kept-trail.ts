import { Fault } from '@trailgate/diagnostics';
import { trailFileName, type TrailName } from '@trailgate/layouts';
import type { Claim, Node, TrailAppend, TrailState, TrailStorage } from '@trailgate/nsk-emulator';
import type { LogPosition } from '@trailgate/trail-format';
import { EVENT } from '../daemon/events.ts';
import type { Journal } from '../daemon/journal.ts';
import { TrailReaders } from '../trail/trail-readers.ts';

/** What a trail's writer asks of the node that keeps it. */
export type TrailTerms = TrailStorage['attributes'] & { readonly maxFiles?: number | undefined };

/** A trail of this node as it is written, under MAXFILES and ETPURGE. Neither takes a file from a reader. */
export class KeptTrail {
  private readonly storage: TrailStorage;

  constructor(
    private readonly node: Node,
    name: TrailName,
    private readonly terms: TrailTerms,
    private readonly journal: Pick<Journal, 'info' | 'warn'>,
  ) {
    this.storage = node.trail(name);
  }

  claim(claim: Claim): TrailState {
    const { owner, security, clockAheadMs } = this.terms;
    return this.storage.claim(claim, { owner, security, clockAheadMs });
  }

  append(epoch: number, after: LogPosition, append: TrailAppend): void {
    const { seqno } = append.blocks.at(-1) ?? after;
    if (seqno === after.seqno) return this.storage.append(epoch, after, append);
    const { maxFiles = Infinity } = this.terms;
    const firstAllowed = append.purges ? seqno : seqno + 1 - maxFiles;
    if (!append.purges) this.requireRoom(firstAllowed);
    // Purged only afterwards: a writer that is refused must take nothing away.
    this.storage.append(epoch, after, append);
    this.purgeBefore(Math.min(firstAllowed, this.firstNeeded()));

    const first = this.storage.log.firstSeqno();
    if (append.purges && first < seqno) {
      const news = `ETPURGE keeps ${this.fileName(first)} and those after it, for a reader.`;
      this.journal.warn(EVENT.trailRollover, news);
    } else if (seqno + 1 - first >= maxFiles && this.firstNeeded() === Infinity) {
      const news = `${this.storage.name} has its ${maxFiles} files, and no group reads it.`;
      this.journal.warn(EVENT.trailRollover, `${news} The next rollover will fail.`);
    }
  }

  private requireRoom(firstAllowed: number): void {
    const { storage } = this;
    const first = storage.log.firstSeqno();
    if (first >= firstAllowed) return;
    const needed = this.firstNeeded();
    const full = `${storage.name} has reached MAXFILES ${this.terms.maxFiles}`;
    const raise = 'raise MAXFILES with ALTER EXTTRAIL';
    if (needed === Infinity) {
      throw new Fault('trail-unread', `${full}, and no group reads ${this.fileName(first)}`, {
        event: EVENT.trailFull,
        remedy: `Add a group that reads it, ${raise}, or give ALTER EXTRACT with ETROLLOVER and ETPURGE.`,
      });
    }
    // A reader gets no further than the last commit, so beyond that the limit must give way.
    if (needed >= Math.min(firstAllowed, storage.committedSeqno)) return;
    throw new Fault('trail-full', `${full}, and a reader still needs ${this.fileName(needed)}`, {
      event: EVENT.trailFull,
      remedy: `Let its readers catch up, or ${raise}.`,
    });
  }

  private purgeBefore(seqno: number): void {
    for (const purged of this.storage.purgeBefore(seqno)) {
      this.journal.info(EVENT.trailPurged, `Purged ${this.fileName(purged)}.`);
    }
  }

  private firstNeeded(): number {
    return new TrailReaders(this.node).firstNeeded(this.storage.name);
  }

  private fileName(seqno: number): string {
    return trailFileName(this.storage.name, seqno);
  }
}
