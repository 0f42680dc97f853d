import {
  closeSync,
  fsyncSync,
  mkdirSync,
  openSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import {
  LOG_START,
  TrailEncoder,
  type ChainOptions,
  type TransactionHeader,
} from '@trailgate/trail-format';
import type { Entry } from './entry.ts';

type Content = NonNullable<Entry['content']>;

/** A transaction waits in memory up to this, so that one which proves cut leaves no trace. */
const HELD_RECORDS = 10_000;
const FLUSH_BYTES = 1024 * 1024;

/** A file of blocks that is being written. It takes its name only once it is whole. */
export class SavedFile {
  records = 0;
  transactions = 0;
  private readonly draft: string;
  private readonly descriptor: number;
  private readonly encoder: TrailEncoder;
  private held: Content[] = [];
  private writtenOfOpen = 0;
  private flushedBytes = 0;

  constructor(
    private readonly path: string,
    options: Pick<ChainOptions, 'header' | 'key'>,
  ) {
    mkdirSync(dirname(path), { recursive: true });
    this.draft = join(dirname(path), `.${basename(path)}.${process.pid}`);
    this.descriptor = openSync(this.draft, 'w');
    this.encoder = new TrailEncoder(LOG_START, { ...options, fileSizeBytes: Infinity });
    this.encoder.rollOver(Date.now() * 1000);
  }

  add(transaction: TransactionHeader, content: Content): void {
    if (this.held.push(content) >= HELD_RECORDS) this.write(transaction);
  }

  commit(transaction: TransactionHeader): void {
    if (this.writtenOfOpen + this.held.length === 0) return;
    this.write(transaction);
    this.encoder.commit(transaction);
    this.records += this.writtenOfOpen;
    this.writtenOfOpen = 0;
    this.transactions++;
  }

  abandon(): void {
    if (this.writtenOfOpen > 0) this.encoder.abandon(Date.now() * 1000);
    this.held = [];
    this.writtenOfOpen = 0;
  }

  finish(): void {
    this.flush();
    fsyncSync(this.descriptor);
    renameSync(this.draft, this.path);
  }

  close(): void {
    closeSync(this.descriptor);
    rmSync(this.draft, { force: true });
  }

  private write(transaction: TransactionHeader): void {
    const { encoder } = this;
    for (const content of this.held.splice(0)) {
      if (this.writtenOfOpen++ === 0) encoder.begin(transaction);
      if ('image' in content) encoder.change(transaction, content);
      else if ('body' in content) encoder.notice(transaction, content);
      else encoder.fileOperation(transaction, content);
    }
    if (encoder.fileBytes - this.flushedBytes >= FLUSH_BYTES) this.flush();
  }

  private flush(): void {
    for (const { bytes } of this.encoder.flush().blocks) writeFileSync(this.descriptor, bytes);
    this.flushedBytes = this.encoder.fileBytes;
  }
}
