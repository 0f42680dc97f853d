import { Fault } from '@trailgate/diagnostics';
import {
  AUDIT_MISSING_EVENT,
  AuditReader,
  describeAuditPlace,
  isAuditGap,
  readAuditRecord,
  type AuditRecord,
  type Node,
} from '@trailgate/nsk-emulator';
import {
  compareAddresses,
  positionIn,
  RecordCursor,
  TAG,
  type Block,
  type LogAddress,
  type LogPosition,
  type SourcePosition,
} from '@trailgate/trail-format';
import { ignoresDumps } from './retention/dump-list.ts';
import { formatTime } from './time.ts';

type Boundary = AuditRecord & { type: 'begin' | 'commit' | 'abort' };
const BOUNDARY_TAGS: readonly number[] = [TAG.begin, TAG.commit, TAG.abort];

/**
 * Where to read the audit from, to get whole every transaction that commits at or after a time or a
 * place. Call it while all the audit is pinned.
 */
export function auditStart(node: Node, from: { timeUs: number } | LogAddress): SourcePosition {
  const reader = new AuditReader(node, { readsDumps: !ignoresDumps(node) });
  const search = new StartSearch(reader, node.files.audit.now());
  const through = 'timeUs' in from ? search.placeOfTime(from.timeUs) : search.checkedPlace(from);
  return { through, restart: search.oldestOpenAt(through) };
}

/** Looks through the audit as far as it went at one moment, whatever is added meanwhile. */
class StartSearch {
  private readonly end: LogPosition;

  constructor(
    private readonly reader: AuditReader,
    private readonly now: SourcePosition,
  ) {
    this.end = now.through;
  }

  /** Just before the first block of that time or later. A commit has the time of its block. */
  placeOfTime(timeUs: number): LogPosition {
    let at = topOf(this.lastFileBefore(timeUs));
    for (const block of this.blocks(at, this.end)) {
      if (block.timeUs >= timeUs) break;
      at = positionIn(block);
    }
    return at;
  }

  checkedPlace(place: LogAddress): LogPosition {
    const beyond = compareAddresses(place, this.end);
    if (beyond === 0) return this.end;
    if (beyond > 0) throw noPlace(place, `The audit ends at ${describeAuditPlace(this.end)}.`);
    let nearest = topOf(place.seqno);
    for (const start of this.recordStarts(place.seqno)) {
      if (start.rba > place.rba) break;
      nearest = start;
    }
    if (nearest.rba === place.rba) return nearest;
    throw noPlace(place, `The nearest before it is at RBA ${nearest.rba}.`);
  }

  /** Where the oldest transaction began of those that were open at a place. */
  oldestOpenAt(place: LogPosition): LogPosition {
    const unbegun = this.endingWithoutBegin(place);
    // Those that are open still are known to TMF.
    let oldest = earlier(place, this.now.restart);
    for (let seqno = place.seqno; unbegun.size > 0; seqno--) {
      try {
        const until = earlier(place, topOf(seqno + 1));
        for (const [record, cursor] of this.boundaries(topOf(seqno), until)) {
          if (record.type === 'begin' && unbegun.delete(record.transactionId))
            oldest = earlier(oldest, cursor.positionBefore());
        }
        if (seqno === 0) break;
      } catch (error) {
        if (!isAuditGap(error)) throw error;
        break;
      }
    }
    // One that was backed out can do without its start.
    const lost = [...unbegun.values()].find(({ type }) => type === 'commit');
    if (lost) throw startIsPurged(lost.transactionId, place);
    return oldest;
  }

  private lastFileBefore(timeUs: number): number {
    let startedAtUs: number | undefined;
    for (let seqno = this.end.seqno; ; seqno--) {
      try {
        startedAtUs = this.reader.read(topOf(seqno))[0]?.timeUs ?? 0;
      } catch (error) {
        throw isAuditGap(error) && startedAtUs ? timeIsPurged(timeUs, startedAtUs, error) : error;
      }
      if (startedAtUs < timeUs || seqno === 0) return seqno;
    }
  }

  /** Each place in a file where a record or a block starts or ends. */
  private *recordStarts(seqno: number): Generator<LogPosition> {
    for (const block of this.blocks(topOf(seqno), earlier(this.end, topOf(seqno + 1)))) {
      for (const cursor = new RecordCursor(block); cursor.next();) yield cursor.positionBefore();
      yield positionIn(block);
    }
  }

  private endingWithoutBegin(from: LogPosition): Map<number, Boundary> {
    const open = new Set<number>();
    const unbegun = new Map<number, Boundary>();
    for (const [record] of this.boundaries(from, this.end)) {
      const id = record.transactionId;
      if (record.type === 'begin') open.add(id);
      else if (!open.delete(id)) unbegun.set(id, record);
    }
    return unbegun;
  }

  private *boundaries(from: LogPosition, until: LogAddress): Generator<[Boundary, RecordCursor]> {
    for (const block of this.blocks(from, until)) {
      for (const cursor = new RecordCursor(block, from); cursor.next();) {
        if (BOUNDARY_TAGS.includes(cursor.tag)) yield [readAuditRecord(cursor) as Boundary, cursor];
      }
    }
  }

  /** Those that hold anything from one place up to another. */
  private *blocks(from: LogPosition, until: LogAddress): Generator<Block> {
    for (let at = from; compareAddresses(at, until) < 0;) {
      for (const block of this.reader.read(at)) {
        if (compareAddresses(block, until) >= 0) return;
        yield block;
        at = positionIn(block);
      }
    }
  }
}

function topOf(seqno: number): LogPosition {
  return { seqno, rba: 0 };
}

function earlier(a: LogPosition, b: LogPosition): LogPosition {
  return compareAddresses(b, a) < 0 ? b : a;
}

function noPlace(place: LogAddress, remedy: string): Fault {
  return new Fault('bad-position', 'no audit record starts here', {
    place: describeAuditPlace(place),
    remedy,
  });
}

function startIsPurged(id: number, place: LogAddress): Fault {
  return new Fault('log-gap', `transaction ${id} commits after this, but began in purged audit`, {
    place: describeAuditPlace(place),
    event: AUDIT_MISSING_EVENT,
    remedy: 'Put the dumps of the earlier files back, or start after its commit.',
  });
}

function timeIsPurged(timeUs: number, oldestUs: number, gap: Fault): Fault {
  const earliest = formatTime(oldestUs / 1000 + 1000);
  return new Fault(gap.code, `the audit of ${formatTime(timeUs / 1000)} is purged`, {
    ...gap.details,
    remedy: `Put its dumps back, or begin at ${earliest} or later.`,
  });
}
