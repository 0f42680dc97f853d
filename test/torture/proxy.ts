import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout } from 'node:timers/promises';

/** The network on the way to some loopback ports, which passes bytes on as well or as badly as it is told. */
export class Proxy {
  /** `sound`; `down`, which resets each caller; `stalled`; or `slow`. */
  state = 'sound';
  /** How often it has held bytes back. */
  hindrances = 0;
  #links = new Set();
  #servers = [];
  #garble;

  /** Callers reach each of the `ports` of `host` at the same port of `front`. */
  async listen(front, host, ports) {
    for (const port of ports) {
      const server = createServer({ noDelay: true }, (caller) => this.#link(caller, host, port));
      this.#servers.push(server);
      await once(server.listen(port, front), 'listening');
    }
  }

  get isInUse() {
    return this.#links.size > 0;
  }

  cut() {
    for (const { caller, callee } of this.#links) for (const end of [caller, callee]) end.destroy();
    this.#links.clear();
  }

  /** Ends each link for its `caller` or its `callee` alone. Gives what tells the other end. */
  halfOpen(end) {
    const links = [...this.#links];
    for (const link of links) {
      link.isHalfOpen = true;
      link[end].destroy();
    }
    return () => links.forEach((link) => this.#end(link));
  }

  /** Flips a bit of the next bytes to pass, at this fraction of their length. */
  garble(fraction) {
    this.#garble = fraction;
  }

  get hasGarbled() {
    return this.#garble === undefined;
  }

  close() {
    this.state = 'down';
    this.cut();
    for (const server of this.#servers) server.close();
  }

  #link(caller, host, port) {
    caller.on('error', () => {});
    if (this.state === 'down') return void caller.resetAndDestroy();
    const callee = connect({ host, port, noDelay: true }).on('error', () => {});
    const link = { caller, callee, isHalfOpen: false };
    this.#links.add(link);
    const relays = [this.#relay(caller, callee), this.#relay(callee, caller)];
    void Promise.race(relays).then(() => link.isHalfOpen || this.#end(link));
  }

  #end(link) {
    for (const end of [link.caller, link.callee]) end.destroySoon();
    this.#links.delete(link);
  }

  async #relay(from, to) {
    try {
      for await (const bytes of from) {
        if (this.state !== 'sound') this.hindrances++;
        while (this.state === 'stalled') await setTimeout(10);
        if (this.state === 'slow') await setTimeout(50 + bytes.length / 500);
        if (!this.hasGarbled) bytes[Math.floor(this.#garble * bytes.length)] ^= 1;
        this.#garble = undefined;
        await new Promise((resolve) => to.write(bytes, resolve));
      }
    } catch {
      // A reset ends a link as a close does.
    }
  }
}
