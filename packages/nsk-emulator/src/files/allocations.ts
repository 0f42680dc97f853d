import { JULIAN_1970_US } from '@trailgate/layouts';
import type { Collection, Documents } from '../storage/documents.ts';
import type { FileDefinition } from './file-definition.ts';
import { FileError } from './file-error.ts';
import type { PendingChanges } from './pending-changes.ts';
import { decodeSyskey, encodeSyskey, keyWithin, MAX_SYSKEY } from './record-keys.ts';
import type { RecordView } from './record-views.ts';
import { spanOf } from './scan.ts';

export interface StoredAllocation extends Readonly<Omit<Allocation, 'nextSyskey'>> {
  readonly nextSyskey: string;
  readonly touchedAtMs?: number;
}

interface Allocation {
  /** One more than the highest SYSKEY that the file has had, so that none is given twice. */
  nextSyskey: bigint;
  /** No less than the size of its records. Unknown until the file has a capacity. */
  chargedBytes?: number | undefined;
  /** Tells these records from those that the file had before it was last emptied. */
  filling?: number;
  /** How many records were put in below the highest SYSKEY. */
  backfills?: number;
}

export function allocationsIn(documents: Documents): Collection<StoredAllocation> {
  return documents.collection('allocation');
}

/** Hands out the SYSKEYs and the space of files, during one step. A back-out returns neither. */
export class Allocations {
  private readonly touched = new Map<number, Allocation>();
  private readonly documents: Collection<StoredAllocation>;

  constructor(
    private readonly counters: Documents,
    private readonly stored: RecordView,
    private readonly pending: PendingChanges,
  ) {
    this.documents = allocationsIn(counters);
  }

  /** The SYSKEY for a new record: the one that is `wanted`, or else the next. */
  syskey(file: FileDefinition, view: RecordView, wanted: Buffer | undefined): Buffer {
    if (file.type === 'unstructured') return appendAddress(file, view, wanted);
    if (wanted) return wanted;
    const { nextSyskey } = this.of(file);
    if (nextSyskey > MAX_SYSKEY) throw new FileError(45, file.name, 'Its last SYSKEY is taken.');
    const isNumbered = file.type === 'entry-sequenced' || file.type === 'relative';
    if (isNumbered) return encodeSyskey(nextSyskey);
    const now = JULIAN_1970_US + BigInt(Date.now()) * 1000n;
    return encodeSyskey(now > nextSyskey ? now : nextSyskey);
  }

  markUsed(file: FileDefinition, syskey: Buffer): void {
    const allocation = this.of(file);
    const next = decodeSyskey(syskey) + 1n;
    if (next > allocation.nextSyskey) allocation.nextSyskey = next;
    else allocation.backfills = (allocation.backfills ?? 0) + 1;
  }

  /** Error 45 unless the file has room to grow. It is measured only when it seems to be full. */
  charge(file: FileDefinition, growthBytes: number): void {
    const { capacityBytes } = file;
    if (capacityBytes === undefined || growthBytes <= 0) return;
    const allocation = this.of(file);
    let usedBytes = allocation.chargedBytes ?? Infinity;
    if (usedBytes + growthBytes > capacityBytes) usedBytes = this.measure(file);
    if (usedBytes + growthBytes > capacityBytes) {
      const remedy = `It takes ${capacityBytes} bytes. Raise its MAXEXTENTS with FUP ALTER.`;
      throw new FileError(45, file.name, remedy);
    }
    allocation.chargedBytes = usedBytes + growthBytes;
  }

  forgetSize(file: FileDefinition): void {
    this.of(file).chargedBytes = undefined;
  }

  /** For a file that has been emptied. */
  reset({ fileId }: FileDefinition): void {
    this.touched.delete(fileId);
    this.documents.remove(fileId);
  }

  save(): void {
    for (const [fileId, allocation] of this.touched) {
      const nextSyskey = String(allocation.nextSyskey);
      this.documents.put(fileId, { ...allocation, nextSyskey, touchedAtMs: Date.now() });
    }
    this.discard();
  }

  /** Forgets all since the last `save`. */
  discard(): void {
    this.touched.clear();
  }

  private of({ fileId }: FileDefinition): Allocation {
    let allocation = this.touched.get(fileId);
    if (!allocation) {
      const stored = this.documents.get(fileId);
      allocation = stored
        ? { ...stored, nextSyskey: BigInt(stored.nextSyskey) }
        : { nextSyskey: 0n, filling: this.counters.nextNumber('filling') };
      this.touched.set(fileId, allocation);
    }
    return allocation;
  }

  /** The most that the file can hold once the open transactions have ended, either way. */
  private measure({ fileId }: FileDefinition): number {
    let sizeBytes = 0;
    for (const { value } of this.stored.entries(spanOf(fileId))) sizeBytes += value.length;
    for (const { storedAt, transactionId } of this.pending.locks(spanOf(fileId))) {
      const intendedBytes = this.pending.intent(transactionId, storedAt)?.record?.length ?? 0;
      sizeBytes += Math.max(0, intendedBytes - (this.stored.get(storedAt)?.length ?? 0));
    }
    return sizeBytes;
  }
}

/**
 * An unstructured file is kept as the pieces that were appended to it, each under its byte address.
 * Two transactions that append want the same address, so its lock keeps the file free of holes.
 */
function appendAddress(file: FileDefinition, view: RecordView, wanted: Buffer | undefined): Buffer {
  const [last] = view.entries(spanOf(file.fileId, { reverse: true }));
  const end = last ? decodeSyskey(keyWithin(last.key)) + BigInt(last.value.length) : 0n;
  const address = wanted ? decodeSyskey(wanted) : end;
  if (address === end) return encodeSyskey(end);
  const remedy = `New data goes at the end of the file, which is byte ${end}.`;
  throw new FileError(address < end ? 10 : 550, `${file.name}, byte ${address}`, remedy);
}
