// What Enscribe allows of a file, and of the records of each kind of file.
import { LIMITS, nameParts, nodeOf, type ByteRange } from '@trailgate/layouts';
import type { AlternateKeyAttributes, FileDefinition } from './file-definition.ts';
import { FileError } from './file-error.ts';

/** An index entry holds an alternate and a primary key, and LMDB's keys end at 1,978 bytes. */
export const MAX_KEY_BYTES = 960;
const MAX_FILE_CODE = 0xffff;
const SECURITY_PLACES = { read: 0, write: 1, purge: 3 };

export function checkDefinition(file: FileDefinition): void {
  const { type, key, recordSizeBytes, layout, code, security, alternateKeys } = file;
  const require = (holds: boolean, rule: string): void => {
    if (!holds) throw new FileError(590, file.name, rule);
  };
  const most = LIMITS.recordBytes;
  require(recordSizeBytes >= 1 && recordSizeBytes <= most, `Records take 1 to ${most} bytes.`);
  const layoutBytes = layout?.sizeBytes ?? 0;
  require(layoutBytes <= recordSizeBytes, `Its layout needs records of ${layoutBytes} bytes.`);
  require(code >= 0 && code <= MAX_FILE_CODE, `A file code is from 0 to ${MAX_FILE_CODE}.`);
  require(/^[OGAUCN-]{4}$/.test(security), 'Security is four of O, G, A, U, C, N and -.');
  const mayHaveKey = type === 'key-sequenced' || type === 'queue';
  require(!key || mayHaveKey, 'Only key-sequenced and queue files have a key in their records.');
  if (key) checkKey(file, 'The primary key', [key]);
  const mayHaveAlternates = type !== 'unstructured' && type !== 'queue';
  require(alternateKeys.length === 0 || mayHaveAlternates, `No ${type} file has alternate keys.`);
  for (const alternate of alternateKeys) checkAlternateKey(file, alternate);
  checkPartitions(file);
}

function checkAlternateKey(file: FileDefinition, key: AlternateKeyAttributes): void {
  if (file.alternateKeys.find(({ name }) => name === key.name) !== key) {
    throw new FileError(46, file.name, `It has an alternate key "${key.name}" already.`);
  }
  checkKey(file, `Alternate key "${key.name}"`, key.ranges);
}

function checkKey(file: FileDefinition, title: string, ranges: readonly ByteRange[]): void {
  const totalBytes = ranges.reduce((sum, range) => sum + range.sizeBytes, 0);
  if (totalBytes < 1 || totalBytes > MAX_KEY_BYTES) {
    throw new FileError(46, file.name, `${title} must take 1 to ${MAX_KEY_BYTES} bytes.`);
  }
  if (ranges.some(({ offset, sizeBytes }) => offset + sizeBytes > file.recordSizeBytes)) {
    const remedy = `${title} must lie within the record's ${file.recordSizeBytes} bytes.`;
    throw new FileError(46, file.name, remedy);
  }
}

function checkPartitions(file: FileDefinition): void {
  const { name, type, key, partitions, hasSyskey, alternateKeys } = file;
  const volumes = new Set([nameParts(name).volume]);
  let previousKey = '';
  for (const { volume, firstKey } of partitions) {
    if (type !== 'key-sequenced' || !key) {
      throw new FileError(2, name, 'Only a key-sequenced file with a key can have partitions.');
    }
    if (nodeOf(volume) && (hasSyskey || alternateKeys.length > 0)) {
      const rule = `With a partition on ${nodeOf(volume)} it can have no alternate or repeating key.`;
      throw new FileError(2, name, rule);
    }
    if (volumes.has(volume)) throw new FileError(590, name, `It has two partitions on ${volume}.`);
    if (firstKey <= previousKey || firstKey.length > key.sizeBytes) {
      const rule = `Each partition starts at a higher key, of at most ${key.sizeBytes} bytes.`;
      throw new FileError(46, name, rule);
    }
    volumes.add(volume);
    previousKey = firstKey;
  }
}

export function checkAccess(file: FileDefinition, access: keyof typeof SECURITY_PLACES): void {
  if (file.sql?.kind === 'view' && access !== 'purge') {
    throw new FileError(2, file.name, 'It is an SQL view: use nsk sqlci, or name its table.');
  }
  if (file.security[SECURITY_PLACES[access]] !== '-') return;
  const remedy = `"${file.security}" lets no program ${access} it. Change that with FUP SECURE.`;
  throw new FileError(48, file.name, remedy);
}

export function checkLength(
  { name, type, key, recordSizeBytes }: FileDefinition,
  record: Buffer,
): void {
  const leastBytes = key ? key.offset + key.sizeBytes : type === 'entry-sequenced' ? 0 : 1;
  if (record.length >= leastBytes && record.length <= recordSizeBytes) return;
  const range = `${leastBytes} to ${recordSizeBytes}`;
  throw new FileError(21, name, `It has ${record.length} bytes; the file takes ${range}.`);
}

/** @param after what is to replace the record, or nothing if it is to be deleted */
export function checkRewrite({ name, type }: FileDefinition, before: Buffer, after?: Buffer): void {
  if (type === 'queue' && after) throw new FileError(2, name, 'A queued record cannot be updated.');
  if (type !== 'entry-sequenced' && type !== 'unstructured') return;
  if (!after) throw new FileError(2, name, `Nothing can be deleted from an ${type} file.`);
  if (after.length !== before.length) {
    const remedy = `In an ${type} file a record keeps its length, here ${before.length} bytes.`;
    throw new FileError(21, name, remedy);
  }
}
