import { setImmediate } from 'node:timers/promises';
import { EVENT, type GroupExit } from '@trailgate/runtime';
import { compareAddresses, type LogAddress, type SourcePosition } from '@trailgate/trail-format';
import type { Context } from '../../context.ts';
import type { Reading } from '../source-stage.ts';
import type { Capture, Piece, Source } from '../source.ts';
import type { FileReader } from './file-reader.ts';
import { addressIn, isTyped, marksOf, positionOf, reachOf, type Marks } from './marks.ts';
import { retrace, rewound, standingAt, type Standing } from './resuming.ts';
import type { Sequence, Settings } from './settings.ts';
import type { Shelf } from './shelf.ts';
import { hasUnread, type Survey, type Surveyor } from './surveyor.ts';

interface Parts {
  readonly exit: GroupExit | undefined;
  readonly sequence: Sequence;
  readonly settings: Settings;
  readonly shelf: Shelf;
  readonly surveyor: Surveyor;
  readonly reader: FileReader;
  readonly warnOnce: (news: string) => void;
}

/** The records that are added to a sequence of files, one file after another. */
export class SequenceSource implements Source {
  activity: string;
  /** What was last given. */
  private position: SourcePosition;
  private storedSeqno = 0;
  private openName: string | undefined;
  /** Where the outputs stand. */
  private readonly waypoints: SourcePosition[] = [];

  constructor(
    private readonly parts: Parts,
    private readonly context: Context,
  ) {
    this.position = context.groups.progressOf(context.group).position;
    this.activity = `reading ${this.position.file ?? parts.sequence.first}`;
  }

  async verify(position: SourcePosition): Promise<void> {
    this.waypoints.push((this.position = position));
    // What is to be read from its start, or from where a user says, may have been replaced.
    const isBinding = !isTyped(position) && !this.parts.settings.rewinds;
    const marks = isBinding ? marksOf(position) : this.resumption(position)?.marks;
    if (marks) await this.parts.surveyor.survey(marks, 0);
  }

  release({ through }: SourcePosition): void {
    this.storedSeqno = through.seqno;
  }

  close(): void {
    this.turnTo(undefined);
  }

  async end(): Promise<LogAddress> {
    const standing = this.resumption(this.position);
    if (!standing) return this.position.through;
    const { current, onward } = await this.parts.surveyor.survey(standing.marks, 0);
    let end = { seqno: current.mark.seqno - 1, rba: 0 };
    for (const visit of [current, ...onward]) {
      const mark = { ...visit.mark, seqno: end.seqno + 1 };
      end = hasUnread(visit) ? addressIn(mark, visit.file.end) : reachOf(mark);
    }
    return end;
  }

  async *read(...[from, , signal]: Reading): AsyncGenerator<Capture> {
    this.position = from;
    for await (const capture of this.captures(signal)) {
      this.position = capture.position;
      yield capture;
      // Lets acknowledgements and commands in, however long the backlog.
      await setImmediate();
      if (signal.aborted) return;
    }
  }

  private async *captures(signal: AbortSignal): AsyncGenerator<Capture> {
    const { shelf, surveyor, sequence, exit } = this.parts;
    yield* this.catchUp(this.waypoints.splice(0));
    let standing: Standing | undefined;
    while (!(standing = this.resumption(this.position))) {
      this.activity = `waiting: ${this.position.file ?? sequence.first} does not exist yet`;
      yield { pieces: [], position: this.position };
      await shelf.changed(signal);
    }
    for (;;) {
      const survey = await surveyor.survey(standing.marks, this.storedSeqno);
      const { name } = survey.current.file;
      if (this.openName && this.openName !== name) await exit?.fileClosed(this.openName);
      this.turnTo(name);
      const from: number = standing.from;
      const read: Marks | undefined = yield* this.readOn(survey, from);
      standing = { marks: read ?? survey.marks, from };
      if (read) continue;
      const moved = this.moveOn(survey);
      if (moved) standing = this.resumption(positionOf(moved)) ?? { marks: moved, from: 0 };
      yield this.capture(standing);
      if (!moved) await shelf.changed(signal);
    }
  }

  private turnTo(name: string | undefined): void {
    if (name === this.openName) return;
    const { journal } = this.context;
    if (this.openName) journal.info(EVENT.sourceClosed, `Closed ${this.openName}.`);
    if (name) journal.info(EVENT.sourceOpened, `Opened ${name}.`);
    this.openName = name;
  }

  /** Brings the outputs that lag up to the furthest, by way of those in between. */
  private async *catchUp(waypoints: SourcePosition[]): AsyncGenerator<Capture> {
    const { surveyor, sequence } = this.parts;
    for (const waypoint of waypoints.sort((a, b) => compareAddresses(a.through, b.through))) {
      if (compareAddresses(waypoint.through, this.position.through) <= 0) continue;
      const start = standingAt(this.position, surveyor, sequence);
      for await (const { pieces, ...standing } of retrace(start, waypoint, this.parts)) {
        yield this.capture(standing, pieces);
      }
      yield { pieces: [], position: waypoint };
    }
  }

  /** Gives what the current file holds, and then the marks, unless there was nothing to give. */
  private *readOn({ marks, current }: Survey, from: number): Generator<Capture, Marks | undefined> {
    const { reader, settings, surveyor } = this.parts;
    const { name, end } = current.file;
    if (end < from) throw surveyor.lost(name, `ends at RBA ${end}, before RBA ${from}`);
    const isSettled = reader.isSettled(current.file);
    if (settings.awaitsWriter && !isSettled) return undefined;
    let reached: Marks | undefined;
    for (const { pieces, mark } of reader.read(current, { from, upTo: end, isSettled })) {
      this.activity = `reading ${name}`;
      reached = { ...marks, current: mark };
      yield this.capture({ marks: reached, from }, pieces);
    }
    return reached;
  }

  /** The marks at the start of the next visit, if it is time for that. */
  private moveOn({ marks, current, onward: [next] }: Survey): Marks | undefined {
    const { reader, warnOnce } = this.parts;
    const { file, mark } = current;
    const isSettled = reader.isSettled(file);
    if (mark.isCut && (isSettled || marks.newest)) {
      warnOnce(`${file.name} ends inside the record at RBA ${mark.rba}, which waits for its rest.`);
    }
    const isHeld = hasUnread(current) || (next?.kind === 'next' && !isSettled);
    const writer = file.isBusy ? 'a transaction is open in' : 'the writer may not be done with';
    this.activity = isHeld ? `waiting: ${writer} ${file.name}` : `reading ${file.name}`;
    if (isHeld || !next) return undefined;

    if (next.kind === 'late')
      warnOnce(`${next.file.name} has records that are late, and are read now.`);
    const left = next.kind === 'next' ? reader.finished(mark) : mark;
    const seqno = reachOf(left).seqno + 1;
    const isParked = next.kind === 'late' && !marks.newest;
    const others = marks.earlier.filter(({ key }) => key !== next.mark.key);
    return {
      floor: marks.floor,
      current: { ...next.mark, seqno, isLate: next.kind === 'late' && next.mark.seen > 0 },
      newest: next.kind === 'late' ? (marks.newest ?? left) : undefined,
      earlier: isParked ? others : [...others, left],
    };
  }

  private capture({ marks, from }: Standing, pieces: readonly Piece[] = []): Capture {
    return { pieces, position: marks.current.seen < from ? this.position : positionOf(marks) };
  }

  /** Where reading goes on from a position. Nothing while its file has yet to come. */
  private resumption(position: SourcePosition): Standing | undefined {
    const { surveyor, sequence, settings } = this.parts;
    const standing = standingAt(position, surveyor, sequence);
    return standing && settings.rewinds ? rewound(standing, position, surveyor) : standing;
  }
}
