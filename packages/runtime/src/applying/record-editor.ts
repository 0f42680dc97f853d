import {
  FileError,
  keyOf,
  patched,
  syskeyOf,
  type FileDefinition,
  type Step,
  type Transaction,
} from '@trailgate/nsk-emulator';
import type { TargetOperation } from './operation.ts';
import { describeSought, findKey } from './record-search.ts';

/** Makes the edits of one commit, as one transaction that is marked as Replicat's. */
export class RecordEditor {
  /** @param begun that transaction, if an earlier step began it */
  constructor(
    private readonly step: Step,
    private begun?: Transaction,
  ) {}

  apply(operation: TargetOperation): void {
    const { transaction } = this;
    const { route, edit } = operation;
    const { file, finder } = route;
    const { op, image, before, present } = edit;
    if (op === 'insert') return this.insert(operation);
    if (finder.by === 'key' && !before && !present) return transaction.replay(file, edit);

    const key = findKey(transaction, operation);
    if (!key) throw new FileError(11, describeSought(operation));
    if (op === 'delete') return transaction.delete(file, key);
    this.rewrite(file, key, present ? patched(transaction.read(file, key), image, present) : image);
  }

  find(operation: TargetOperation): Buffer | undefined {
    const key = findKey(this.transaction, operation);
    return key && this.transaction.find(operation.route.file, key);
  }

  /** The commit's transaction, for what else is to be part of it. */
  begin(): Transaction {
    return this.transaction;
  }

  commit(): void {
    this.begun?.commit();
    this.begun = undefined;
  }

  /** A commit that changes nothing leaves no audit. */
  private get transaction(): Transaction {
    return (this.begun ??= this.step.beginDirect('replicat'));
  }

  private insert(operation: TargetOperation): void {
    const { route, edit } = operation;
    const { finder } = route;
    if (finder.by === 'columns' && finder.checksInserts && findKey(this.transaction, operation)) {
      throw new FileError(10, describeSought(operation));
    }
    this.transaction.insert(route.file, edit.image, edit.syskey);
  }

  private rewrite(file: FileDefinition, key: Buffer, record: Buffer): void {
    const { transaction } = this;
    const syskey = syskeyOf(file, key);
    if (keyOf(file, record, syskey).equals(key)) return transaction.update(file, record, syskey);
    // A primary key cannot be rewritten, so the record moves: altogether, or not at all.
    this.step.statement(() => {
      transaction.delete(file, key);
      transaction.insert(file, record, syskey);
    });
  }
}
