import { join, resolve } from 'node:path';
import type { FileName, NodeName, TrailName } from '@trailgate/layouts';
import { fileIdsIn, type IdOfFile } from './backup/file-ids.ts';
import { onNode } from './files/catalog.ts';
import { FileSystem } from './files/file-system.ts';
import { callerOfThisProcess, type Caller } from './ggslib/caller.ts';
import { readIdentity, readSecret, storePath, textPath, type StoreName } from './node-folder.ts';
import { BlockLog } from './storage/block-log.ts';
import type { Collection } from './storage/documents.ts';
import { Ledger } from './storage/ledger.ts';
import { Store } from './storage/store.ts';
import { AuditPins } from './tmf/audit-pins.ts';
import { TrailStorage } from './trails/trail-storage.ts';

/** The small, briefly written store in which the layers above keep groups and their runs. */
export interface ControlStore {
  readonly documents: {
    collection<T>(name: string): Collection<T>;
  };
  refresh(): void;
  write<T>(work: () => T): T;
}

/** An emulated NonStop system. Each of its stores is opened when it is first used. */
export class Node {
  readonly home: string;
  readonly name: NodeName;
  readonly id: string;
  private readonly stores = new Map<StoreName, Store>();
  private fileSystem: FileSystem | undefined;
  private knownCaller: Caller | undefined;

  /** @param writes the stores that this process may write. It never waits for the others. */
  constructor(
    home: string,
    private writes: readonly StoreName[] = [],
  ) {
    ({ name: this.name, id: this.id } = readIdentity(home));
    this.home = resolve(home);
  }

  get files(): FileSystem {
    return (this.fileSystem ??= new FileSystem(this.store('files'), this.name, {
      dumpFolder: join(this.home, 'dumps'),
      pins: () => this.auditPins,
      caller: () => this.caller,
    }));
  }

  /** Who this process is to GGSLIB. */
  get caller(): Caller {
    return (this.knownCaller ??= callerOfThisProcess(join(this.home, 'disk')));
  }

  /** The changes that this process makes during `work` are those of another caller. */
  async runAs<T>(other: Partial<Caller>, work: () => T | Promise<T>): Promise<T> {
    const usual = this.caller;
    this.knownCaller = { ...usual, ...other };
    try {
      return await work();
    } finally {
      this.knownCaller = usual;
    }
  }

  get auditPins(): AuditPins {
    return new AuditPins(this.store('control'));
  }

  get control(): ControlStore {
    return this.store('control');
  }

  get idOfHostFile(): IdOfFile {
    return fileIdsIn(this.control.documents);
  }

  get secret(): string {
    return readSecret(join(this.home, 'secret'));
  }

  get logFolder(): string {
    return join(this.home, 'log');
  }

  trail(name: TrailName): TrailStorage {
    return new TrailStorage(this.store('trails'), this.local(name));
  }

  /** Every trail that has a file here. */
  trailNames(): TrailName[] {
    return BlockLog.namesIn(this.store('trails')) as TrailName[];
  }

  /** Kept with the trails, since the same programs write both. */
  ledger<State>(key: string, title = key): Ledger<State> {
    return new Ledger(this.store('trails'), key, title);
  }

  /** The host file that holds a text file. */
  textPath(name: FileName): string {
    return textPath(this.home, this.local(name));
  }

  /** The name without this node's own. One on another node is refused. */
  local<Name extends string>(name: Name): Name {
    return onNode(this.name, name);
  }

  mayWrite(store: StoreName): boolean {
    return this.writes.includes(store);
  }

  /**
   * For a process that seldom writes a store, and should not wait on its writer until it does. What
   * was got from the store before, such as `files`, must be got again.
   */
  async allowWriting(store: 'files' | 'trails'): Promise<void> {
    if (this.mayWrite(store)) return;
    this.writes = [...this.writes, store];
    await this.stores.get(store)?.close();
    this.stores.delete(store);
    if (store === 'files') this.fileSystem = undefined;
  }

  async close(): Promise<void> {
    for (const store of this.stores.values()) await store.close();
  }

  private store(name: StoreName): Store {
    let store = this.stores.get(name);
    if (!store) {
      store = new Store(storePath(this.home, name), this.mayWrite(name) ? 'write' : 'read');
      this.stores.set(name, store);
    }
    return store;
  }
}
