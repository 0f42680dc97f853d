// The requests of one caller that has shown a key.
import type { Socket } from 'node:net';
import { Fault, formatPlace } from '@trailgate/diagnostics';
import { asFault } from '../errors.ts';
import { FrameDecoder } from './frames.ts';
import {
  checkVersion,
  LINK_VERSION,
  MESSAGES,
  REQUEST_FRAME,
  validate,
  type Handlers,
  type MessageType,
} from './messages.ts';
import { Outbox } from './outbox.ts';
import { Traffic } from './traffic.ts';

const MAX_HELLO_BYTES = 4096;
/** A caller that leaves this much unread is not listened to until it has read it. */
const MAX_UNREAD_BYTES = 16 * 2 ** 20;

export interface Answerer {
  /** What it tells callers about itself. */
  readonly identity: { readonly title: string; readonly node: string };
  /** Hears of each operation on a socket. */
  readonly trace?: ((text: string) => void) | undefined;
  /** Hears of callers that were turned away, and of handlers that failed. */
  onTrouble(peer: string, error: unknown): void;
}

/** @param welcome gives, at the caller's hello, what it may ask from then on and in how large a frame */
export function answerCalls(
  socket: Socket,
  peer: string,
  answerer: Answerer,
  welcome: (traffic: Traffic) => { handlers: Handlers; frameBytes: number },
): void {
  const { identity, trace } = answerer;
  const traffic = new Traffic();
  const outbox = new Outbox(socket, traffic);
  const frames = new FrameDecoder(MAX_HELLO_BYTES);
  let served: ReturnType<typeof welcome> | undefined;
  let handlers: Handlers = {
    hello: ({ version }) => {
      checkVersion(version, peer);
      served ??= welcome(traffic);
      handlers = { ...handlers, ...served.handlers };
      frames.mostBytes = served.frameBytes;
      return { version: LINK_VERSION, pid: process.pid, ...identity };
    },
  };

  async function answer(type: string, body: unknown): Promise<unknown> {
    if (!Object.hasOwn(handlers, type)) {
      throw new Fault('wrong-peer', `${identity.title} does not take the request "${type}"`, {
        remedy: 'Check the host and port.',
      });
    }
    const handle = handlers[type as MessageType] as (request: unknown) => unknown;
    return await handle(validate(MESSAGES[type as MessageType].request, body));
  }

  function send(reply: object): void {
    const sizeBytes = outbox.send(reply);
    trace?.(`${peer}: wrote ${sizeBytes} bytes.`);
    if (socket.writableLength > MAX_UNREAD_BYTES) socket.pause();
  }

  function hangUp(error: unknown): void {
    answerer.onTrouble(peer, error);
    socket.destroy();
  }

  async function reply(id: number, answered: Promise<unknown>): Promise<void> {
    try {
      // An answer that is too large for a frame fails here too.
      send({ id, body: await answered });
    } catch (error) {
      answerer.onTrouble(peer, error);
      send({ id, fault: faultOf(error) });
    }
  }

  traffic.connections++;
  trace?.(`${peer}: accepted.`);
  socket.on('close', () => trace?.(`${peer}: closed.`));
  socket.on('error', () => socket.destroy());
  socket.on('drain', () => socket.resume());
  socket.on('data', (chunk: Buffer) => {
    traffic.bytesIn += chunk.length;
    trace?.(`${peer}: read ${chunk.length} bytes.`);
    try {
      for (const frame of frames.push(chunk)) {
        const { id, type, body } = validate(REQUEST_FRAME, frame);
        traffic.messagesIn++;
        reply(id, answer(type, body)).catch(hangUp);
      }
    } catch (error) {
      hangUp(error);
    }
  });
}

function faultOf(error: unknown): object {
  const { code, problem, details } = asFault(error) ?? new Fault('internal', String(error));
  const { remedy, event } = details;
  const place = details.place && formatPlace(details.place);
  const cause = code === 'host' ? { code: (error as NodeJS.ErrnoException).code } : undefined;
  return { code, problem, place, remedy, event, cause };
}
