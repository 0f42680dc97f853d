import { parseFileName, type FileName } from '@trailgate/layouts';
import type { Edit } from '@trailgate/trail-format';
import { indexChanges } from '../files/alternate-keys.ts';
import type { FileDefinition } from '../files/file-definition.ts';
import type { Caller } from '../ggslib/caller.ts';
import type { Origin } from '../tmf/audit-records.ts';
import { Gauge } from './gauge.ts';
import type { Measurements } from './measurements.ts';
import { changeBodyBytes } from './trail-sizes.ts';

/** The program under which the writes of every Replicat are counted. */
export const REPLICAT_PROGRAM: FileName = parseFileName('REPLICAT');

/** The id of a change that stands by itself, whatever becomes of its transaction. */
const ALONE = 0;

export interface MeteredChange {
  /** Nothing if the change takes effect at once. */
  readonly transactionId: number | undefined;
  readonly origin: Origin;
  readonly file: FileDefinition;
  readonly key: Buffer;
  readonly edit: Edit;
  /** The same as the audit holds it, which may be compressed. */
  readonly captured: Edit;
}

/** Counts what one step does, for each measurement that runs. With none it costs one look a step. */
export class Meter {
  private readonly gauges: readonly Gauge[];
  readonly isOn: boolean;

  constructor(
    measurements: Measurements,
    private readonly caller: () => Caller,
  ) {
    const nowMs = Date.now();
    this.gauges = measurements.entries
      .all()
      .filter(({ startMs, stopMs }) => startMs <= nowMs && nowMs < stopMs)
      .map((measurement) => new Gauge(measurements, measurement, nowMs));
    this.isOn = this.gauges.length > 0;
  }

  change({ transactionId, origin, file, key, edit, captured }: MeteredChange): void {
    const program = origin === 'replicat' ? REPLICAT_PROGRAM : this.caller().program;
    const { op, image } = edit;
    const [before, after] = op === 'delete' ? [image, undefined] : [edit.before, image];
    const bytes = changeBodyBytes(captured);
    for (const gauge of this.gauges) {
      const counts = gauge.countsFor(transactionId ?? ALONE, program, file);
      if (!counts) continue;
      const { added, removed } = indexChanges(file, key, before, after);
      counts[`${op}s`]++;
      counts.bodyBytes += bytes;
      if (op === 'update') counts.updateBytes += bytes;
      counts.indexInserts += added.length;
      counts.indexDeletes += removed.length;
      if (transactionId === undefined) gauge.end(ALONE, 'commits');
    }
  }

  end(transactionId: number, outcome: 'commits' | 'aborts'): void {
    for (const gauge of this.gauges) gauge.end(transactionId, outcome);
  }

  save(): void {
    for (const gauge of this.gauges) gauge.save();
  }

  discard(): void {
    for (const gauge of this.gauges) gauge.discard();
  }
}
