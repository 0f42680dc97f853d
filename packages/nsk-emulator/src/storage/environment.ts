// Opens LMDB so that it is safe among processes. The copy of LMDB inside the lmdb package has two
// races at an open, and this file works around both. It leans on how that package is written, which
// is why package.json names one release of it.
import { constants } from 'node:os';
import { join } from 'node:path';
import {
  openAsClass,
  type Database,
  type DatabaseOptions,
  type Key,
  type RootDatabase,
  type RootDatabaseOptions,
} from 'lmdb';

const MAX_READERS = 1024;
const OPEN_ATTEMPTS = 200;
const LONGEST_PAUSE_MS = 10;

/** The class of an open environment. Its constructor waits for the writer, unless it only reads. */
interface RootClass {
  new (name: null, options: { isRoot: true }): RootDatabase;
  readonly prototype: RootDatabase;
}

/**
 * An LMDB environment whose opens and commits never overlap.
 *
 * An open reads the number of the last commit and stores it, unlocked, where the next writer looks
 * for it (LMDB's ITS#9496). That writer would overwrite a commit that came between the two. So both
 * pass through a gate: the write lock of a second environment, which holds nothing, and which the
 * system frees when its holder dies. The gate is free while a writer works, up to its commit.
 */
export class Environment {
  readonly root: RootDatabase;
  private readonly gate: RootDatabase;

  constructor(folder: string, options: RootDatabaseOptions) {
    const Gate = attach(join(folder, 'gate.mdb'), { noSubdir: true });
    this.gate = new Gate(null, { isRoot: true });
    try {
      const Root = this.throughGate(() => attach(folder, { ...options, noSubdir: false }));
      this.root = new Root(null, { isRoot: true });
    } catch (error) {
      void this.gate.close();
      throw error;
    }
  }

  /** Opens a table, and if the environment is open for writing, creates it. Call that while writing. */
  table<V, K extends Key>(name: string, options: DatabaseOptions): Database<V, K> {
    const table = this.root.openDB<V, K>(name, options);
    // The package would begin one by itself, and commit it beside the gate.
    table.transactionSync = () => {
      throw new Error(`table ${name} was written outside a transaction`);
    };
    return table;
  }

  /** Runs `work` as one transaction, which is on disk when this returns. A throw undoes it. */
  transact<T>(work: () => T): T {
    // The package hands its commit to the `then` of what the callback returns, and returns the result.
    return this.root.transactionSync(() => {
      const result = work();
      return { then: (commit: (result: T) => T) => this.throughGate(() => commit(result)) };
    }) as T;
  }

  transactAtLength<T>(work: () => Promise<T>): Promise<T> {
    return this.root.transactionSync(() => {
      const working = work();
      return {
        then: (commit: (result: T) => T, abort: (error: unknown) => never) =>
          working.then((result) => this.throughGate(() => commit(result)), abort),
      };
    }) as unknown as Promise<T>;
  }

  async close(): Promise<void> {
    await this.root.close();
    await this.gate.close();
  }

  private throughGate<T>(work: () => T): T {
    return this.gate.transactionSync(() => ({ result: work() })).result;
  }
}

/**
 * The last process to close an environment destroys its locks, and one that is opening it at that
 * moment takes them for sound. They are made anew once it too has let go, so it does, and tries again.
 */
function attach(path: string, options: RootDatabaseOptions): RootClass {
  for (let attempt = 1; ; attempt++) {
    const Root = openAsClass({
      ...options,
      path,
      maxReaders: MAX_READERS,
      // With overlapping syncs, other processes would see a commit before it is on disk.
      overlappingSync: false,
    }) as unknown as RootClass;
    const probe = Object.create(Root.prototype, { isRoot: { value: true } }) as RootDatabase;
    try {
      probe.useReadTransaction().done();
      probe.resetReadTxn();
      return Root;
    } catch (error) {
      void probe.close();
      const isDestroyed = (error as { code?: unknown }).code === constants.errno.EINVAL;
      if (!isDestroyed || attempt === OPEN_ATTEMPTS) throw error;
      Atomics.wait(
        new Int32Array(new SharedArrayBuffer(4)),
        0,
        0,
        Math.random() * LONGEST_PAUSE_MS,
      );
    }
  }
}
