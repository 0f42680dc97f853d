import { FaultList, type Fault } from '@trailgate/diagnostics';
import { counted, formatTable, formatTime } from '@trailgate/runtime';
import { endTime, fileName, startTime, type Criterion } from './criteria.ts';
import type { Entry, LogFile } from './entry.ts';
import { faultAt, type Command, type Session, type Shown } from './session.ts';
import { timeOf } from './text-view.ts';
import type { Words } from './words.ts';

const MINUTE_US = 60_000_000;
const MOST_FAULTS = 10;

interface Request {
  readonly criteria: readonly Criterion[];
  readonly isDetailed: boolean;
  readonly intervalUs: number | undefined;
  readonly goesOn: boolean;
}

class Tally {
  records = 0;
  bytes = 0;
  readonly ops: Record<string, number> = {};

  add({ op, data }: Entry): void {
    this.records++;
    this.bytes += data.length;
    this.ops[op] = (this.ops[op] ?? 0) + 1;
  }

  describe(): string {
    return `${counted(this.records, 'record')}, with ${counted(this.bytes, 'byte')} of data`;
  }

  rows(): string[] {
    return formatTable(
      Object.entries(this.ops).map(([op, count]) => [`  ${op.toUpperCase()}`, count]),
    );
  }
}

export const COUNT: Command = {
  names: ['COUNT'],
  usage: '[DETAIL] [START <time>] [END <time>] [INTERVAL <minutes>] [FILE <name>] [TRAIL]',
  help: [
    'Counts the records from the position on that pass the filter, by type. The position stays.',
    'DETAIL counts each file or table too, and INTERVAL each stretch of time.',
    'TRAIL goes on through the later files of the trail.',
  ],
  *run(session, words) {
    const faults: Fault[] = [];
    yield count(session, readRequest(words), faults);
    FaultList.throwIfAny(faults);
  },
};

function readRequest(words: Words): Request {
  const criteria: Criterion[] = [];
  let [isDetailed, goesOn] = [false, false];
  let intervalUs: number | undefined;
  while (!words.isEmpty) {
    const option = words.keyword(
      ...([
        'DETAIL',
        'START',
        'STARTTIME',
        'END',
        'ENDTIME',
        'INTERVAL',
        'INT',
        'FILE',
        'TRAIL',
      ] as const),
    );
    if (option === 'DETAIL') isDetailed = true;
    else if (option === 'TRAIL') goesOn = true;
    else if (option === 'FILE') criteria.push(fileName(words));
    else if (option.startsWith('INT')) intervalUs = words.number('minutes', 1) * MINUTE_US;
    else criteria.push((option.startsWith('START') ? startTime : endTime)(words));
  }
  return { criteria, isDetailed, intervalUs, goesOn };
}

function* soundEntries(session: Session, goesOn: boolean, faults: Fault[]): Generator<Entry> {
  for (
    let file: LogFile | undefined = session.file;
    file;
    file = goesOn ? file.next() : undefined
  ) {
    for (const entry of session.entries(false, file, file === session.file ? session.rba : 0)) {
      const { op, refusal } = entry;
      if (op !== 'damage' || !refusal) yield entry;
      else if (faults.length < MOST_FAULTS) faults.push(faultAt(file, entry, refusal));
    }
  }
}

function count(session: Session, request: Request, faults: Fault[]): Shown {
  const { criteria, isDetailed, intervalUs, goesOn } = request;
  const all = new Tally();
  const [files, intervals] = [new Map<string, Tally>(), new Map<string, Tally>()];
  const addTo = (tallies: Map<string, Tally>, key: string, entry: Entry): void => {
    if (!tallies.has(key)) tallies.set(key, new Tally());
    tallies.get(key)?.add(entry);
  };
  let [transactions, firstUs, lastUs] = [0, Infinity, -Infinity];
  let latest: Entry | undefined;
  for (const entry of soundEntries(session, goesOn, faults)) {
    const { file, part, timeUs = 0 } = entry;
    if (part === 'begin' || part === 'whole') latest = undefined;
    if (!session.filter.takes(entry) || !criteria.every((holds) => holds(entry))) continue;
    all.add(entry);
    if (!part) continue;
    if (!latest) transactions++;
    latest = entry;
    [firstUs, lastUs] = [Math.min(firstUs, timeUs), Math.max(lastUs, timeUs)];
    if (file && isDetailed) addTo(files, file, entry);
    if (intervalUs) addTo(intervals, formatTime((timeUs - (timeUs % intervalUs)) / 1000), entry);
  }
  const span = transactions > 0 ? `, from ${timeOf(firstUs)} to ${timeOf(lastUs)}` : '';
  return {
    lines: [
      `${session.file.name}${goesOn ? ' and on' : ''}: ${all.describe()}.`,
      ...all.rows(),
      `${counted(transactions, 'transaction')}${span}.`,
      ...[...files].flatMap(([name, tally]) => [
        '',
        `${name}: ${tally.describe()}.`,
        ...tally.rows(),
      ]),
      ...(intervals.size > 0 ? [''] : []),
      ...[...intervals].map(([start, tally]) => `From ${start}: ${tally.describe()}.`),
    ],
    data: () => ({
      ...{ records: all.records, bytes: all.bytes, ops: all.ops, transactions },
      files: isDetailed ? Object.fromEntries(files) : undefined,
      intervals: intervalUs && Object.fromEntries(intervals),
    }),
  };
}
