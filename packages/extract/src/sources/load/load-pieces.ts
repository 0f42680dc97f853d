import { syskeyOf, type Origin } from '@trailgate/nsk-emulator';
import type { LogPosition, RecordDefinition, TransactionHeader } from '@trailgate/trail-format';
import type { LocalDefinition } from '../../selection/local-files.ts';
import type { CapturedChange, Piece } from '../source.ts';

const PIECE_BYTES = 1024 * 1024;
/** So that a piece of tiny records is bounded too. */
const CHANGE_OVERHEAD_BYTES = 100;

export interface Row {
  readonly record: Buffer;
  readonly syskey?: Buffer | undefined;
}

/** One file of a load. */
export interface LoadedFile {
  readonly definition: RecordDefinition;
  /** Whose changes its entries take. */
  readonly origin: Origin;
  readonly isUnasked?: boolean | undefined;
  /** Its rows, in runs that each take one wait at the most. */
  readonly runs: Iterable<Iterable<Row>> | AsyncIterable<Iterable<Row>>;
}

/** A snapshot of a source's files or tables, which is held until it is closed. */
export interface Load {
  /** Every transaction that committed before this is in the snapshot, and no other. */
  readonly at: LogPosition;
  /** The one that its records travel in. */
  readonly transaction: TransactionHeader;
  /** The report is told of them. */
  files(): readonly LoadedFile[];
  close(): void;
}

export function* rowsOf(
  { file }: LocalDefinition,
  records: Iterable<{ key: Buffer; record: Buffer }>,
): Generator<Row> {
  for (const { key, record } of records) yield { record, syskey: syskeyOf(file, key) };
}

/** A load as one transaction, so that a target gets all of it or none: its notices, and then its inserts. */
export async function* loadPieces(
  { transaction }: Load,
  files: readonly LoadedFile[],
  { replaces }: { replaces: boolean },
): AsyncGenerator<Piece> {
  const logged = transaction.commit;
  for (const { definition, origin, isUnasked } of files) {
    const notices = [
      { op: 'notice', body: { kind: 'load', definition, replaces, isUnasked }, logged },
    ] as const;
    yield { transaction, origin, changes: [], notices, isLast: false };
  }
  let piece = {
    transaction,
    origin: files[0]?.origin ?? 'application',
    changes: [] as CapturedChange[],
    isLast: false,
  };
  let sizeBytes = 0;
  let isFirst = true;
  for (const { definition, origin, runs } of files) {
    for await (const rows of runs) {
      for (const { record: image, syskey } of rows) {
        // A piece ends only when another record follows, so that the last can still be marked.
        if (sizeBytes >= PIECE_BYTES || origin !== piece.origin) {
          yield piece;
          [piece, sizeBytes] = [{ ...piece, origin, changes: [] }, 0];
        }
        piece.changes.push({
          op: 'insert',
          image,
          syskey,
          definition,
          logged,
          isFirst,
          isLast: false,
        });
        sizeBytes += image.length + CHANGE_OVERHEAD_BYTES;
        isFirst = false;
      }
    }
  }
  const last = piece.changes.at(-1);
  if (last) last.isLast = true;
  yield { ...piece, isLast: true };
}
