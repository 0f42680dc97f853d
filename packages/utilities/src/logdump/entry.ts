// What Logdump knows of a record, whichever format its file has.
import type { Fault } from '@trailgate/diagnostics';
import {
  FILE_TAGS,
  TAG,
  type Change,
  type FileOperation,
  type LogAddress,
  type Notice,
  type TransactionHeader,
} from '@trailgate/trail-format';

/** Those that say how a file is to be read, and change nothing. */
const OF_THE_FILE = ['header', 'metadata', 'restart'] as const;
const OTHERS = [
  'before',
  'marker',
  'heartbeat',
  'load',
  'trace',
  'empty-part',
  'abandon',
  'unknown',
  'damage',
] as const;
const { insert, update } = TAG;
const IO_TYPES = { insert, update, delete: TAG.delete, ...FILE_TAGS };

export type Op = keyof typeof IO_TYPES | (typeof OF_THE_FILE | typeof OTHERS)[number];
export const OPS = [...Object.keys(IO_TYPES), ...OF_THE_FILE, ...OTHERS] as readonly Op[];

/** In the order of GoldenGate's transaction indicator. */
export const PARTS = ['begin', 'middle', 'end', 'whole'] as const;
export type Part = (typeof PARTS)[number];

export type Facts = Readonly<Record<string, unknown>>;

export interface Transaction extends TransactionHeader {
  /** The EXTRBA from which a group would read it. */
  readonly rba: number;
}

export interface Entry {
  readonly rba: number;
  readonly endRba: number;
  readonly op: Op;
  readonly data: Buffer;
  readonly ioType?: number;
  readonly timeUs?: number;
  /** The file or table, as the trail spells it. */
  readonly file?: string | undefined;
  /** Only the records of a transaction have it. */
  readonly part?: Part | undefined;
  /** Not known if it began in an earlier file, or before damage. */
  readonly transaction?: Transaction | undefined;
  readonly logged?: LogAddress;
  readonly content?: Change | FileOperation | Notice | undefined;
  /** What a record that is no change says. */
  readonly facts?: Facts;
  /** More of a header, for FILEHEADER DETAIL. */
  readonly details?: Facts;
  readonly ggsTokens?: Facts;
  /** Why it cannot be read in full. Damage reaches to where the file is sound again. */
  readonly refusal?: Fault;
}

export interface LogFile {
  readonly name: string;
  readonly sizeBytes: number;
  /** Those that start at or after `rba`, and any damage that reaches past it. */
  entriesFrom(rba: number): Generator<Entry>;
  /** The next file of its trail, if that is there. */
  next(): LogFile | undefined;
}

export function partOf(isFirst: boolean, isLast: boolean): Part {
  if (isFirst) return isLast ? 'whole' : 'begin';
  return isLast ? 'end' : 'middle';
}

export function begins({ part }: Entry): boolean {
  return part === 'begin' || part === 'whole';
}

export function ends({ part }: Entry): boolean {
  return part === 'end' || part === 'whole';
}

export function changeIn({ content }: Entry): Change | undefined {
  return content && 'image' in content ? content : undefined;
}

export function isOfTheFile({ op }: Entry): boolean {
  return OF_THE_FILE.some((each) => each === op);
}

export function damage(rba: number, endRba: number, refusal: Fault): Entry {
  return { rba, endRba, op: 'damage', data: Buffer.alloc(0), refusal };
}

const STRETCH_BYTES = 64 * 1024;

/** Those that start before `rba`, last first. */
export function* entriesBefore(file: LogFile, rba: number): Generator<Entry> {
  for (let end = rba; end > 0; end -= STRETCH_BYTES) {
    const start = Math.max(0, end - STRETCH_BYTES);
    const stretch: Entry[] = [];
    for (const entry of file.entriesFrom(start)) {
      if (entry.rba >= end) break;
      if (entry.rba >= start) stretch.push(entry);
    }
    yield* stretch.reverse();
  }
}

/** Places that a pass over a file has been at, with what it knew there, so that the next starts near. */
export class Bookmarks<Mark extends { readonly rba: number }> {
  private readonly marks: Mark[] = [];

  constructor(private readonly first: Mark) {}

  before(rba: number): Mark {
    return this.marks.findLast((mark) => mark.rba <= rba) ?? this.first;
  }

  offer(mark: Mark): void {
    if (mark.rba >= (this.marks.at(-1) ?? this.first).rba + STRETCH_BYTES) this.marks.push(mark);
  }
}
