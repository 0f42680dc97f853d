import { statSync } from 'node:fs';
import type { Transaction } from 'lmdb';
import { LAYOUT_VERSION, readIdentity, storePath, STORES } from '../node-folder.ts';
import type { NodeIdentity, StoreName } from '../node-folder.ts';
import { Store } from '../storage/store.ts';
import { jsonEntry, packed, type Entry } from './archive.ts';
import { fileIdsIn } from './file-ids.ts';
import { HeldFiles } from './held-files.ts';

const BINARY_TABLES = ['records', 'blocks', 'pending'] as const;

interface HeldStore {
  readonly name: StoreName;
  readonly store: Store;
  readonly transaction: Transaction;
}

/**
 * A running node, held as it is at one moment. A power cut could have left just that state, so a
 * restored node needs no more recovery than one that is switched on again.
 *
 * Stores that were copied one after another would not do, in any order: Extract's position in `trails`
 * leads into the audit in `files`, and Replicat's position in `files` leads into `trails`.
 */
export class Backup {
  readonly identity: NodeIdentity;
  readonly takenAtMs: number;
  private readonly mode: number;
  private readonly stores: readonly HeldStore[];
  private readonly files: HeldFiles;

  constructor(home: string, { withDumps = true } = {}) {
    this.identity = readIdentity(home);
    this.mode = statSync(home).mode & 0o777;
    const stores = {
      files: new Store(storePath(home, 'files'), 'read'),
      control: new Store(storePath(home, 'control'), 'read'),
      trails: new Store(storePath(home, 'trails'), 'write'),
    };
    this.files = new HeldFiles(home, fileIdsIn(stores.control.documents));
    // Output files and batches change only under this lock. It is held while files are opened.
    this.stores = stores.trails.write(() => {
      const held = holdTogether(stores);
      // After the stores, so that a discard file is no shorter than its checkpoint says.
      this.files.hold(['db', 'node.json', ...(withDumps ? [] : ['dumps'])]);
      return held;
    });
    this.takenAtMs = Date.now();
  }

  get links(): readonly string[] {
    return this.files.links;
  }

  bytes(): AsyncIterable<Buffer> {
    return packed(this.entries());
  }

  async close(): Promise<void> {
    this.files.close();
    for (const { store, transaction } of this.stores) {
      transaction.done();
      await store.close();
    }
  }

  private *entries(): Generator<Entry> {
    const { identity, takenAtMs, mode } = this;
    yield jsonEntry('node', '', { version: LAYOUT_VERSION, ...identity, takenAtMs, mode });
    // First, while they are least likely to have been rewritten.
    yield* this.files.entries();
    for (const { name, store, transaction } of this.stores) {
      yield jsonEntry('store', name, {});
      for (const kind of BINARY_TABLES) {
        for (const { key, value } of store[kind].getRange({ transaction })) {
          yield { kind, key, value };
        }
      }
      for (const { key, value } of store.documents.everything({ transaction })) {
        yield jsonEntry('documents', key, value);
      }
    }
  }
}

/** Snapshots between which no commit came. They take microseconds, and a commit far longer. */
function holdTogether(stores: Record<StoreName, Store>): HeldStore[] {
  const commits = (): string => STORES.map((name) => lastCommitOf(stores[name])).join();
  for (;;) {
    const before = commits();
    const held = STORES.map((name) => ({
      name,
      store: stores[name],
      transaction: stores[name].snapshot(),
    }));
    if (commits() === before) return held;
    for (const { transaction } of held) transaction.done();
  }
}

function lastCommitOf({ records }: Store): number {
  return (records.getStats() as { lastTxnId: number }).lastTxnId;
}
