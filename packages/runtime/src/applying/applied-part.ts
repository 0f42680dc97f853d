import { Fault } from '@trailgate/diagnostics';
import { parseFileName } from '@trailgate/layouts';
import type { FileDefinition, FileSystem, Step, Transaction } from '@trailgate/nsk-emulator';
import type { Reply, Request } from '../link/messages.ts';
import {
  decodeOperations,
  encodeRefusal,
  type FileReference,
  type Refusal,
} from './part-encoding.ts';
import { RecordEditor } from './record-editor.ts';

/** How long one request may keep the node's other writers waiting. */
const TURN_MS = 100;
const DELETES_A_TURN = 5000;

export type PartMessage = 'part-apply' | 'part-find' | 'part-first' | 'part-delete';

/**
 * One node's part of a Replicat's commit that spans nodes. It is an open transaction, so between
 * requests it holds record locks but none of LMDB's, and nothing of it shows before it commits.
 */
export class AppliedPart {
  static begin(files: FileSystem, networkId: string): AppliedPart {
    return files.step((step) => {
      const transaction = step.begin('replicat');
      transaction.join(networkId);
      return new AppliedPart(files, transaction.id);
    });
  }

  constructor(
    private readonly files: FileSystem,
    readonly transactionId: number,
  ) {}

  /** A fault of a record is part of the reply. Any that is thrown is the end of the part. */
  readonly answers: { readonly [T in PartMessage]: (request: Request<T>) => Reply<T> } = {
    'part-apply': (request) =>
      this.step((transaction, step) => {
        const editor = new RecordEditor(step, transaction);
        const operations = decodeOperations(request, this.open);
        const dueAtMs = performance.now() + TURN_MS;
        let count = 0;
        const { refusal } = orRefusal(() => {
          for (const operation of operations) {
            editor.apply(operation);
            count++;
            if (performance.now() >= dueAtMs) break;
          }
          return {};
        });
        return { count, refusal };
      }),
    'part-find': (request) =>
      this.step((transaction, step) => {
        const [operation] = decodeOperations(request, this.open);
        const editor = new RecordEditor(step, transaction);
        return orRefusal(() => ({ record: operation && editor.find(operation) }));
      }),
    'part-first': (request) =>
      this.step((transaction) => {
        const file = this.open(request.file);
        return orRefusal(() => ({ key: firstKeys(transaction, file, request, 1)[0] }));
      }),
    'part-delete': (request) =>
      this.step((transaction) => {
        const file = this.open(request.file);
        return orRefusal(() => {
          const keys = firstKeys(transaction, file, request, DELETES_A_TURN + 1);
          for (const key of keys.slice(0, DELETES_A_TURN)) transaction.delete(file, key);
          return { key: keys[DELETES_A_TURN] };
        });
      }),
  };

  /** Error 97 if it has been backed out. */
  step<T>(work: (transaction: Transaction, step: Step) => T): T {
    return this.files.step((step) => work(step.resume(this.transactionId), step));
  }

  private readonly open = ({ name, definitionId }: FileReference): FileDefinition => {
    const file = this.files.catalog.find(parseFileName(name));
    if (file?.definitionId === definitionId) return file;
    throw new Fault('redefined', `${name} is no longer the file that was opened`);
  };
}

function orRefusal<T extends object>(work: () => T): Partial<T> & { refusal?: Refusal } {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    return { ...({} as Partial<T>), refusal: encodeRefusal(error) };
  }
}

function firstKeys(
  transaction: Transaction,
  file: FileDefinition,
  { low, high }: Request<'part-first'>,
  most: number,
): Buffer[] {
  const keys: Buffer[] = [];
  for (const { key } of transaction.scan(file, { from: low, below: high })) {
    if (keys.push(Buffer.from(key)) === most) break;
  }
  return keys;
}
