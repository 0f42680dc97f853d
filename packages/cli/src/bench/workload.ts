import { seededRandom } from '../random.ts';

export const FILE = '$DATA01.CARD.TRAN';
export const ROW_BYTES = 350;
export const LINE_END = Buffer.from('\n');
const KEY_BYTES = 16;
const LINES_A_WRITE = 2000;

export const DDL = `
RECORD TRAN.
  FILE IS "${FILE}" KEY-SEQUENCED AUDIT.
  02 TRAN-ID       PIC 9(16).
  02 KIND          PIC X(2).
  02 CATEGORY      PIC 9(4).
  02 CHANNEL       PIC X(10).
  02 DETAILS       PIC X(120).
  02 AMOUNT        PIC 9(9)V99.
  02 MERCHANT-ID   PIC 9(9).
  02 MERCHANT-NAME PIC X(50).
  02 MERCHANT-CITY PIC X(50).
  02 MERCHANT-ZIP  PIC X(10).
  02 CARD-NUM      PIC X(16).
  02 MADE-AT       PIC X(26).
  02 POSTED-AT     PIC X(26).
  KEY IS TRAN-ID.
END
`;

export interface RowChange {
  readonly op: 'insert' | 'update' | 'delete';
  readonly key: Buffer;
  readonly image: Buffer;
}

/** Its changes are made anew at each reading, always the same, so that none need be held. */
export interface Workload {
  /** What both sides hold at the start. */
  readonly initial: Iterable<RowChange>;
  /** 70% inserts, 20% scattered updates and 10% scattered deletes. An insert ends it. */
  readonly backlog: Iterable<RowChange>;
  readonly backlogRows: number;
  /** Of that last insert. */
  readonly lastKey: Buffer;
}

export type KeyOrder = 'ascending' | 'random';

export function generateWorkload(
  initialRows: number,
  backlogRows: number,
  order: KeyOrder = 'ascending',
): Workload {
  const random = seededRandom(7);
  const live: number[] = [];
  let inserts = 0;
  const insert = (): Plan => {
    const id = order === 'random' ? scrambled(++inserts) : ++inserts;
    live.push(id);
    return ['insert', id];
  };
  const initial = Array.from({ length: initialRows }, insert);
  const backlog = Array.from({ length: backlogRows }, (_, index): Plan => {
    const dice = random(10);
    const at = random(live.length);
    const id = live[at];
    if (dice < 7 || id === undefined || index === backlogRows - 1) return insert();
    if (dice < 9) return ['update', id];
    live.copyWithin(at, -1).pop();
    return ['delete', id];
  });
  const lastKey = keyOf(live.at(-1) ?? 0);
  return { initial: changesOf(initial, 17), backlog: changesOf(backlog, 19), backlogRows, lastKey };
}

type Plan = readonly [op: RowChange['op'], id: number];

function changesOf(plans: readonly Plan[], seed: number): Iterable<RowChange> {
  return {
    *[Symbol.iterator]() {
      const random = seededRandom(seed);
      for (const [op, id] of plans) yield changeOf(op, id, random);
    },
  };
}

/** MurmurHash3's last step, which gives no two numbers of 32 bits the same result. */
function scrambled(id: number): number {
  id = Math.imul(id ^ (id >>> 16), 0x85ebca6b);
  id = Math.imul(id ^ (id >>> 13), 0xc2b2ae35);
  return (id ^ (id >>> 16)) >>> 0;
}

export function changeOf(
  op: RowChange['op'],
  id: number,
  random: (bound: number) => number,
): RowChange {
  const digits = (value: number, width: number): string => String(value).padStart(width, '0');
  const merchant = random(1e6);
  const time = `2026-03-${digits(1 + random(28), 2)} ${digits(random(24), 2)}:15:00.000000`;
  const text = [
    digits(id, KEY_BYTES),
    digits(random(7), 2),
    digits(random(20), 4),
    'pos term'.padEnd(10),
    `Purchase ${random(1e9)} at merchant ${merchant}`.padEnd(120),
    digits(random(1e6), 11),
    digits(merchant, 9),
    `Merchant ${merchant}`.padEnd(50),
    `City ${random(1e4)}`.padEnd(50),
    digits(random(1e5), 5).padEnd(10),
    digits(random(1e9), 16),
    time,
    time,
  ];
  const image = Buffer.from(text.join(''), 'latin1');
  return { op, key: image.subarray(0, KEY_BYTES), image };
}

export function keyOf(id: number): Buffer {
  return Buffer.from(String(id).padStart(KEY_BYTES, '0'));
}

/** The rows from 1 to `count`, as a file for nsk to load. */
export function* insertedLines(count: number): Generator<Buffer> {
  const random = seededRandom(13);
  const pieces: Buffer[] = [];
  for (let id = 1; id <= count; id++) {
    pieces.push(changeOf('insert', id, random).image, LINE_END);
    if (id % LINES_A_WRITE === 0 || id === count) yield Buffer.concat(pieces.splice(0));
  }
}

export function* inRunsOf<T>(size: number, items: Iterable<T>): Generator<T[]> {
  const run: T[] = [];
  for (const item of items) if (run.push(item) === size) yield run.splice(0);
  if (run.length > 0) yield run;
}
