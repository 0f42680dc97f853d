import { logCommand, type Action } from '@trailgate/commands';
import { Fault } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import { SUPER_USER } from '@trailgate/runtime';
import { requireAllowed } from '../remote/gate.ts';

/** Somebody at the page. CMDSEC judges what they do as it would the same command from GGSCI. */
export class Viewer {
  /** @param via the node whose console vouches for the user, if it is not this one */
  constructor(
    private readonly node: Node,
    readonly user: string,
    readonly peer: string,
    private readonly via?: string,
  ) {}

  require(verb: string, object: string): void {
    // Whoever vouches is checked too, so such a claim can only take rights away.
    const users = this.via ? [this.user, SUPER_USER] : [this.user];
    requireAllowed(this.node, users, [{ verb, object }]);
  }

  /** Why CMDSEC says no, if it does. */
  denialOf({ verb, object }: Action): string | undefined {
    try {
      this.require(verb, object);
      return undefined;
    } catch (error) {
      if (error instanceof Fault && error.code === 'denied') return error.message;
      throw error;
    }
  }

  may(verb: string, object: string): boolean {
    return this.denialOf({ verb, object }) === undefined;
  }

  log(command: string): void {
    logCommand(this.node, this.description, command);
  }

  get description(): string {
    return `${this.user} in the console${this.via ? ` of ${this.via}` : ''} at ${this.peer}`;
  }
}
