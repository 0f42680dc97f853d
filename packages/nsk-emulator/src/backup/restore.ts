import { chmodSync, closeSync, existsSync, fchmodSync, fstatSync, fsyncSync } from 'node:fs';
import { futimesSync, mkdirSync, openSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import type { Stats } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { Fault } from '@trailgate/diagnostics';
import { createStore, identityIn, STORES, writeIdentity } from '../node-folder.ts';
import type { NodeIdentity, StoreName } from '../node-folder.ts';
import { flushed, makeFolder } from '../flushed.ts';
import { asEnded } from '../processes.ts';
import type { Store } from '../storage/store.ts';
import { damagedBackup, unpacked, type Entry } from './archive.ts';
import { keepFileIds } from './file-ids.ts';
import type { FileAttributes } from './held-files.ts';

/** LMDB's. */
const MAX_KEY_BYTES = 1978;

export interface BackupLabel extends NodeIdentity {
  readonly takenAtMs: number;
}

/** Reads all of a backup, and throws unless it is whole. */
export async function checkBackup(input: AsyncIterable<Buffer>): Promise<BackupLabel> {
  return readBackup(input, () => undefined);
}

/** Makes the node that was backed up, in a folder that holds nothing. A failure leaves it so. */
export async function restoreNode(
  home: string,
  input: AsyncIterable<Buffer>,
): Promise<BackupLabel> {
  if (existsSync(home) && readdirSync(home).length > 0) {
    throw new Fault('folder-in-use', `${home} is not empty`, {
      remedy: 'Name a new folder, or stop what runs there and move that one away.',
    });
  }
  const firstMade = makeFolder(home);
  const restoration = new Restoration(resolve(home), firstMade !== undefined);
  try {
    const label = await readBackup(input, (entries) => restoration.add(entries));
    restoration.flush();
    await restoration.close();
    writeIdentity(home, label);
    return label;
  } catch (error) {
    await restoration.close();
    const made = firstMade ? [firstMade] : readdirSync(home).map((name) => join(home, name));
    for (const path of made) rmSync(path, { recursive: true, force: true });
    throw error;
  }
}

async function readBackup(
  input: AsyncIterable<Buffer>,
  take: (entries: readonly Entry[]) => void,
): Promise<BackupLabel> {
  let label: BackupLabel | undefined;
  const missing = new Set<string>(STORES);
  for await (const entries of unpacked(input)) {
    for (const { kind, key, value } of entries) {
      if (kind === 'node') label = labelOf(value);
      else if (!label) throw damagedBackup('it names no node');
      if (kind === 'store' && !missing.delete(key.toString())) throw outOfPlace(kind);
    }
    take(entries);
  }
  if (!label || missing.size > 0) throw damagedBackup('it lacks one of the stores');
  return label;
}

/** A node's folder, as it is being filled. */
class Restoration {
  private readonly stores: Store[] = [];
  private control: Store | undefined;
  private readonly folders: Set<string>;
  private readonly fileIds: [Stats, id: string][] = [];
  private file: (FileAttributes & { readonly descriptor: number }) | undefined;

  /** @param isNew whether the restore has made the folder. One that was there keeps its mode. */
  constructor(
    private readonly home: string,
    private readonly isNew: boolean,
  ) {
    this.folders = new Set([home]);
  }

  add(entries: readonly Entry[]): void {
    const rows: Entry[] = [];
    for (const entry of entries) {
      const { kind, key, value } = entry;
      if (kind === 'node') {
        // Before any data comes, since nothing else guards the stores.
        if (this.isNew) chmodSync(this.home, attributesOf(value).mode | 0o700);
      } else if (kind === 'store') {
        this.store(rows.splice(0));
        const name = key.toString() as StoreName;
        this.stores.push(createStore(this.home, name));
        if (name === 'control') this.control = this.stores.at(-1);
      } else if (kind === 'folder') {
        const path = this.placeOf(key);
        mkdirSync(path, { mode: attributesOf(value).mode | 0o700 });
        this.folders.add(path);
      } else if (kind === 'file') {
        this.finishFile();
        this.file = {
          ...attributesOf(value),
          descriptor: openSync(this.placeOf(key), 'wx', 0o600),
        };
      } else if (kind === 'contents') {
        if (!this.file) throw outOfPlace(kind);
        writeFileSync(this.file.descriptor, value);
      } else {
        rows.push(entry);
      }
    }
    this.store(rows);
  }

  flush(): void {
    this.finishFile();
    const { control } = this;
    control?.write(() => keepFileIds(control.documents, this.fileIds));
    for (const folder of this.folders) flushed(folder, 'r');
  }

  async close(): Promise<void> {
    if (this.file) closeSync(this.file.descriptor);
    this.file = undefined;
    for (const store of this.stores.splice(0)) await store.close();
  }

  private store(rows: readonly Entry[]): void {
    if (rows.length === 0) return;
    const store = this.stores.at(-1);
    if (!store) throw outOfPlace('record');
    store.write(() => {
      for (const { kind, key, value } of rows) {
        if (key.length === 0 || key.length > MAX_KEY_BYTES) throw outOfPlace('key');
        if (kind === 'records' || kind === 'blocks' || kind === 'pending') {
          store[kind].putSync(key, value);
        } else {
          // The processes that it names may still run, but they are those of the original.
          store.documents.restore(key.toString(), parsed(value, asEnded));
        }
      }
    });
  }

  private finishFile(): void {
    if (!this.file) return;
    const { descriptor, mode, modifiedAtMs, id } = this.file;
    fchmodSync(descriptor, mode);
    futimesSync(descriptor, modifiedAtMs / 1000, modifiedAtMs / 1000);
    fsyncSync(descriptor);
    if (id) this.fileIds.push([fstatSync(descriptor), id]);
    closeSync(descriptor);
    this.file = undefined;
  }

  /** It must lie in a folder that has been restored, so no name leads outside the node. */
  private placeOf(key: Buffer): string {
    const path = join(this.home, key.toString());
    const isReserved = ['db', 'node.json'].some((name) => path === join(this.home, name));
    if (this.folders.has(dirname(path)) && !isReserved && !key.includes(0)) return path;
    throw damagedBackup(`${JSON.stringify(key.toString())} is no file of a node`);
  }
}

function labelOf(json: Buffer): BackupLabel {
  const fields: Record<string, unknown> = { ...(parsed(json) as object) };
  const identity = identityIn(fields, 'this backup');
  const { takenAtMs } = fields;
  if (!identity || typeof takenAtMs !== 'number') throw damagedBackup('it names no node');
  return { ...identity, takenAtMs };
}

function attributesOf(json: Buffer): FileAttributes {
  const fields: Record<string, unknown> = { ...(parsed(json) as object) };
  const { mode = 0o700, modifiedAtMs = 0, id } = fields;
  if (typeof mode !== 'number' || typeof modifiedAtMs !== 'number') throw outOfPlace('file');
  return { mode: mode & 0o777, modifiedAtMs, id: typeof id === 'string' ? id : undefined };
}

function parsed(json: Buffer, revise = (value: unknown) => value): unknown {
  try {
    return JSON.parse(json.toString(), (_, value) => revise(value));
  } catch {
    throw damagedBackup('an entry is not JSON');
  }
}

function outOfPlace(what: string): Fault {
  return damagedBackup(`it holds a stray ${what}`);
}
