import { markerAnnouncer, MarkerCommands } from '@trailgate/runtime';
import type { Context } from '../context.ts';
import { SourceStage, type Reading } from './source-stage.ts';
import type { Capture, Source } from './source.ts';

/**
 * Runs the command of each marker, and tells of it, as it is read. Were that left until it is
 * stored, a kill could lose both.
 */
export class MarkerNews extends SourceStage {
  private readonly announce: ReturnType<typeof markerAnnouncer>;
  private readonly commands: MarkerCommands;

  constructor(source: Source, context: Context) {
    super(source);
    this.announce = markerAnnouncer(context);
    this.commands = new MarkerCommands(context);
  }

  override get activity(): string {
    const { running } = this.commands;
    return running ? `waiting: ${running}` : super.activity;
  }

  async *read(...reading: Reading): AsyncGenerator<Capture> {
    for await (const capture of this.source.read(...reading)) {
      for (const { notices, transaction } of capture.pieces) {
        if (!notices) continue;
        const { id, committedAtUs: addedAtUs } = transaction;
        for (const { body } of notices) {
          if (body.kind !== 'marker') continue;
          const marker = { node: body.node, id, addedAtUs, text: body.text };
          const due = this.commands.dueAt(marker);
          if (due && !(await this.commands.runTacl(due.line))) return;
          this.announce(marker);
        }
      }
      yield capture;
    }
  }
}
