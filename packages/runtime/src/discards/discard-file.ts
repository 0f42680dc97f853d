import { chmodSync, existsSync, renameSync, rmSync } from 'node:fs';
import { Fault } from '@trailgate/diagnostics';
import { nameParts, parseFileName, type FileName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import type { StatementOf } from '@trailgate/params';
import { AppendedFile } from '../appended-file.ts';
import type { Schedule } from '../schedule.ts';

const PAGE_BYTES = 2048;
const LONGEST_NAME = 8;

/** What a group stores about its discard file, with its position. */
export interface DiscardMark {
  readonly file: FileName;
  readonly sizeBytes: number;
  /** The run stopped in good order. */
  readonly isClosed?: boolean;
}

/** The records that a group has set aside. Each is there once, whatever befalls the process. */
export class DiscardFile {
  readonly name: FileName;
  private readonly file: AppendedFile;
  private readonly options: Partial<StatementOf<'DISCARDFILE'>['options']>;
  private readonly heading: string;
  private committedBytes = 0;
  private flushedBytes: number | undefined;

  /** With no DISCARDFILE it is made when it is first needed. */
  constructor(
    private readonly node: Node,
    group: string,
    private readonly statement: StatementOf<'DISCARDFILE'> | undefined,
    private readonly rollover?: Schedule,
  ) {
    const { names, heading } = discardFilesOf(node, group, statement);
    [this.name] = names;
    this.file = new AppendedFile(node.textPath(this.name));
    this.options = statement?.options ?? {};
    this.heading = heading;
  }

  /** Whether it matters to the next run that this one stops in good order. */
  get needsClosing(): boolean {
    return this.committedBytes > 0;
  }

  /** Whether it is no longer as the last commit left it. */
  get wasMoved(): boolean {
    return this.committedBytes > 0 && this.file.sizeBytes !== this.committedBytes;
  }

  get isDueToRoll(): boolean {
    if (this.rollover?.isDue) return true;
    return this.options.ROLLOVER !== undefined && this.committedBytes >= this.limitBytes;
  }

  /** Starts a run. A commit must follow before anything is written. */
  open(stored: DiscardMark | undefined): void {
    const wasCutShort = stored !== undefined && !stored.isClosed;
    const last = wasCutShort && new AppendedFile(this.node.textPath(stored.file));
    if (last && last.isHeadedBy(this.heading)) last.cutBackTo(stored.sizeBytes);
    this.requireOwn();
    // A restart after a crash carries on: nobody has asked for its discards to go.
    if (!wasCutShort && this.options.PURGE) rmSync(this.file.path, { force: true });
    if (!wasCutShort && this.options.ROLLOVER) this.roll();
    this.adopt();
  }

  /** Takes the file as it now is. A commit must follow before anything is written. */
  adopt(): void {
    this.requireOwn();
    this.committedBytes = this.file.sizeBytes;
    if (this.statement) this.append('');
  }

  /** Ages the file, unless it holds no discard. A commit must follow before anything is written. */
  roll(): void {
    this.rollover?.advance();
    this.requireOwn();
    if (this.file.sizeBytes <= this.heading.length) return;
    // REPBANK1 ages to names such as REPBANK2, which may well be another group's.
    const aged = agedNames(this.name)
      .map((name) => this.node.textPath(name))
      .filter((path) => new AppendedFile(path).isHeadedBy(this.heading));
    // The oldest goes only when no name is free.
    const free = aged.findIndex((path) => !existsSync(path));
    [this.file.path, ...(free < 0 ? aged : aged.slice(0, free + 1))].reduceRight((older, newer) => {
      renameSync(newer, older);
      return newer;
    });
    this.adopt();
  }

  write(lines: readonly string[]): void {
    this.requireOwn();
    const text = `\n${lines.join('\n')}\n`;
    const isFull = this.file.sizeBytes + Buffer.byteLength(text) > this.limitBytes;
    if (isFull && !this.options.ROLLOVER) {
      throw new Fault('discards-full', `the discard file ${this.name} is full`, {
        remedy: 'Move it away, raise its MEGABYTES, or give it ROLLOVER.',
      });
    }
    this.append(text);
  }

  /** Makes what was written durable, and gives what to commit with the position. */
  flush(): DiscardMark {
    this.flushedBytes = this.file.flush();
    return { file: this.name, sizeBytes: this.flushedBytes ?? this.committedBytes };
  }

  settle(outcome: 'committed' | 'undone'): void {
    if (outcome === 'committed') this.committedBytes = this.flushedBytes ?? this.committedBytes;
    this.file.settle(outcome);
  }

  private requireOwn(): void {
    if (this.file.isHeadedBy(this.heading)) return;
    throw new Fault('file-in-use', `${this.name} is not this group's discard file`, {
      place: this.statement?.place,
      remedy: 'Move it away, or name another with DISCARDFILE.',
    });
  }

  private get limitBytes(): number {
    const { MEGABYTES, EXTENTS } = this.options;
    if (MEGABYTES || !EXTENTS) return (MEGABYTES?.value ?? Infinity) * 1e6;
    const { primary, secondary, maximum } = EXTENTS.value;
    return (primary + secondary * (maximum - 1)) * PAGE_BYTES;
  }

  private append(text: string): void {
    const isNew = this.file.sizeBytes === 0;
    this.file.append(isNew ? this.heading + text : text);
    const { SECURE } = this.options;
    if (SECURE) chmodSync(this.file.path, modeOf(SECURE.value));
  }
}

/** A group's discard file and then the names that it ages to, and the line that each starts with. */
export function discardFilesOf(
  node: Node,
  group: string,
  statement: StatementOf<'DISCARDFILE'> | undefined,
): { names: [FileName, ...FileName[]]; heading: string } {
  const name = node.local(statement?.file ?? parseFileName(`GGSDISC.${group.slice(0, 8)}`));
  return { names: [name, ...agedNames(name)], heading: `Discards of ${group}\n` };
}

/** Newest first. A name takes two digits if it has room, and else one. */
function agedNames(name: FileName): FileName[] {
  const { file } = nameParts(name);
  const digits = file.length <= LONGEST_NAME - 2 ? 2 : 1;
  const stem = name.slice(0, -file.length) + file.slice(0, LONGEST_NAME - digits);
  const aged = (_: unknown, age: number): string => stem + String(age).padStart(digits, '0');
  return Array.from({ length: 10 ** digits }, aged).filter((each) => each !== name) as FileName[];
}

/** Who may read it, as near as the host's permissions come. */
function modeOf(security: string): number {
  if (/^[AN]/.test(security)) return 0o644;
  return /^[GC]/.test(security) ? 0o640 : 0o600;
}
