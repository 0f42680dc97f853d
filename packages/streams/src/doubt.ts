import { Fault } from '@trailgate/diagnostics';
import { outOfReach, type Connection } from './connection.ts';

const PATIENCE_MS = 15_000;
const LOSSES = ['log-gap', 'log-rewound', 'broken-chain'];

/**
 * A leader that has just been elected, or has yet to learn that it is deposed, may answer with less
 * than the cluster holds. So a loss that a cluster reports is believed only once it has lasted.
 */
export class Doubt {
  private since: { readonly atMs: number; readonly message: string } | undefined;

  /** `error`, or while that may yet pass, a fault that has its caller try again. */
  weigh(error: unknown, connection: Connection): unknown {
    if (!(error instanceof Fault && LOSSES.includes(error.code))) return error;
    const { message } = error;
    if (this.since?.message !== message) this.since = { atMs: performance.now(), message };
    if (!connection.isClustered || performance.now() - this.since.atMs > PATIENCE_MS) return error;
    return outOfReach(connection.name, `its leader may be behind, for ${error.problem}`);
  }

  dispel(): void {
    this.since = undefined;
  }
}
