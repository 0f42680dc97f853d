import type { Connection } from '../connection.ts';

/** The socket is not read while this much waits to be taken. */
const FULL_BYTES = 1024 * 1024;
const ROOM_BYTES = 2 * FULL_BYTES;
export const FRAME_LENGTH_BYTES = 4;
const COPY_DATA = 0x64;

/**
 * What the server sends for a COPY TO or a START_REPLICATION, in runs of messages. A run costs one
 * promise however many it holds, and grows by itself while its reader is busy.
 */
export class CopyStream {
  private filling: Buffer = Buffer.allocUnsafe(ROOM_BYTES);
  private spare: Buffer = Buffer.allocUnsafe(ROOM_BYTES);
  private sizeBytes = 0;
  private ending: { readonly error?: unknown } | undefined;
  private wake: (() => void) | undefined;
  private endWatch: (() => void) | undefined;

  constructor(
    private readonly connection: Connection,
    command: string,
  ) {
    // The driver calls these on a query that submits itself.
    const query = {
      submit: () => connection.client.connection.query(command),
      handleCopyData: ({ chunk }: { chunk: Buffer }) => this.receive(chunk),
      handleCommandComplete: () => undefined,
      handleReadyForQuery: () => this.end({}),
      handleError: (error: unknown) => this.end({ error }),
    };
    connection.client.query(query);
    connection.watchUntil(new Promise((resolve) => (this.endWatch = resolve)));
  }

  /**
   * The messages that have come, each after its length, in memory that lasts until the next call.
   * It is empty if none comes within `waitMs`, and nothing once the command has ended.
   */
  async next(waitMs: number): Promise<Buffer | undefined> {
    await new Promise<void>((resolve) => {
      // In either case, what else the socket holds is let in first, and so are other events.
      if (this.sizeBytes > 0 || this.ending) return void setImmediate(resolve);
      const timer = setTimeout(resolve, waitMs);
      this.wake = () => {
        clearTimeout(timer);
        setImmediate(resolve);
      };
    });
    this.wake = undefined;
    if (this.sizeBytes > 0 || !this.ending) return this.take();
    if ('error' in this.ending) throw this.connection.faultOf(this.ending.error);
    return undefined;
  }

  send(message: Buffer): void {
    const header = Buffer.of(COPY_DATA, 0, 0, 0, 0);
    header.writeUInt32BE(FRAME_LENGTH_BYTES + message.length, 1);
    const { stream } = this.connection.client.connection;
    if (!this.ending && stream.writable) stream.write(Buffer.concat([header, message]));
  }

  /** The driver uses the message's memory again, so it is copied. */
  private receive(message: Buffer): void {
    const start = this.sizeBytes + FRAME_LENGTH_BYTES;
    const end = start + message.length;
    if (end > this.filling.length) this.filling = Buffer.concat([this.filling], end + ROOM_BYTES);
    this.filling.writeUInt32BE(message.length, this.sizeBytes);
    this.filling.set(message, start);
    this.sizeBytes = end;
    if (end >= FULL_BYTES) this.connection.client.connection.stream.pause();
    this.wakeReader();
  }

  private take(): Buffer {
    const { filling, spare, sizeBytes } = this;
    this.filling = spare.length > ROOM_BYTES ? Buffer.allocUnsafe(ROOM_BYTES) : spare;
    this.spare = filling;
    this.sizeBytes = 0;
    this.connection.client.connection.stream.resume();
    return filling.subarray(0, sizeBytes);
  }

  private end(ending: { readonly error?: unknown }): void {
    this.ending ??= ending;
    this.endWatch?.();
    this.wakeReader();
  }

  private wakeReader(): void {
    this.wake?.();
    this.wake = undefined;
  }
}
