// Finds the record that an edit is for: by the primary key, by other columns, or by its contents.
import type { ByteRange, Column } from '@trailgate/layouts';
import { covers, mappingFault, sameBytes } from '@trailgate/mapping';
import {
  describeRecord,
  keyOf,
  storedKey,
  type FileDefinition,
  type ScannedRecord,
  type ScanOptions,
  type Transaction,
} from '@trailgate/nsk-emulator';
import { describeColumns, noIdentity, severalRecords, type TargetOperation } from './operation.ts';

/** The primary key of the record, or nothing if it is certain that there is none. */
export function findKey(transaction: Transaction, operation: TargetOperation): Buffer | undefined {
  const { file, finder } = operation.route;
  const { op, before, present, syskey } = operation.edit;
  switch (finder.by) {
    case 'key':
      if (op === 'insert' && file.hasSyskey && !syskey) return undefined;
      return keyOf(file, sought(operation, file.key ? [file.key] : []), syskey);
    case 'columns':
      return onlyMatch(transaction, operation, finder.columns);
    case 'image':
      if (op === 'insert') return undefined;
      if (!before && (op === 'update' || present?.length === 0)) throw noIdentity(file, op);
      return firstMatch(transaction, operation);
  }
}

export function describeSought({ route: { file, finder }, edit }: TargetOperation): string {
  const wanted = edit.before ?? edit.image;
  if (finder.by === 'key') return describeRecord(file, keyOf(file, wanted, edit.syskey));
  if (finder.by === 'image') return `${file.name}, a record with these values`;
  return `${file.name}, ${describeColumns(finder.columns, wanted)}`;
}

/** The image that says which record is meant. */
function sought({ route, edit }: TargetOperation, identity: readonly ByteRange[]): Buffer {
  const { image, before, present } = edit;
  if (before || !present || identity.every((range) => covers(present, range)))
    return before ?? image;
  throw mappingFault(
    `the change does not hold the key that finds its record in ${route.file.name}`,
  );
}

function onlyMatch(
  transaction: Transaction,
  operation: TargetOperation,
  columns: readonly Column[],
): Buffer | undefined {
  const { file } = operation.route;
  const wanted = sought(operation, columns);
  let found: Buffer | undefined;
  for (const { key, record } of transaction.scan(file, narrowestScan(file, columns, wanted))) {
    if (!sameBytes(record, wanted, columns)) continue;
    if (found) throw severalRecords(file, columns, wanted);
    found = Buffer.from(key);
  }
  return found;
}

/** Records that a map cannot tell apart are as good as each other. Those that compression cannot are not. */
function firstMatch(
  transaction: Transaction,
  { route, edit, change }: TargetOperation,
): Buffer | undefined {
  const { file } = route;
  const wanted = edit.before ?? edit.image;
  // Unless a map has made it, a before image is whole.
  const known = edit.before && edit.before === change?.before ? undefined : edit.present;
  const mayMistake = known && change?.present && !edit.before;
  let found: ScannedRecord | undefined;
  for (const { key, record, position } of transaction.scan(file)) {
    if (!(known ? sameBytes(record, wanted, known) : record.equals(wanted))) continue;
    if (!mayMistake) return Buffer.from(key);
    if (found && !found.record.equals(record)) throw noIdentity(file, edit.op);
    found ??= { key: Buffer.from(key), record: Buffer.from(record), position };
  }
  return found?.key;
}

/** By the key whose start the columns fix the most of. With none, the whole file is read. */
function narrowestScan(
  file: FileDefinition,
  columns: readonly Column[],
  wanted: Buffer,
): ScanOptions {
  const indexes = file.alternateKeys.filter((key) => !key.noUpdate && key.nullByte === undefined);
  let best: ScanOptions & { prefix: Buffer } = {
    prefix: storedKey(file.keyOrder, knownStart(file.key ? [file.key] : [], columns, wanted)),
  };
  for (const { name, ranges, order } of indexes) {
    const prefix = storedKey(order, knownStart(ranges, columns, wanted));
    if (prefix.length > best.prefix.length) best = { alternateKey: name, prefix };
  }
  return best;
}

function knownStart(key: readonly ByteRange[], columns: readonly Column[], wanted: Buffer): Buffer {
  const bytes: number[] = [];
  const isKnown = (at: number): boolean =>
    columns.some(({ offset, sizeBytes }) => at >= offset && at < offset + sizeBytes);
  for (const { offset, sizeBytes } of key) {
    for (let at = offset; at < offset + sizeBytes; at++) {
      const byte = isKnown(at) ? wanted[at] : undefined;
      if (byte === undefined) return Buffer.from(bytes);
      bytes.push(byte);
    }
  }
  return Buffer.from(bytes);
}
