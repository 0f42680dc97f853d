// From what was counted to the bytes that a trail would take.
import type { FileName } from '@trailgate/layouts';
import {
  addCounts,
  CHANGE_HEADER_BYTES,
  TRANSACTION_BYTES,
  type Counts,
  type FileDefinition,
  type FileSample,
} from '@trailgate/nsk-emulator';
import { BLOCK_HEADER_BYTES, FULL_BLOCK_BYTES } from '@trailgate/trail-format';

const NO_ACTIVITY = {
  inserts: 0,
  updates: 0,
  deletes: 0,
  /** In full blocks, as Extract writes a backlog. */
  trailBytes: 0,
  /** With a block after each of the source's writes, as the promptest Extract would make. */
  promptBytes: 0,
  /** In full blocks, with no update longer than AVGCOMPRESSEDBYTES. */
  compressedBytes: 0,
  indexInserts: 0,
  indexDeletes: 0,
};
export type Activity = typeof NO_ACTIVITY;

/** What one program did to one file in one of the measurement's intervals. */
export interface Entry {
  readonly atMs: number;
  readonly program: FileName;
  readonly file: FileDefinition;
  readonly activity: Activity;
}

/** A trail file's header block, give or take the names in it. */
const FILE_HEADER_BYTES = 250;
const WITH_BLOCK_HEADERS = 1 + BLOCK_HEADER_BYTES / FULL_BLOCK_BYTES;

export function entriesOf(
  samples: readonly (FileSample & { readonly file: FileDefinition })[],
  compressedUpdateBytes: number,
): Entry[] {
  const together = groupBy(samples, ({ atMs, program }) => `${atMs} ${program}`);
  return [...together.values()].flatMap((group) => {
    const all = group.map(({ counts }) => counts);
    const transactionShare = shareOf(all, 'transactions', 'firstInTransactions');
    const stepShare = shareOf(all, 'steps', 'firstInSteps');
    return group.map(({ atMs, program, file, counts }) => {
      const { inserts, updates, deletes, bodyBytes, updateBytes } = counts;
      const recordBytes =
        bodyBytes +
        (inserts + updates + deletes) * CHANGE_HEADER_BYTES +
        counts.transactions * transactionShare * TRANSACTION_BYTES;
      const savedBytes = Math.max(0, updateBytes - updates * compressedUpdateBytes);
      const trailBytes = recordBytes * WITH_BLOCK_HEADERS;
      const activity = {
        ...{ inserts, updates, deletes, trailBytes },
        promptBytes: trailBytes + counts.steps * stepShare * BLOCK_HEADER_BYTES,
        compressedBytes: (recordBytes - savedBytes) * WITH_BLOCK_HEADERS,
        indexInserts: counts.indexInserts,
        indexDeletes: counts.indexDeletes,
      };
      return { atMs, program, file, activity };
    });
  });
}

/**
 * A transaction that changes several files is counted under each, and has one begin and commit. This
 * is the part of them that each count bears. It is exact unless some of those files are left out.
 */
function shareOf(all: readonly Counts[], each: keyof Counts, first: keyof Counts): number {
  const sum = (name: keyof Counts): number => all.reduce((total, one) => total + one[name], 0);
  const distinct = all.reduce((most, one) => Math.max(most, one[each]), sum(first));
  return distinct / sum(each);
}

export function sumOf(entries: readonly Entry[]): Activity {
  const total = entries.reduce((sum, { activity }) => addCounts(sum, activity), { ...NO_ACTIVITY });
  for (const name of ['trailBytes', 'promptBytes', 'compressedBytes'] as const) {
    total[name] = Math.round(total[name]);
  }
  return total;
}

/** What each file of a trail starts with: its header, and the layouts of its records. */
export function preambleBytes(entries: readonly Entry[]): number {
  const files = new Set(entries.map(({ file }) => file));
  return [...files].reduce(
    (sum, { name, key, layout }) =>
      sum + BLOCK_HEADER_BYTES + JSON.stringify({ id: 0, name, key, layout }).length,
    files.size > 0 ? FILE_HEADER_BYTES : 0,
  );
}

export function groupBy<T, K>(items: readonly T[], keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key) ?? [];
    group.push(item);
    groups.set(key, group);
  }
  return groups;
}
