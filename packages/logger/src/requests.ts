// SEND LOGGER.
import { Fault } from '@trailgate/diagnostics';
import { matchesFile, matchesWildcard, trailFileName, withNode } from '@trailgate/layouts';
import { parseCommand, type CommandOf } from '@trailgate/params';
import { counted, formatDuration, formatTable, Loggers, parameterHost } from '@trailgate/runtime';
import type { Logger } from './logger.ts';
import type { Counts, SenderTally } from './senders.ts';

type Options = CommandOf<'SEND LOGGER'>['message']['options'];
type Answer = (logger: Logger, options: Options) => string[];

const COUNT_HEADINGS: Record<keyof Counts, string> = {
  messages: 'Messages',
  inserts: 'Inserts',
  updates: 'Updates',
  deletes: 'Deletes',
  fileOperations: 'File ops',
  bytes: 'Bytes',
};

/** In the order in which they are done, when several come together. */
const ANSWERS = {
  REFRESH({ settings }) {
    settings.follow();
    settings.rereadGlobals();
    return ['It has read its configuration and GLOBALS again.'];
  },
  ADJUSTPRIORITY({ priority }) {
    priority.adjustment = 'for-good';
    return ["It keeps the priority that it takes from a sender's."];
  },
  NOADJUSTPRIORITY({ priority }) {
    priority.adjustment = 'never';
    priority.review();
    return ['It keeps to its own priority.'];
  },
  GETSTATS: (logger, options) => senderTable(tracedSenders(logger, options)),
  FLUSHSTATS(logger, options) {
    const tallies = tracedSenders(logger, options);
    logger.transcriber.traceStatistics(tallies);
    logger.store();
    return [`It has logged the counts of ${counted(tallies.length, 'sender')}.`];
  },
  RESET(logger, options) {
    for (const tally of tracedSenders(logger, options)) tally.reset();
    return ['The counts are back at zero.'];
  },
  ROLLOVER(logger, { DETAIL }) {
    logger.trail.rollOver(logger.life.nowMs() * 1000);
    logger.store();
    return [`It now writes to ${logger.trail.fileName}.`, ...(DETAIL ? fileTable(logger) : [])];
  },
  PROCESSINFO({ node, log, senders, priority, life }, { DETAIL }) {
    const loggers = new Loggers(node);
    const messages = loggers.queuedFor(log.trail);
    const lag = formatDuration(loggers.lagMsOf(log.trail, life.nowMs()) / 1000);
    return [
      `Process ${process.pid}, nice ${priority.nice}. Queued: ${messages}. Lag: ${lag}.`,
      ...formatTable([Object.values(COUNT_HEADINGS), Object.values(senders.totals)]),
      ...(DETAIL ? senderTable(senders.all()) : []),
    ];
  },
  LOGINFO(logger, { DETAIL }) {
    const { trail, log, settings } = logger;
    const records = settings.flushRecords < Infinity ? `${settings.flushRecords} records or ` : '';
    return [
      `It writes to ${trail.storage.log.describe(trail.end)}.`,
      `It keeps ${counted(log.fileCount, 'file')} of ${log.megabytes} MB.`,
      `While busy, it flushes after ${records}${settings.flushMs / 1000} s.`,
      ...(DETAIL ? fileTable(logger) : []),
    ];
  },
} satisfies Partial<Record<keyof Options, Answer>>;

/** @param text what followed SEND LOGGER */
export function answer(logger: Logger, text: string): string[] {
  const command = parseCommand(`SEND LOGGER ${text}`, undefined, parameterHost(logger.node));
  if (command?.name !== 'SEND LOGGER') throw new Error('a SEND was read as another command');
  const { options } = command.message;
  return Object.entries<Answer>(ANSWERS).flatMap(([name, reply]) =>
    name in options ? reply(logger, options) : [],
  );
}

function tracedSenders({ log, senders, node }: Logger, options: Options): SenderTally[] {
  if (!log.traces.includes('statistics')) {
    throw new Fault('not-traced', `LOGGER ${log.process} keeps no counts by process`, {
      remedy: 'Add TRACESTATS to its part of LOGPARM, and give ALTER LOGGER.',
    });
  }
  const { FILTERPROCESS, FILTERPROGRAM, FILTERLIBRARY } = options;
  return senders.all().filter(({ sender: { process, program, library = program } }) => {
    if (FILTERPROCESS) return matchesWildcard(FILTERPROCESS.value, process);
    if (FILTERPROGRAM) return matchesFile(FILTERPROGRAM.value, withNode(node.name, program));
    return !FILTERLIBRARY || matchesFile(FILTERLIBRARY.value, withNode(node.name, library));
  });
}

function senderTable(tallies: readonly SenderTally[]): string[] {
  if (tallies.length === 0) return ['No running process has sent it anything.'];
  return formatTable([
    ['Process', 'Program', 'User', ...Object.values(COUNT_HEADINGS)],
    ...tallies.map(({ sender: { process, program, user }, counts }) => [
      ...[process, program, user],
      ...Object.values(counts),
    ]),
  ]);
}

function fileTable({ trail: { storage, end } }: Logger): string[] {
  const first = storage.log.firstSeqno();
  const seqnos = Array.from({ length: end.seqno + 1 - first }, (_, index) => first + index);
  return formatTable([
    ['File', 'Bytes'],
    ...seqnos.map((seqno) => [trailFileName(storage.name, seqno), storage.log.sizeOfFile(seqno)]),
  ]);
}
