// Brings together all that is known of each key, wherever in either side it was met.
import type { Edit } from '@trailgate/trail-format';
import type { Copy } from './copy.ts';
import { KeyFilter } from './key-filter.ts';
import type { Row } from './sides.ts';
import { Sorter, type SortedEntry } from './sorter.ts';

/** In the order that the parts of one key come in. */
const ROLES = ['expected', 'actual', 'pending'] as const;
export type Side = Exclude<(typeof ROLES)[number], 'pending'>;

export type Part =
  | { readonly key: string; readonly role: Side; readonly row: Row }
  | { readonly key: string; readonly role: 'pending'; readonly row: Edit };

const ROW_OVERHEAD_BYTES = 300;
const NO_DETAILS = Buffer.alloc(4);

/**
 * The two sides are read in step. A record waits a while for its like, and a pair is forgotten, so
 * sides in the same order cost no disk. All else is sorted by key.
 */
export class Cases {
  private readonly waiting = { expected: new Map<string, Row>(), actual: new Map<string, Row>() };
  private waitingBytes = 0;
  private readonly changing = new KeyFilter();
  private readonly sorter: Sorter;

  constructor(private readonly memoryBytes: number) {
    this.sorter = new Sorter(memoryBytes / 2);
  }

  /** The side that seems to be behind the other. */
  get behind(): Side {
    return this.waiting.expected.size > this.waiting.actual.size ? 'actual' : 'expected';
  }

  /** These come before any record. */
  addPending(copy: Copy, edit: Edit): void {
    const key = copy.keyOf(edit);
    this.changing.add(key);
    this.store({ key, role: 'pending', row: edit });
  }

  add(copy: Copy, role: Side, row: Row): void {
    const key = copy.keyOf(row);
    const [own, others] = [this.waiting[role], this.waiting[opposite(role)]];
    const other = others.get(key);
    if (other && copy.same(row, other)) {
      others.delete(key);
      this.waitingBytes -= other.image.length + ROW_OVERHEAD_BYTES;
    } else if (other || own.has(key) || this.changing.mayHold(key)) {
      this.store({ key, role, row });
    } else {
      own.set(key, row);
      this.waitingBytes += row.image.length + ROW_OVERHEAD_BYTES;
      if (this.waitingBytes > this.memoryBytes / 2) this.giveUpWaiting();
    }
  }

  giveUpWaiting(): void {
    for (const role of ['expected', 'actual'] as const) {
      for (const [key, row] of this.waiting[role]) this.store({ key, role, row });
      this.waiting[role].clear();
    }
    this.waitingBytes = 0;
  }

  /** By key. Pending edits keep their order. */
  *parts(): Generator<Part> {
    for (const entry of this.sorter.sorted()) yield decode(entry);
  }

  close(): void {
    this.sorter.close();
  }

  private store({ key, role, row }: Part): void {
    const { image, syskey, present } = row;
    const op = role === 'pending' ? row.op : undefined;
    const details = op || syskey || present ? [op, syskey?.toString('hex'), present] : undefined;
    const value = Buffer.concat([details ? sized(JSON.stringify(details)) : NO_DETAILS, image]);
    this.sorter.add({ key, rank: ROLES.indexOf(role), value });
  }
}

export function opposite(side: Side): Side {
  return side === 'expected' ? 'actual' : 'expected';
}

function sized(text: string): Buffer {
  const bytes = Buffer.from(`    ${text}`);
  bytes.writeUInt32BE(bytes.length - NO_DETAILS.length);
  return bytes;
}

function decode({ key, rank, value }: SortedEntry): Part {
  const end = NO_DETAILS.length + value.readUInt32BE();
  const json = value.toString('utf8', NO_DETAILS.length, end);
  const [op, syskey, present] = (json ? JSON.parse(json) : []) as [
    Edit['op'],
    string?,
    Edit['present']?,
  ];
  const image = value.subarray(end);
  const row = {
    op,
    image,
    syskey: syskey ? Buffer.from(syskey, 'hex') : undefined,
    present: present ?? undefined,
  };
  return { key, role: ROLES[rank] ?? 'pending', row };
}
