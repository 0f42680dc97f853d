import { setImmediate } from 'node:timers/promises';
import { describeAuditPlace, type Node } from '@trailgate/nsk-emulator';
import { counted, type Journal, type RequestHandlers } from '@trailgate/runtime';
import { compareAddresses, type LogAddress, type SourcePosition } from '@trailgate/trail-format';
import type { Capture, Source } from '../source.ts';
import { AuditCounters } from './audit-counters.ts';
import { AuditFeed } from './audit-feed.ts';
import { AuditFiles, type Wants } from './audit-files.ts';
import { AuditScan, type ScanParts } from './audit-scan.ts';
import { ChangeReader } from './change-reader.ts';
import { operationOf } from './file-events.ts';
import { fileRequests } from './file-requests.ts';
import { DEFAULT_LIMITS, DEFAULT_OPTIONS, type AuditOptions } from './options.ts';
import { readerRequests } from './reader-requests.ts';
import { requireWholeRollbacks } from './rollbacks.ts';

interface Surroundings {
  readonly journal: Pick<Journal, 'info' | 'warn'>;
  readonly nowMs: () => number;
}

const UNOBSERVED: Surroundings = {
  journal: { info: () => undefined, warn: () => undefined },
  nowMs: Date.now,
};

/** Committed changes from TMF's audit, where they lie interleaved with open and backed-out ones. */
export class AuditSource implements Source {
  private readonly feed: AuditFeed;
  private readonly files: AuditFiles;
  private readonly counters: AuditCounters;
  private scan: AuditScan | undefined;
  private stored: LogAddress | undefined;
  /** Where the transactions end of which an output has been found to hold only a part. */
  private readonly unfinished: LogAddress[] = [];

  constructor(
    private readonly node: Node,
    private readonly limits = DEFAULT_LIMITS,
    private options: AuditOptions = DEFAULT_OPTIONS,
    { journal, nowMs } = UNOBSERVED,
  ) {
    this.feed = new AuditFeed(node, options, journal);
    this.files = new AuditFiles(node, options, journal);
    this.counters = new AuditCounters(nowMs);
    this.files.warnOfIgnoredTrails();
  }

  get activity(): string {
    const { gap } = this.feed;
    return gap ? `waiting: ${gap.placedProblem}` : 'reading audit';
  }

  end(): LogAddress {
    return this.node.files.audit.log.end();
  }

  verify(position: SourcePosition): void {
    this.feed.verify(position);
    if (position.partial) this.unfinished.push(position.through);
  }

  async *read(from: SourcePosition, wants: Wants, signal: AbortSignal): AsyncGenerator<Capture> {
    const scan = (this.scan = new AuditScan(from, this.partsFor(wants)));
    while (!signal.aborted) {
      const blocks = this.feed.after(scan.scanned);
      for (const capture of scan.advance(blocks)) {
        yield capture;
        // Lets acknowledgements and commands in, however long the backlog.
        await setImmediate();
        if (signal.aborted) return;
      }
      if (blocks.length === 0)
        await this.node.files.audit.changed(signal, this.options.retryDelayMs);
    }
  }

  release({ through }: SourcePosition): void {
    this.stored = through;
  }

  requests(): RequestHandlers {
    const { node, files, counters, options, limits } = this;
    const pending = this.scan?.pending.all() ?? [];
    return {
      ...readerRequests({ node, counters, options, limits, pending }),
      ...fileRequests(node, files),
      AUDITEND: () => this.auditEnd(pending.length),
      GETROLLBACKS: () => this.switchRollbacks(true),
      IGNOREROLLBACKS: () => this.switchRollbacks(false),
    };
  }

  private partsFor(wants: Wants): ScanParts {
    const { node, files, counters, limits, unfinished } = this;
    const audit = this.feed.reader;
    return {
      node: node.name,
      audit,
      counters,
      limits,
      reader: new ChangeReader(audit, files, counters, wants),
      contentOf: (event) => {
        const { logged } = event;
        if (event.type === 'marker') {
          const body = { kind: 'marker', text: event.text, node: node.name } as const;
          return { notices: [{ op: 'notice', body, logged }] };
        }
        const operation = operationOf(node, event, logged, this.options);
        return operation && { operation };
      },
      // Half a rollback must get its other half, even if rollbacks are no longer wanted.
      takesRollbackAt: (abort) =>
        this.options.takesRollbacks || unfinished.some((at) => compareAddresses(at, abort) === 0),
    };
  }

  private auditEnd(openCount: number): string[] {
    const { stored } = this;
    const end = this.end();
    if (stored && compareAddresses(stored, end) >= 0) {
      const open = `Still open, and so not delivered: ${counted(openCount, 'transaction')}.`;
      return ['All audit processed.', ...(openCount > 0 ? [open] : [])];
    }
    return [
      `Audit remains to be processed, up to ${describeAuditPlace(end)}.`,
      ...(stored ? [`All is delivered up to ${describeAuditPlace(stored)}.`] : []),
    ];
  }

  private switchRollbacks(takesRollbacks: boolean): string[] {
    if (takesRollbacks) requireWholeRollbacks(this.options.entries);
    this.options = { ...this.options, takesRollbacks };
    return [`Rollbacks are ${takesRollbacks ? 'taken' : 'ignored'} for the rest of this run.`];
  }
}
