import type { FileName } from '@trailgate/layouts';
import type { FileDefinition } from '../files/file-definition.ts';
import type { Collection } from '../storage/documents.ts';
import {
  addCounts,
  measures,
  NO_COUNTS,
  type Counts,
  type FileSample,
  type Measurement,
  type Measurements,
  type OpenWork,
  type TransactionSample,
} from './measurements.ts';

/** What a sample counts for against FILEMEGABYTES. */
const SAMPLE_BYTES = 320;

/** Counts for one measurement, during one step. */
export class Gauge {
  private readonly stored: ReturnType<Measurements['samplesOf']>;
  /** The start of the interval in which the step falls. */
  private readonly atMs: number;
  private readonly isMeasured = new Map<FileDefinition, boolean>();
  private readonly open = new Map<number, OpenWork>();
  private readonly files = new Map<string, FileSample>();
  private readonly transactions = new Map<string, TransactionSample>();
  private readonly countedInStep = new Set<string>();

  constructor(
    private readonly measurements: Measurements,
    private readonly measurement: Measurement,
    private readonly nowMs: number,
  ) {
    this.stored = measurements.samplesOf(measurement.name);
    this.atMs = nowMs - ((nowMs - measurement.startMs) % measurement.intervalMs);
  }

  /** Where a transaction's changes to a file are counted, if that is measured. */
  countsFor(id: number, program: FileName, file: FileDefinition): Counts | undefined {
    if (!this.isMeasured.has(file)) {
      this.isMeasured.set(file, measures(this.measurement, file.name));
    }
    if (!this.isMeasured.get(file)) return undefined;
    const work = this.workOf(id) ?? { id, program, files: [], isAudited: false };
    this.open.set(id, work);
    work.isAudited ||= file.audited;
    const { definitionId } = file;
    const known = work.files.find((each) => each.definitionId === definitionId);
    if (known) return known.counts;
    const counts = { ...NO_COUNTS };
    work.files.push({ definitionId, counts });
    return counts;
  }

  end(id: number, outcome: 'commits' | 'aborts'): void {
    const work = this.workOf(id);
    if (!work) return;
    this.open.delete(id);
    if (this.stored.open.get(id)) this.stored.open.remove(id);
    if (outcome === 'commits') this.countFiles(work);
    if (work.isAudited) this.countTransaction(work.program, outcome);
  }

  save(): void {
    const { stored } = this;
    for (const [id, work] of this.open) stored.open.put(id, work);
    const added = merge(stored.files, this.files) + merge(stored.transactions, this.transactions);
    if (added > 0) this.charge(added * SAMPLE_BYTES);
    this.discard();
  }

  discard(): void {
    for (const held of [this.open, this.files, this.transactions]) held.clear();
  }

  private workOf(id: number): OpenWork | undefined {
    return this.open.get(id) ?? this.stored.open.get(id);
  }

  private countFiles({ program, files }: OpenWork): void {
    const { atMs, countedInStep } = this;
    for (const [index, { definitionId, counts }] of files.entries()) {
      const key = `${atMs} ${program} ${definitionId}`;
      counts.transactions = 1;
      counts.firstInTransactions = Number(index === 0);
      counts.steps = Number(!countedInStep.has(key));
      counts.firstInSteps = Number(countedInStep.size === 0);
      countedInStep.add(key);
      const sample = this.files.get(key);
      if (sample) addCounts(sample.counts, counts);
      else this.files.set(key, { atMs, program, definitionId, counts });
    }
  }

  private countTransaction(program: FileName, outcome: 'commits' | 'aborts'): void {
    const { atMs } = this;
    const { transactionsOf } = this.measurement;
    if (transactionsOf === 'nobody') return;
    if (transactionsOf === 'applications' && program.startsWith('$SYSTEM.')) return;
    const key = `${atMs} ${program}`;
    const sample = this.transactions.get(key) ?? {
      atMs,
      program,
      counts: { commits: 0, aborts: 0 },
    };
    sample.counts[outcome]++;
    this.transactions.set(key, sample);
  }

  private charge(bytes: number): void {
    const { entries } = this.measurements;
    const current = entries.get(this.measurement.name) ?? this.measurement;
    const usedBytes = current.usedBytes + bytes;
    const stopMs = usedBytes < current.capacityBytes ? current.stopMs : this.nowMs + 1;
    entries.put(current.name, { ...current, usedBytes, stopMs });
  }
}

/** Adds the samples to those that are stored, and gives how many are new. */
function merge<S extends { counts: Record<string, number> }>(
  stored: Collection<S>,
  samples: ReadonlyMap<string, S>,
): number {
  let added = 0;
  for (const [key, sample] of samples) {
    const earlier = stored.get(key);
    if (earlier) addCounts(sample.counts, earlier.counts);
    else added++;
    stored.put(key, sample);
  }
  return added;
}
