import { constants, deflateRawSync, inflateRawSync } from 'node:zlib';
import { Fault } from '@trailgate/diagnostics';
import { Packr, RESERVE_START_SPACE } from 'msgpackr';

const LENGTH_BYTES = 4;
export const MAX_FRAME_BYTES = 64 * 1024 * 1024;
/** Added to the length of a frame whose body is compressed. */
const DEFLATED = 2 ** 31;
const CHECK_THE_PEER = 'Check that the other end is Trailgate, of the same release.';

const packr = new Packr({ useRecords: false, encodeUndefinedAsNil: false });

/** The length and the body in one buffer, since TLS would copy two into one. */
export function encodeFrame(message: unknown): Buffer {
  const frame = packr.pack(message, RESERVE_START_SPACE | LENGTH_BYTES);
  const remedy = 'Ask for less at once, or do it on that node itself.';
  frame.writeUInt32BE(checkSize(frame.length - LENGTH_BYTES, MAX_FRAME_BYTES, remedy));
  return frame;
}

/** The same frame compressed, unless that makes it no smaller. */
export function deflateFrame(frame: Buffer): Buffer {
  const body = deflateRawSync(frame.subarray(LENGTH_BYTES), { level: constants.Z_BEST_SPEED });
  if (LENGTH_BYTES + body.length >= frame.length) return frame;
  const deflated = Buffer.allocUnsafe(LENGTH_BYTES + body.length);
  body.copy(deflated, deflated.writeUInt32BE(DEFLATED + body.length));
  return deflated;
}

/** Cuts a stream of bytes into messages. */
export class FrameDecoder {
  private chunks: Buffer[] = [];
  private heldBytes = 0;
  private bodyBytes: number | undefined;
  private isDeflated = false;

  /** @param mostBytes of a frame's body, before and after it is inflated */
  constructor(public mostBytes = MAX_FRAME_BYTES) {}

  *push(chunk: Buffer): Generator<unknown> {
    this.chunks.push(chunk);
    this.heldBytes += chunk.length;
    while (this.heldBytes >= (this.bodyBytes ?? LENGTH_BYTES)) {
      if (this.bodyBytes === undefined) {
        const length = this.take(LENGTH_BYTES).readUInt32BE();
        this.isDeflated = length >= DEFLATED && length - DEFLATED <= MAX_FRAME_BYTES;
        const sizeBytes = this.isDeflated ? length - DEFLATED : length;
        this.bodyBytes = checkSize(sizeBytes, this.mostBytes, CHECK_THE_PEER);
      } else {
        const body = this.take(this.bodyBytes);
        this.bodyBytes = undefined;
        yield unpack(this.isDeflated ? inflate(body, this.mostBytes) : body);
      }
    }
  }

  private take(sizeBytes: number): Buffer {
    const [first] = this.chunks;
    const held = first?.length === this.heldBytes ? first : Buffer.concat(this.chunks);
    this.chunks = held.length > sizeBytes ? [held.subarray(sizeBytes)] : [];
    this.heldBytes -= sizeBytes;
    return held.subarray(0, sizeBytes);
  }
}

function inflate(body: Buffer, mostBytes: number): Buffer {
  try {
    return inflateRawSync(body, { maxOutputLength: mostBytes });
  } catch (cause) {
    const problem = `a compressed frame is damaged, or holds over ${mostBytes} bytes`;
    throw new Fault('bad-message', problem, { remedy: CHECK_THE_PEER, cause });
  }
}

function unpack(body: Buffer): unknown {
  try {
    return packr.unpack(body);
  } catch (cause) {
    throw new Fault('bad-message', 'a frame is not MessagePack', { cause });
  }
}

function checkSize(sizeBytes: number, mostBytes: number, remedy: string): number {
  if (sizeBytes <= mostBytes) return sizeBytes;
  throw new Fault('bad-message', `a frame of ${sizeBytes} bytes is over ${mostBytes}`, { remedy });
}
