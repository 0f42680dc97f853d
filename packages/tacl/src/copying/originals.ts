// Reading a file as it was at one moment, a part at a time.
import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { Fault } from '@trailgate/diagnostics';
import { syskeyOf, type FileDefinition, type Node } from '@trailgate/nsk-emulator';
import type { Reply } from '@trailgate/runtime';
import type { DiskFile, TextFile } from '../disk-files.ts';

export type Part = Reply<'read-original'>;

export interface Original {
  readonly heading: Reply<'open-original'>;
  read(): Part;
  close(): void;
}

export const CHANGED_MEANWHILE = 'changed-meanwhile';
const PART_BYTES = 1024 * 1024;
const PART_RECORDS = 10_000;
/** The host stamps files by a clock that ticks up to this far apart. */
const TICK_MS = 20;

export function modifiedAtMs(node: Node, file: DiskFile): number {
  if (file.type !== 'text') return node.files.catalog.modifiedAtMs(file);
  return wholeMs(statSync(file.path).mtimeMs);
}

/** Who may read and write it. */
export function modeOf({ path }: TextFile): number {
  return statSync(path).mode & 0o666;
}

/** What survives being set on another file. */
function wholeMs(timeMs: number): number {
  return Math.max(0, Math.round(timeMs));
}

export function structuredOriginal(node: Node, file: FileDefinition): Original {
  const { files } = node;
  // Before the snapshot: a change between the two then counts as later than the copy.
  const modifiedAtMs = files.catalog.modifiedAtMs(file);
  const snapshot = files.snapshot();
  if (files.catalog.find(file.name)?.definitionId !== file.definitionId) {
    snapshot.close();
    throw changedMeanwhile(file);
  }
  let after: Buffer | undefined;
  return {
    heading: { attributes: attributesOf(file), modifiedAtMs },
    read() {
      const part: Part = { records: [], syskeys: [] };
      let sizeBytes = 0;
      for (const { key, record, position } of snapshot.scan(file, { after })) {
        const syskey = syskeyOf(file, key);
        if (syskey) part.syskeys.push(syskey);
        after = position;
        sizeBytes += record.length;
        if (part.records.push(record) >= PART_RECORDS || sizeBytes >= PART_BYTES) break;
      }
      return part;
    },
    close: () => snapshot.close(),
  };
}

export function attributesOf(file: FileDefinition): NonNullable<Original['heading']['attributes']> {
  const { type, recordSizeBytes, key, keyOrder, keyRepeats, layout } = file;
  const { code, auditCompress, capacityBytes, extents, security } = file;
  return {
    ...{ type, recordSizeBytes, key, keyOrder, keyRepeats, layout },
    ...{ code, auditCompress, capacityBytes, extents, security },
    alternateKeys: file.alternateKeys.map((each) => ({ ...each, ranges: [...each.ranges] })),
    partitions: [...file.partitions],
  };
}

/** The host has no snapshots, so a file that is written to meanwhile fails its next read. */
export async function textOriginal(file: TextFile): Promise<Original> {
  // A write in the same tick as the one before would leave no trace in the file's time.
  if (Math.abs(Date.now() - statSync(file.path).mtimeMs) < TICK_MS) await setTimeout(TICK_MS);
  const descriptor = openSync(file.path, 'r');
  const { mtimeMs, size } = fstatSync(descriptor);
  return {
    heading: { mode: modeOf(file), modifiedAtMs: wholeMs(mtimeMs) },
    read() {
      const bytes = Buffer.allocUnsafe(Math.min(PART_BYTES, size + 1));
      const length = readSync(descriptor, bytes);
      const now = fstatSync(descriptor);
      if (now.mtimeMs !== mtimeMs || now.size !== size) throw changedMeanwhile(file);
      return { records: length > 0 ? [bytes.subarray(0, length)] : [], syskeys: [] };
    },
    close: () => closeSync(descriptor),
  };
}

function changedMeanwhile({ name }: DiskFile): Fault {
  return new Fault(CHANGED_MEANWHILE, `${name} changed while it was read`, {
    remedy: 'Duplicate it at a quieter time.',
  });
}
