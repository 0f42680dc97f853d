import { trailFileName } from '@trailgate/layouts';
import type { Node, TrailState, TrailStorage } from '@trailgate/nsk-emulator';
import {
  EVENT,
  fileSizeOf,
  Loggers,
  TrailReaders,
  writerOf,
  type Journal,
} from '@trailgate/runtime';
import { LOG_START, TrailEncoder, type LogPosition } from '@trailgate/trail-format';
import type { Settings } from './settings.ts';

/** A Logger's trail: a ring of NUMFILES files, which grows sooner than take one from a reader. */
export class LogTrail {
  readonly encoder: TrailEncoder;
  /** As this process found it. */
  readonly state: TrailState;
  readonly storage: TrailStorage;
  /** Its place in the queue. */
  position: LogPosition;
  end: LogPosition;
  /** The file at which it last warned that it is too long. */
  private overrunSeqno: number | undefined;

  constructor(
    private readonly node: Node,
    private readonly settings: Pick<Settings, 'log'>,
    private readonly journal: Pick<Journal, 'info' | 'warn'>,
  ) {
    const { trail, process } = settings.log;
    this.storage = node.trail(trail);
    this.state = new Loggers(node).claim(settings.log);
    this.position = this.state.position?.through ?? LOG_START;
    this.end = this.state.end;
    this.encoder = new TrailEncoder(this.end, {
      header: { log: trail, node: node.name, group: process, writer: writerOf('DS_LOG_TRAILS') },
      get fileSizeBytes() {
        return fileSizeOf(settings.log);
      },
    });
    journal.info(EVENT.logTrailOpened, `Writing to ${this.storage.log.describe(this.end)}.`);
  }

  get fileName(): string {
    return trailFileName(this.storage.name, this.end.seqno);
  }

  /** Makes what the encoder has durable, together with the place in the queue that follows it. */
  store(position: LogPosition, inTransaction: boolean): void {
    const { storage, state, journal } = this;
    const { blocks, end } = this.encoder.flush();
    const checkpoint = { inTransaction, position: { through: position, restart: position } };
    storage.append(state.epoch, this.end, { blocks, ...checkpoint });
    const hasRolledOver = end.seqno > this.end.seqno;
    [this.position, this.end] = [position, end];
    for (const { seqno } of blocks.filter(({ kind }) => kind === 'header')) {
      journal.info(EVENT.logFileCreated, `Created ${trailFileName(storage.name, seqno)}.`);
    }
    if (!hasRolledOver) return;
    journal.info(EVENT.logTrailOpened, `Writing to ${this.fileName}.`);
    this.recycle();
  }

  /** The next record goes to a new file. */
  rollOver(timeUs: number): void {
    this.journal.info(EVENT.logTrailSwitched, `Leaving ${this.fileName}, as was asked.`);
    // A trail that holds nothing has its first file to close all the same.
    if (this.end.rba === 0 && this.encoder.isEmpty) this.encoder.rollOver(timeUs);
    this.encoder.rollOver(timeUs);
  }

  recycle(): void {
    const { storage, journal, end } = this;
    const { fileCount } = this.settings.log;
    const firstAllowed = end.seqno + 1 - fileCount;
    if (storage.log.firstSeqno() >= firstAllowed) return;
    const needed = new TrailReaders(this.node).firstNeeded(storage.name);
    // With no reader yet, the first that comes may want it all.
    const first = needed === Infinity ? 0 : Math.min(firstAllowed, needed);
    for (const seqno of storage.purgeBefore(first)) {
      journal.info(EVENT.logFileRecycled, `Recycled ${trailFileName(storage.name, seqno)}.`);
    }
    if (first >= firstAllowed || this.overrunSeqno === end.seqno) return;
    this.overrunSeqno = end.seqno;
    const why =
      needed === Infinity
        ? 'no group reads it yet'
        : `a reader still needs ${trailFileName(storage.name, needed)}`;
    journal.warn(EVENT.trailFull, `${storage.name} grows past NUMFILES ${fileCount}: ${why}.`);
  }
}
