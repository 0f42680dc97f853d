import { Fault } from '@trailgate/diagnostics';
import type { Statement } from '@trailgate/params';
import { BAD_PARAMETER_EVENT } from '../parameter-files.ts';
import type { Group } from '../registry/group.ts';
import { formatTime, timestampUs } from '../time.ts';

interface Run {
  readonly group: Group;
  readonly statements: readonly Statement[];
  readonly nowMs: () => number;
}

/** BEGIN and END: the commit times that a run takes. */
export class Period {
  readonly beginUs: number | undefined;
  readonly endUs: number | undefined;
  /** From this time on, to run out of input is to be done. */
  private readonly stopsWaitingAtUs: number;
  private readonly nowMs: () => number;

  constructor({ group, statements, nowMs }: Run) {
    const { source } = group;
    const reads = source.kind === 'task' ? source.reads : undefined;
    const isTask = source.kind === 'task' || statements.some(({ name }) => name === 'SPECIALRUN');
    const begins = [group.beginUs, reads?.beginUs].filter((timeUs) => timeUs !== undefined);
    const end = statements.findLast((statement) => statement.name === 'END');
    // A file, or what an RMTTASK sent, is taken whole, whatever the clock that wrote it said.
    const isGrowing = !reads?.file && !reads?.sender;
    const time = end?.time ?? (isTask && isGrowing ? 'RUNTIME' : undefined);
    this.nowMs = nowMs;
    this.beginUs = begins.length > 0 ? Math.max(...begins) : undefined;
    this.endUs = time === 'RUNTIME' ? nowMs() * 1000 : time ? timestampUs(time) : undefined;
    // An ordinary reader of a trail waits to see a later transaction: earlier ones may be on their way.
    const trustsClock =
      isTask ||
      time === 'RUNTIME' ||
      (!['trail', 'oracle'].includes(source.kind) && end !== undefined);
    this.stopsWaitingAtUs = !trustsClock ? Infinity : isGrowing ? (this.endUs ?? 0) : 0;
    if ((this.endUs ?? Infinity) > (this.beginUs ?? -Infinity)) return;
    throw new Fault('empty-span', 'END is not after BEGIN', {
      place: end?.place,
      event: BAD_PARAMETER_EVENT,
      remedy: 'Give a later END. Without one, a task ends at the time that it starts.',
    });
  }

  get isBounded(): boolean {
    return (
      this.beginUs !== undefined || this.endUs !== undefined || this.stopsWaitingAtUs < Infinity
    );
  }

  get endsWithInput(): boolean {
    return this.nowMs() * 1000 >= this.stopsWaitingAtUs;
  }

  /** Why a run stops at a transaction that is not before END. */
  get endReached(): string {
    return `it has reached its END, ${formatTime((this.endUs ?? 0) / 1000)}`;
  }
}
