// The streaming replication protocol, around the messages of pgoutput.
import { Fault } from '@trailgate/diagnostics';
import { compareAddresses, formatLsn, LOG_START, type LogAddress } from '@trailgate/trail-format';
import type { Connection } from '../connection.ts';
import { ConnectionLost, SqlError } from '../errors.ts';
import { quoteText } from '../quoting.ts';
import { CopyStream, FRAME_LENGTH_BYTES } from './copy-stream.ts';
import { EPOCH_US, type LogDecoder, type LogListener } from './log-decoder.ts';
import { lsnAt } from './lsn.ts';
import { Publications } from './publications.ts';
import { SLOT_IN_USE } from './slot.ts';

const [LOG_DATA, STATUS_UPDATE] = [0x77, 0x72];
/** Its type, two places in the log, and a time. */
const LOG_DATA_HEADER_BYTES = 25;
const STATUS_UPDATE_BYTES = 34;
/** Unasked, since the server's requests are not read while an output holds the reader up. */
const REPORT_MS = 500;
/** Each report asks for an answer, so a server that is silent for so long is out of reach. */
const SILENCE_MS = 120_000;

/** What a slot sends, for as long as one connection lasts. */
export class LogStream {
  private readonly stream: CopyStream;
  private readonly reporter: NodeJS.Timeout;
  private confirmed: LogAddress = LOG_START;
  private silentMs = 0;

  /** It begins with the first transaction that commits at `from` or later. */
  constructor(
    private readonly connection: Connection,
    private readonly decoder: LogDecoder,
    slot: string,
    from: LogAddress,
  ) {
    const publications = quoteText(new Publications(slot).names.join(','));
    const options = `proto_version '1', publication_names ${publications}, messages 'true'`;
    this.stream = new CopyStream(
      connection,
      `START_REPLICATION SLOT ${slot} LOGICAL ${formatLsn(from)} (${options})`,
    );
    this.reporter = setInterval(() => this.report(), REPORT_MS);
  }

  /** Tells the listener of up to about a megabyte, or of nothing if nothing comes within `waitMs`. */
  async read(listener: LogListener, waitMs: number): Promise<void> {
    const run = await this.next(waitMs);
    for (let at = 0; at < run.length;) {
      const start = at + FRAME_LENGTH_BYTES;
      at = start + run.readUInt32BE(at);
      const place = lsnAt(run, start + 1);
      // The other kind is a keepalive, which says how far the server has read.
      if (run[start] !== LOG_DATA) listener.reach(place);
      else {
        const lookup = this.decoder.decode(run, start + LOG_DATA_HEADER_BYTES, at, place, listener);
        if (lookup) await lookup;
      }
    }
  }

  /** The server may forget every transaction that committed before this place. */
  confirm(place: LogAddress): void {
    if (compareAddresses(place, this.confirmed) <= 0) return;
    this.confirmed = place;
    this.report();
  }

  close(): void {
    clearInterval(this.reporter);
    void this.connection.close();
  }

  private async next(waitMs: number): Promise<Buffer> {
    const { name } = this.connection;
    const run = await this.stream.next(waitMs).catch((error: unknown) => {
      if (!(error instanceof SqlError && error.sqlState === SLOT_IN_USE)) throw error;
      throw new Fault('slot-in-use', error.problem, {
        remedy:
          'If that is a connection that has broken, the server ends it within its wal_sender_timeout.',
      });
    });
    if (!run) throw new ConnectionLost(`${name} has stopped sending its log`, undefined);
    this.silentMs = run.length > 0 ? 0 : this.silentMs + waitMs;
    if (this.silentMs < SILENCE_MS) return run;
    throw new ConnectionLost(`${name} has not answered for ${SILENCE_MS / 1000} s`, undefined);
  }

  /** One place stands for what is written, flushed and applied. A place of zero confirms nothing. */
  private report(): void {
    const message = Buffer.alloc(STATUS_UPDATE_BYTES);
    let at = message.writeUInt8(STATUS_UPDATE);
    for (let count = 0; count < 3; count++) {
      at = message.writeUInt32BE(
        this.confirmed.rba,
        message.writeUInt32BE(this.confirmed.seqno, at),
      );
    }
    at = message.writeBigInt64BE(BigInt(Date.now() * 1000 - EPOCH_US), at);
    message.writeUInt8(this.silentMs > 0 ? 1 : 0, at);
    this.stream.send(message);
  }
}
