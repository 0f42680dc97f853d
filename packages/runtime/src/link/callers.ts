import type { Socket } from 'node:net';
import { Fault } from '@trailgate/diagnostics';
import { HANDSHAKE_TIMEOUT_MS } from './tls.ts';

export interface CallerLimits {
  /** Connections that have yet to show a key and say hello. */
  readonly strangers: number;
  /** From the first packet to the hello, however the bytes trickle in. */
  readonly greetingMs: number;
  /** Connections that have said hello. */
  readonly links: number;
}

export const CALLER_LIMITS: CallerLimits = {
  strangers: 256,
  greetingMs: HANDSHAKE_TIMEOUT_MS,
  links: 1024,
};

interface Stranger {
  readonly socket: Socket;
  readonly host: string | undefined;
  readonly deadline: NodeJS.Timeout;
}

/** The connections of one port. Anybody can make one, so strangers never take the room of links. */
export class Callers {
  /** Oldest first. */
  private readonly strangers = new Map<string, Stranger>();
  private readonly links = new Map<string, Socket>();

  constructor(private readonly limits: CallerLimits) {}

  arrive(socket: Socket): void {
    const id = idOf(socket);
    const deadline = setTimeout(() => socket.destroy(), this.limits.greetingMs);
    this.strangers.set(id, { socket, host: socket.remoteAddress, deadline });
    socket.once('close', () => {
      clearTimeout(deadline);
      if (this.strangers.get(id)?.socket === socket) this.strangers.delete(id);
      if (this.links.get(id) === socket) this.links.delete(id);
    });
    if (this.strangers.size > this.limits.strangers) this.makeRoom();
  }

  /** Call it once a caller has shown its key, with the socket that arrived or a secure one around it. */
  admit(secured: Socket): void {
    const id = idOf(secured);
    const stranger = this.strangers.get(id);
    if (!stranger) return;
    if (this.links.size >= this.limits.links) {
      throw new Fault('link-down', `this port has ${this.limits.links} links, which is its limit`, {
        remedy: 'Try again once one has closed.',
      });
    }
    clearTimeout(stranger.deadline);
    this.strangers.delete(id);
    this.links.set(id, stranger.socket);
  }

  dropAll(): void {
    for (const { socket } of this.strangers.values()) socket.destroy();
    for (const socket of this.links.values()) socket.destroy();
  }

  /** Refusing the newest would let idle connections shut everybody out. */
  private makeRoom(): void {
    const byHost = new Map<string | undefined, string[]>();
    for (const [id, { host }] of this.strangers) {
      if (!byHost.get(host)?.push(id)) byHost.set(host, [id]);
    }
    const [oldest = ''] = [...byHost.values()].reduce((a, b) => (b.length > a.length ? b : a));
    this.strangers.get(oldest)?.socket.destroy();
    this.strangers.delete(oldest);
  }
}

function idOf({ localAddress, remoteAddress, remotePort }: Socket): string {
  return [localAddress, remoteAddress, remotePort].join();
}
