import { matchesFile, type FileName, type FilePattern } from '@trailgate/layouts';
import type { Collection, Documents } from '../storage/documents.ts';
import type { Store } from '../storage/store.ts';

/** What MEASFLS has asked for. */
export interface Measurement {
  readonly name: FileName;
  readonly startMs: number;
  readonly stopMs: number;
  readonly intervalMs: number;
  readonly files: readonly FilePattern[];
  /** Whose transactions are counted too. */
  readonly transactionsOf: 'nobody' | 'applications' | 'everybody';
  readonly capacityBytes: number;
  /** It stops once this reaches its capacity. */
  readonly usedBytes: number;
}

export const NO_COUNTS = {
  inserts: 0,
  updates: 0,
  deletes: 0,
  /** What the changes would take in a trail, less their headers. */
  bodyBytes: 0,
  /** The part of that which updates take. */
  updateBytes: 0,
  indexInserts: 0,
  indexDeletes: 0,
  /** The transactions that changed the file, and those that changed it before any other. */
  transactions: 0,
  firstInTransactions: 0,
  /** The same of the steps, after each of which a reader that keeps up is woken. */
  steps: 0,
  firstInSteps: 0,
};
export type Counts = typeof NO_COUNTS;

interface Sample {
  /** The start of its interval. */
  readonly atMs: number;
  readonly program: FileName;
}

/** What one program committed to one file. */
export interface FileSample extends Sample {
  readonly definitionId: number;
  readonly counts: Counts;
}

/** A program's TMF transactions that changed measured files. */
export interface TransactionSample extends Sample {
  readonly counts: { commits: number; aborts: number };
}

/** What a transaction has done so far, which counts only once it commits. */
export interface OpenWork {
  readonly id: number;
  readonly program: FileName;
  readonly files: { readonly definitionId: number; readonly counts: Counts }[];
  isAudited: boolean;
}

/** A node's measurements. They lie with its files, so that a change commits with its count. */
export class Measurements {
  readonly entries: Collection<Measurement>;
  private readonly documents: Documents;

  constructor(private readonly store: Store) {
    this.documents = store.documents;
    this.entries = this.documents.collection('measurement');
  }

  all(): Measurement[] {
    this.store.refresh();
    return this.entries.all();
  }

  /** Writes the measurement of that name as `change` makes it. With none, its samples go too. */
  amend(name: FileName, change: (current?: Measurement) => Measurement | undefined): void {
    this.store.write(() => {
      const measurement = change(this.entries.get(name));
      if (measurement) return this.entries.put(name, measurement);
      this.entries.remove(name);
      for (const samples of Object.values(this.samplesOf(name))) samples.clear();
    });
  }

  samplesOf(name: FileName): {
    readonly files: Collection<FileSample>;
    readonly transactions: Collection<TransactionSample>;
    readonly open: Collection<OpenWork>;
  } {
    const { documents } = this;
    return {
      files: documents.collection(`measured-files ${name}`),
      transactions: documents.collection(`measured-transactions ${name}`),
      open: documents.collection(`measured-open ${name}`),
    };
  }
}

export function measures({ files }: Pick<Measurement, 'files'>, name: FileName): boolean {
  return files.some((pattern) => matchesFile(pattern, name));
}

export function addCounts<C extends Record<string, number>>(total: C, more: C): C {
  for (const key in more) total[key] = (Number(total[key]) + Number(more[key])) as C[typeof key];
  return total;
}
