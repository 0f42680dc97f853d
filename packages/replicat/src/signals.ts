import { Fault } from '@trailgate/diagnostics';
import {
  EVENT,
  markerAnnouncer,
  MarkerCommands,
  type GroupContext,
  type Marker,
  type TrailBatch,
} from '@trailgate/runtime';
import type { MarkerCommand } from '@trailgate/params';
import type { TrailNotice } from '@trailgate/trail-format';
import type { Maps } from './maps.ts';
import { Rejection } from './rejection.ts';

/**
 * Markers and heartbeats. A marker is told of only once all before it is durable, so its commit's
 * checkpoint holds it: if the run dies before it has told, the next one does.
 */
export class Signals {
  private readonly announce: (marker: Marker) => void;
  private readonly commands: MarkerCommands;
  private markers: Marker[] = [];

  constructor(
    private readonly context: GroupContext<'replicat'>,
    private readonly maps: Pick<Maps, 'close'>,
  ) {
    this.announce = markerAnnouncer(context);
    this.commands = new MarkerCommands(context);
  }

  open(stored: readonly Marker[] = []): void {
    for (const marker of stored) this.announce(marker);
  }

  /** A heartbeat needs nothing here: like any record, it counts in the lag and moves the position. */
  async heed(notice: TrailNotice, batch: TrailBatch): Promise<void> {
    const { body, transaction } = notice;
    if (body.kind !== 'marker') return;
    const { id, committedAtUs: addedAtUs } = transaction;
    const marker = { node: body.node, id, addedAtUs, text: body.text };
    const command = this.commands.dueAt(marker);
    if (!command) return void this.markers.push(marker);
    // The command runs between commits, and must find on the target all that came before it.
    const isFirst = !batch.before(notice);
    throw new Rejection(
      notice,
      new Fault('marker-command', `a marker has it run ${command.line}`),
      {
        delayMs: 0,
        meanwhile: async () => (isFirst ? this.obey(command, marker) : undefined),
        thenFrom: isFirst ? await batch.checkpointAfterFirst() : undefined,
      },
    );
  }

  /** The markers of the commit under way, for its checkpoint. */
  mark(): readonly Marker[] | undefined {
    return this.markers.length > 0 ? this.markers : undefined;
  }

  settle(outcome: 'committed' | 'undone'): void {
    const { markers } = this;
    this.markers = [];
    if (outcome === 'committed') for (const marker of markers) this.announce(marker);
  }

  private async obey({ kind, line }: MarkerCommand, marker: Marker): Promise<void> {
    const { journal, halting } = this.context;
    if (kind === 'GROUPCMD') {
      this.maps.close();
      journal.info(EVENT.commandReceived, 'The targets are closed, as a marker asks.');
    } else if (!(await this.commands.runTacl(line))) {
      throw halting.reason;
    }
    this.announce(marker);
  }
}
