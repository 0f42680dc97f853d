// The commands that choose a file, and move through it.
import { Fault } from '@trailgate/diagnostics';
import { counted } from '@trailgate/runtime';
import { recordType, startTime, type Criterion } from './criteria.ts';
import { begins, type Entry, type LogFile } from './entry.ts';
import { faultAt, said, type Command, type Session, type Shown } from './session.ts';
import type { Words } from './words.ts';

function opened(session: Session, file: LogFile): Shown {
  const { name, sizeBytes } = file;
  session.open(file);
  const line = `The current file is ${name}, of ${counted(sizeBytes, 'byte')}.`;
  return { lines: [line], data: () => ({ file: name, sizeBytes }) };
}

/** Up to `count` records that pass the filter. Damage stops it, so that none is missed unawares. */
function* taken(session: Session, count: number): Generator<Entry> {
  let left = count;
  for (const entry of session.entries(session.isReversed)) {
    if (entry.op === 'damage' && entry.refusal) throw faultAt(session.file, entry, entry.refusal);
    session.pass(entry);
    if (!session.filter.takes(entry)) continue;
    yield entry;
    if (--left === 0) return;
  }
}

function countIn(words: Words): number {
  const count = words.isEmpty ? 1 : words.number('a number of records', 1);
  words.end();
  return count;
}

function edgeOf({ isReversed, file }: Session): Shown {
  return said(`This is the ${isReversed ? 'start' : 'end'} of ${file.name}.`);
}

/** Goes past damage, and tells of it. The position stays if there is no such record. */
function* scan(
  session: Session,
  what: string,
  isWanted: Criterion,
  entries = session.entries(session.isReversed),
): Generator<Shown, Entry> {
  for (const entry of entries) {
    const { op, refusal, rba, endRba } = entry;
    if (op === 'damage' && refusal) {
      if (refusal.code === 'encrypted') throw faultAt(session.file, entry, refusal);
      yield said(`Passed over RBA ${rba} to ${endRba}: ${refusal.problem}.`);
    } else if (isWanted(entry)) {
      yield session.show(entry);
      return entry;
    }
  }
  throw new Fault('not-found', `${session.file.name} has no ${what} from RBA ${session.rba} on`);
}

function scanner(what: string, read: (words: Words) => Criterion): Pick<Command, 'run' | 'lists'> {
  return {
    lists: true,
    run(session, words) {
      const isWanted = read(words);
      words.end();
      return scan(session, what, isWanted);
    },
  };
}

const OPEN: Command = {
  names: ['OPEN', 'FROM'],
  usage: '<file>',
  help: ['Opens a file of a trail, such as $DATA01.GGSDAT.RT000003, or of the host.'],
  run(session, words) {
    const name = words.text('the name of a file');
    words.end();
    return [opened(session, session.opener.open(name))];
  },
};

const NEXTTRAIL: Command = {
  names: ['NEXTTRAIL', 'NT'],
  usage: '',
  help: ['Opens the next file of the same trail.'],
  run(session, words) {
    words.end();
    const next = session.file.next();
    if (next) return [opened(session, next)];
    throw new Fault('no-file', `no file follows ${session.file.name}`);
  },
};

const NEXT: Command = {
  names: ['NEXT', 'N'],
  usage: '[<count>]',
  help: ['Shows the next record that passes the filter, or that many.'],
  lists: true,
  *run(session, words) {
    let left = countIn(words);
    for (const entry of taken(session, left)) {
      left--;
      yield session.show(entry);
    }
    if (left > 0) yield edgeOf(session);
  },
};

const SKIP: Command = {
  names: ['SKIP'],
  usage: '[<count>]',
  help: ['Moves as NEXT does, and shows nothing.'],
  run(session, words) {
    let skipped = 0;
    for (const records = taken(session, countIn(words)); !records.next().done;) skipped++;
    const { rba } = session;
    const line = `Skipped ${counted(skipped, 'record')}, to RBA ${rba}.`;
    return [{ lines: [line], data: () => ({ skipped, rba }) }];
  },
};

const POSITION: Command = {
  names: ['POSITION', 'POS'],
  usage: '[<rba> | FIRST | EOF] [FORWARD | REVERSE]',
  help: ['Shows or sets where NEXT reads from, and in which direction.'],
  run(session, words) {
    const { sizeBytes, name } = session.file;
    const edge = words.accept('FIRST', 'EOF', 'LAST');
    const typed = !edge && words.hasNumber ? words.number('an RBA') : undefined;
    const direction = words.isEmpty ? undefined : words.keyword('FORWARD', 'FOR', 'REVERSE', 'REV');
    words.end();
    if ((typed ?? 0) > sizeBytes) throw new Fault('bad-rba', `${name} ends at RBA ${sizeBytes}`);
    if (edge ?? typed !== undefined) session.moveTo(typed ?? (edge === 'FIRST' ? 0 : sizeBytes));
    if (direction) session.isReversed = direction.startsWith('REV');
    const { rba, isReversed } = session;
    const line = `Reading ${isReversed ? 'in reverse' : 'forward'} from RBA ${rba}.`;
    return [{ lines: [line], data: () => ({ rba, isReversed }) }];
  },
};

const SCANFORHEADER: Command = {
  names: ['SCANFORHEADER', 'SFH'],
  usage: '[PREV]',
  help: ['Shows the next sound record, past any damage. With PREV, the one before.'],
  lists: true,
  run(session, words) {
    const isBack = words.accept('PREV') !== undefined;
    words.end();
    const { file, shown, rba, isReversed } = session;
    const from = isBack ? (shown?.rba ?? rba) : rba;
    return scan(
      session,
      'sound record',
      () => true,
      session.entries(isBack || isReversed, file, from),
    );
  },
};

const SCANFORENDTRANS: Command = {
  names: ['SCANFORENDTRANS', 'SFET'],
  usage: '',
  help: [
    'Shows the first record of the next transaction, and the EXTRBA that starts a group there.',
  ],
  lists: true,
  *run(session, words) {
    words.end();
    // The transaction in hand is that of the record just shown, or else of the one ahead.
    let hasOne = session.shown?.part !== undefined;
    const isNext: Criterion = (entry) => {
      const isFound = hasOne && begins(entry);
      hasOne ||= entry.part !== undefined;
      return isFound;
    };
    const { transaction, rba } = yield* scan(
      session,
      'later transaction',
      isNext,
      session.entries(),
    );
    yield said(`This transaction begins at EXTRBA ${transaction?.rba ?? rba}.`);
  },
};

const SCANFORTIME: Command = {
  names: ['SCANFORTIME', 'SFTS'],
  usage: '<time>',
  help: ['Shows the next record of a transaction that committed at that time or later.'],
  ...scanner('record of that time', (words) => {
    const isLate = startTime(words);
    return (entry) => entry.part !== undefined && isLate(entry);
  }),
};

const SCANFORTYPE: Command = {
  names: ['SCANFORTYPE', 'SFT'],
  usage: '<type>',
  help: ['Shows the next record of a type, such as DELETE, MARKER or 115.'],
  ...scanner('record of that type', recordType),
};

const SCANFORMETADATA: Command = {
  names: ['SCANFORMETADATA', 'SFMD'],
  usage: '',
  help: ['Shows the next record that describes files or tables.'],
  ...scanner('metadata', () => (entry) => entry.op === 'metadata'),
};

export const MOVING_COMMANDS: readonly Command[] = [
  OPEN,
  NEXTTRAIL,
  NEXT,
  SKIP,
  POSITION,
  SCANFORHEADER,
  SCANFORENDTRANS,
  SCANFORTIME,
  SCANFORTYPE,
  SCANFORMETADATA,
];
