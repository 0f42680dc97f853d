import type { NodeName } from '@trailgate/layouts';
import type { Caller } from '../ggslib/caller.ts';
import { Ggslib } from '../ggslib/ggslib.ts';
import { Measurements } from '../measure/measurements.ts';
import { Meter } from '../measure/meter.ts';
import type { Store } from '../storage/store.ts';
import type { Origin } from '../tmf/audit-records.ts';
import { AuditTrail, type AuditSurroundings } from '../tmf/audit-trail.ts';
import { NetworkLedger } from '../tmf/network-ledger.ts';
import { ApplyCheckpoints } from './apply-checkpoints.ts';
import { Catalog } from './catalog.ts';
import { Dictionaries } from './dictionaries.ts';
import { requireNear } from './far-partitions.ts';
import type { FileDefinition } from './file-definition.ts';
import { checkAccess } from './file-rules.ts';
import { PendingChanges } from './pending-changes.ts';
import { storageKey } from './record-keys.ts';
import type { ScannedRecord, ScanOptions } from './scan.ts';
import { Snapshot } from './snapshot.ts';
import { isAbandoned, Step } from './step.ts';
import { Workspace } from './workspace.ts';

/** A node's structured files, with all that must change in the same transaction as they do. */
export class FileSystem {
  readonly catalog: Catalog;
  readonly audit: AuditTrail;
  readonly checkpoints: ApplyCheckpoints;
  readonly dictionaries: Dictionaries;
  readonly ggslib: Ggslib;
  readonly measurements: Measurements;
  private readonly caller: () => Caller;
  readonly network: NetworkLedger;
  private origin: Origin = 'application';

  constructor(
    private readonly store: Store,
    node: NodeName,
    surroundings: AuditSurroundings & { readonly caller: () => Caller },
  ) {
    this.catalog = new Catalog(store, node);
    this.audit = new AuditTrail(store, node, surroundings);
    this.checkpoints = new ApplyCheckpoints(store);
    this.dictionaries = new Dictionaries(store, node);
    this.ggslib = new Ggslib(store, node, surroundings.caller);
    this.network = new NetworkLedger(store);
    this.measurements = new Measurements(store);
    this.caller = surroundings.caller;
  }

  /** The committed record with this primary key. */
  read(held: FileDefinition, key: Buffer): Buffer | undefined {
    const file = this.catalog.current(held);
    checkAccess(file, 'read');
    requireNear(file, key);
    return this.store.records.get(storageKey(file.fileId, key));
  }

  /** The open transaction that has locked the record with this primary key, if any has. */
  lockHolder({ fileId }: FileDefinition, key: Buffer): number | undefined {
    this.store.refresh();
    return new PendingChanges(this.store.pending).lockHolder(storageKey(fileId, key));
  }

  /** Committed records with their keys, all as of the moment that the first is read. */
  *scan(held: FileDefinition, options?: ScanOptions): Generator<ScannedRecord> {
    const file = this.catalog.current(held);
    const snapshot = this.snapshot();
    try {
      yield* snapshot.scan(file, options);
    } finally {
      snapshot.close();
    }
  }

  /** For several scans that must agree. They see the changes of `transactionId` too. */
  snapshot(transactionId?: number): Snapshot {
    return new Snapshot(this.store, transactionId);
  }

  /** The records alone of a scan of the whole file. */
  *records(file: FileDefinition): Generator<Buffer> {
    for (const { record } of this.scan(file)) yield record;
  }

  /** Whether a process has died with a transaction open. Any step backs those out. */
  hasAbandonedTransactions(): boolean {
    this.store.refresh();
    return this.audit.openTransactions.all().some(isAbandoned);
  }

  /** Runs `work` as one step, which is on disk when this returns. A throw undoes all of it. */
  step<T>(work: (step: Step) => T): T {
    try {
      return this.store.write(() => {
        const step = this.newStep();
        const result = work(step);
        step.finish();
        return result;
      });
    } catch (error) {
      this.catalog.discard();
      throw error;
    } finally {
      this.audit.tidyIfDue();
    }
  }

  /** Like `step`, for work that lets the event loop turn. It must wait for nothing outside. */
  async longStep<T>(work: (step: Step) => Promise<T>): Promise<T> {
    try {
      return await this.store.writeAtLength(async () => {
        const step = this.newStep();
        const result = await work(step);
        step.finish();
        return result;
      });
    } catch (error) {
      this.catalog.discard();
      throw error;
    } finally {
      this.audit.tidyIfDue();
    }
  }

  /** The audit gives `origin` as the author of the steps that this process takes during `work`. */
  async actingAs(origin: Origin, work: () => Promise<void>): Promise<void> {
    const usual = this.origin;
    this.origin = origin;
    await work().finally(() => (this.origin = usual));
  }

  private newStep(): Step {
    const { store, catalog, audit, ggslib, origin } = this;
    const meter = new Meter(this.measurements, this.caller);
    return new Step(new Workspace(store, catalog, audit, ggslib, meter, origin));
  }
}
