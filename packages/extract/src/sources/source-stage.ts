import type { RequestHandlers } from '@trailgate/runtime';
import type { SourcePosition } from '@trailgate/trail-format';
import type { Capture, Source } from './source.ts';

export type Reading = Parameters<Source['read']>;

/** A source that reworks what another gives. In all else it is that other. */
export abstract class SourceStage implements Source {
  constructor(protected readonly source: Source) {}

  abstract read(...reading: Reading): AsyncIterable<Capture>;

  get activity(): string {
    return this.source.activity;
  }

  get backlog(): Source['backlog'] {
    return this.source.backlog;
  }

  get outcome(): string | undefined {
    return this.source.outcome;
  }

  verify(position: SourcePosition): ReturnType<Source['verify']> {
    return this.source.verify(position);
  }

  end(): ReturnType<Source['end']> {
    return this.source.end();
  }

  requests(): RequestHandlers {
    return this.source.requests?.() ?? {};
  }

  release(position: SourcePosition): void {
    this.source.release?.(position);
  }

  close(): void {
    this.source.close?.();
  }
}
