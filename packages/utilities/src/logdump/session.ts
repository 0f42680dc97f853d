import { Fault } from '@trailgate/diagnostics';
import { ProgressLine } from '@trailgate/runtime';
import { entriesBefore, type Entry, type LogFile } from './entry.ts';
import { Filter } from './filter.ts';
import { jsonOf } from './json-view.ts';
import type { Opener } from './opener.ts';
import { linesOf, type View } from './text-view.ts';
import type { Words } from './words.ts';

const ENTRIES_A_GLANCE = 1000;

/** A piece of a command's answer. They come one by one, so a long one is never held. */
export interface Shown {
  readonly lines: readonly string[];
  readonly data?: () => unknown;
}

export interface Command {
  /** Its full name, then its short forms. */
  readonly names: readonly [string, ...string[]];
  readonly usage: string;
  readonly help: readonly string[];
  /** Its `data` is a list of records. */
  readonly lists?: boolean;
  run(session: Session, words: Words, text: string): Iterable<Shown>;
}

/** Where a run of Logdump stands. */
export class Session {
  readonly filter = new Filter();
  readonly progress = new ProgressLine();
  readonly view: View = {
    GHDR: 'OFF',
    DETAIL: 'ON',
    FILEHEADER: 'ON',
    USERTOKEN: 'OFF',
    GGSTOKEN: 'OFF',
    RECLEN: 160,
  };
  /** Between two records. */
  rba = 0;
  /** Of the record that was shown last, until the position is moved. */
  shown: Entry | undefined;
  isReversed = false;
  hasEnded = false;
  current: LogFile | undefined;

  constructor(readonly opener: Opener) {}

  get file(): LogFile {
    if (this.current) return this.current;
    throw new Fault('no-file', 'no file is open', { remedy: 'Give OPEN and its name.' });
  }

  open(file: LogFile): void {
    this.current = file;
    this.isReversed = false;
    this.moveTo(0);
  }

  /** So that a new key or new definitions hold for it. */
  reopen(): void {
    this.current &&= this.opener.open(this.current.name);
  }

  moveTo(rba: number): void {
    this.rba = rba;
    this.shown = undefined;
  }

  /** From the position on. It does not move. */
  *entries(isReversed = false, file = this.file, rba = this.rba): Generator<Entry> {
    let count = 0;
    try {
      for (const entry of isReversed ? entriesBefore(file, rba) : file.entriesFrom(rba)) {
        if (++count % ENTRIES_A_GLANCE === 0) this.progress.show(() => `RBA ${entry.rba}`);
        yield entry;
      }
    } finally {
      this.progress.clear();
    }
  }

  pass(entry: Entry, isReversed = this.isReversed): void {
    this.moveTo(isReversed ? entry.rba : entry.endRba);
  }

  /** Shows a record, and moves past it. */
  show(entry: Entry): Shown {
    this.pass(entry);
    this.shown = entry;
    return { lines: [...linesOf(entry, this.view), ''], data: () => jsonOf(entry) };
  }
}

/** Why an entry cannot be read, with its place and what to do. */
export function faultAt(file: LogFile, entry: Entry, refusal: Fault): Fault {
  const { code, details } = refusal;
  const isLast = entry.endRba >= file.sizeBytes;
  const onward = isLast
    ? 'Nothing sound follows in this file.'
    : `SCANFORHEADER goes on from RBA ${entry.endRba}.`;
  const isDamage = entry.op === 'damage' && code !== 'encrypted';
  const problem = entry.op === 'damage' ? refusal.problem : refusal.placedProblem;
  return new Fault(code, problem, {
    place: `${file.name} RBA ${entry.rba}`,
    remedy: isDamage ? onward : code === 'damaged-block' ? undefined : details.remedy,
  });
}

export function said(...lines: string[]): Shown {
  return { lines };
}
