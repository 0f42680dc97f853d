import { afterPrefix, type KeySpan } from '../storage/table.ts';
import { alternateKeyNamed } from './alternate-keys.ts';
import { farPartitionsOf, outOfReach, type FarPartition } from './far-partitions.ts';
import type { FileDefinition } from './file-definition.ts';
import { FileError } from './file-error.ts';
import { checkAccess, MAX_KEY_BYTES } from './file-rules.ts';
import { keyWithin, storageKey } from './record-keys.ts';
import type { RecordView } from './record-views.ts';

/** Which records to read. Keys are compared as bytes, and all the conditions given must hold. */
export interface ScanOptions {
  /** The key to go by, if not the primary one. Its duplicates come in primary-key order. */
  readonly alternateKey?: string | undefined;
  /** Only keys that start with this. */
  readonly prefix?: Buffer | undefined;
  /** Begin at the keys that start with this, or else at the next in the scan's direction. */
  readonly from?: Buffer | undefined;
  /** Begin past the keys that start with this, such as the `position` of an earlier record. */
  readonly after?: Buffer | undefined;
  /** Only keys that are lower than this. */
  readonly below?: Buffer | undefined;
  readonly reverse?: boolean | undefined;
}

export interface ScannedRecord {
  /** Its primary key, from which `syskeyOf` gives the SYSKEY. */
  readonly key: Buffer;
  readonly record: Buffer;
  /** Its place in the order of the scan. */
  readonly position: Buffer;
}

export function* scan(
  view: RecordView,
  file: FileDefinition,
  options: ScanOptions = {},
): Generator<ScannedRecord> {
  checkAccess(file, 'read');
  const { alternateKey, prefix, from, after } = options;
  if ([prefix, from, after].some((key) => key && key.length > 2 * MAX_KEY_BYTES + 8)) {
    throw new FileError(46, file.name, 'The value is longer than any key.');
  }
  const index = alternateKey === undefined ? undefined : alternateKeyNamed(file, alternateKey);
  const { span, obstacle } = withinReach(file, spanOf(index?.indexId ?? file.fileId, options));
  for (const entry of view.entries(span)) {
    const position = keyWithin(entry.key);
    if (!index) {
      yield { key: position, record: entry.value, position };
      continue;
    }
    // Only an index that is not kept up to date can lead nowhere.
    const record = view.get(storageKey(file.fileId, entry.value));
    if (record) yield { key: entry.value, record: Buffer.from(record), position };
  }
  if (obstacle) throw outOfReach(file, obstacle);
}

/** The span as far as the first partition in its way that is on another node. */
function withinReach(
  file: FileDefinition,
  span: KeySpan,
): { span: KeySpan; obstacle?: FarPartition } {
  const at = (key: string): Buffer => storageKey(file.fileId, Buffer.from(key, 'latin1'));
  const partitions = farPartitionsOf(file);
  for (const obstacle of span.reverse ? partitions.reverse() : partitions) {
    const low = at(obstacle.low);
    const high = obstacle.high === undefined ? spanOf(file.fileId).high : at(obstacle.high);
    if (high.compare(span.low) <= 0 || low.compare(span.high) >= 0) continue;
    return { span: span.reverse ? { ...span, low: high } : { ...span, high: low }, obstacle };
  }
  return { span };
}

/** The storage keys that a scan passes before it gives `first`, or else before it ends. */
export function spanBefore(
  file: FileDefinition,
  options: ScanOptions,
  first: ScannedRecord | undefined,
): KeySpan {
  const { alternateKey, reverse } = options;
  const id =
    alternateKey === undefined ? file.fileId : alternateKeyNamed(file, alternateKey).indexId;
  const span = spanOf(id, options);
  return first ? { ...span, [reverse ? 'low' : 'high']: storageKey(id, first.position) } : span;
}

/** The storage keys of a file or index that a scan covers. */
export function spanOf(
  id: number,
  { prefix, from, after, below, reverse }: ScanOptions = {},
): KeySpan {
  const before = (key?: Buffer): Buffer => storageKey(id, key);
  const beyond = (key?: Buffer): Buffer => afterPrefix(storageKey(id, key));
  const lows = reverse ? [] : [from && before(from), after && beyond(after)];
  const highs = reverse ? [from && beyond(from), after && before(after)] : [];
  highs.push(below && before(below));
  return {
    low: lows.reduce<Buffer>((a, b) => (b && b.compare(a) > 0 ? b : a), before(prefix)),
    high: highs.reduce<Buffer>((a, b) => (b && b.compare(a) < 0 ? b : a), beyond(prefix)),
    reverse,
  };
}
