import { Fault } from '@trailgate/diagnostics';
import {
  describeServer,
  gapBefore,
  logEnd,
  LogDecoder,
  LogStream,
  requireDatabase,
  requireDecoding,
  type SourceDatabase,
} from '@trailgate/postgres';
import { titleOf, type Backlog, type SlotSource } from '@trailgate/runtime';
import { compareAddresses, type LogAddress, type SourcePosition } from '@trailgate/trail-format';
import type { Context } from '../../context.ts';
import type { Reading } from '../source-stage.ts';
import type { Capture, Source } from '../source.ts';
import { CaptureAssembler } from './capture-assembler.ts';

const IDLE_MS = 100;
const SURVEY_MS = 2000;

/** Committed changes from a PostgreSQL database, by logical decoding. */
export class PostgresSource implements Source {
  readonly activity = 'reading the log';
  backlog: Backlog | undefined;
  private readonly decoder: LogDecoder;
  private stream: LogStream | undefined;
  private isVerified = false;

  /** @param survey brings what is published up to date */
  constructor(
    private readonly database: SourceDatabase,
    private readonly source: SlotSource,
    private readonly survey: () => Promise<void>,
    private readonly context: Pick<Context, 'group' | 'groups'>,
  ) {
    this.decoder = new LogDecoder(database);
  }

  async verify({ through }: SourcePosition): Promise<void> {
    const title = titleOf(this.context.group);
    const gap = await this.database.ask(async (connection) => {
      await requireDatabase(
        connection,
        this.source,
        `Correct SOURCEDB, or delete ${title} and add it again.`,
      );
      requireDecoding(await describeServer(connection));
      return gapBefore(connection, this.source.slot, through);
    });
    if (gap) {
      throw new Fault('log-gap', gap, {
        remedy: `Changes are missing. To start afresh and send the tables whole: ALTER ${title}, BEGIN NOW, LOAD *.*`,
      });
    }
    await this.survey();
    this.isVerified = true;
  }

  /** A table that is new by now is part of what there is to deliver. */
  async end(): Promise<LogAddress> {
    if (this.isVerified) await this.survey();
    return this.database.ask(logEnd);
  }

  async *read(...[from, wants, signal]: Reading): AsyncGenerator<Capture> {
    const connection = await this.database.connect({ replication: true });
    const stream = (this.stream = new LogStream(
      connection,
      this.decoder,
      this.source.slot,
      from.through,
    ));
    const assembler = new CaptureAssembler(from, wants);
    const surveys = this.startSurveys();
    try {
      while (!signal.aborted) {
        await stream.read(assembler, IDLE_MS);
        surveys.throwIfFailed();
        for (const capture of assembler.take()) {
          const sinceUs = capture.pieces[0]?.transaction.committedAtUs ?? assembler.openSinceUs;
          this.backlog = { sinceUs };
          yield capture;
          if (signal.aborted) return;
        }
      }
    } finally {
      surveys.stop();
      stream.close();
      this.stream = this.backlog = undefined;
    }
  }

  /** No further than the registry's copy of the position, which a trail that is added starts from. */
  release({ through }: SourcePosition): void {
    const { group, groups } = this.context;
    const recorded = groups.progressOf(group).position.through;
    this.stream?.confirm(compareAddresses(recorded, through) < 0 ? recorded : through);
  }

  close(): void {
    this.database.close();
  }

  /** Beside the reading, which they do not hold up, and also while an output holds that up. */
  private startSurveys(): { throwIfFailed(): void; stop(): void } {
    const failure = new AbortController();
    let running: Promise<unknown> | undefined;
    const timer = setInterval(() => {
      running ??= this.survey().then(
        () => (running = undefined),
        (error: unknown) => failure.abort(error),
      );
    }, SURVEY_MS);
    return {
      throwIfFailed: () => failure.signal.throwIfAborted(),
      stop: () => clearInterval(timer),
    };
  }
}
