import { setImmediate } from 'node:timers/promises';
import { LOG_START, type LogAddress } from '@trailgate/trail-format';
import type { Context } from '../../context.ts';
import { refusal } from '../../refusal.ts';
import type { Reading } from '../source-stage.ts';
import type { Capture, Source } from '../source.ts';
import { loadPieces, type Load } from './load-pieces.ts';
import { LoadSteps } from './load-steps.ts';

/** A load has no log to be at a place in. It is at the start until it is done. */
const DONE = { seqno: 0, rba: 1 };

/** Where a load by itself finds its records. */
export interface WholeLoader {
  /** Throws what stands in the way of any load. */
  check?(): Promise<void>;
  openWhole(wants: Reading[1], signal: AbortSignal): Load | Promise<Load>;
  close?(): void;
}

/** SOURCEISFILE: the records that the files hold. Each reading starts over, from a new snapshot. */
export class LoadSource implements Source {
  readonly activity = 'loading';
  outcome: string | undefined;

  constructor(
    private readonly loader: WholeLoader,
    private readonly context: Pick<Context, 'group' | 'groups'>,
  ) {}

  /** Any position will do: all that it tells is whether the load is done. */
  async verify(): Promise<void> {
    await this.loader.check?.();
  }

  end(): LogAddress {
    return DONE;
  }

  async *read(...[from, wants, signal]: Reading): AsyncGenerator<Capture> {
    if (!from.load?.isDone) yield* this.load(wants, signal);
    if (!signal.aborted) this.outcome = 'its load is complete';
  }

  close(): void {
    this.loader.close?.();
  }

  private async *load(wants: Reading[1], signal: AbortSignal): AsyncGenerator<Capture> {
    const { group, groups } = this.context;
    const load = await this.loader.openWhole(wants, signal);
    try {
      const files = load.files();
      if (files.length === 0) throw refusal('no FILE entry matches any file', 'Check their names.');
      const steps = new LoadSteps(group.incarnation, groups);
      for await (const piece of loadPieces(load, files, { replaces: false })) {
        const through = piece.isLast ? DONE : LOG_START;
        yield {
          pieces: [{ ...piece, at: LOG_START }],
          position: { through, restart: through, load: steps.after(piece) },
        };
        await setImmediate();
        if (signal.aborted) return;
      }
    } finally {
      load.close();
    }
  }
}
