import { describeSize } from '@trailgate/diagnostics';
import { SqlError } from '../sql-error.ts';
import type { Value } from '../values/value.ts';

const MOST_HELD_BYTES = 2 ** 30;
/** About what the heap spends on a row, and on each of its values, besides their bytes. */
const OVERHEAD_BYTES = 128;

const REMEDIES = {
  sort: 'Narrow it with WHERE, or order by a key or an index that it reads by.',
  groups: 'Narrow it with WHERE, or group by less.',
  'distinct values': 'Narrow it with WHERE.',
  'hash table': 'Create an index on the column that it joins by.',
  subquery: 'Narrow the subquery with WHERE, or write it as a join.',
  rows: 'Take them a range of keys at a time.',
};

/** Counts what a statement holds, so that it is refused before it takes its whole process down. */
export class Memory {
  private heldBytes = 0;

  constructor(
    private readonly mostBytes = MOST_HELD_BYTES,
    private readonly whole?: Memory,
  ) {}

  /** For what is held only for a time, and then released. */
  share(): Memory {
    return new Memory(this.mostBytes, this);
  }

  /** Counts one row or entry. */
  hold(purpose: keyof typeof REMEDIES, values: readonly (Value | string | undefined)[]): void {
    this.whole?.hold(purpose, values);
    this.heldBytes += OVERHEAD_BYTES;
    for (const value of values) {
      const isSized = typeof value === 'string' || Buffer.isBuffer(value);
      this.heldBytes += OVERHEAD_BYTES + (isSized ? value.length : 0);
    }
    if (this.heldBytes <= this.mostBytes) return;
    const problem = `with its ${purpose}, this statement would hold over ${describeSize(this.mostBytes)} in memory`;
    throw new SqlError('too-large', problem, { remedy: REMEDIES[purpose] });
  }

  release(): void {
    if (this.whole) this.whole.heldBytes -= this.heldBytes;
    this.heldBytes = 0;
  }
}
