// INFO LOGGER.
import { hasWildcard, matchesFile, withNode, type FileName } from '@trailgate/layouts';
import {
  verdictsOn,
  type Caller,
  type FileSelector,
  type LogConfiguration,
  type LogDefinition,
  type LoggedFiles,
  type LogVerdict,
  type Trace,
} from '@trailgate/nsk-emulator';
import { Fault } from '@trailgate/diagnostics';
import type { CommandOf } from '@trailgate/params';
import {
  counted,
  formatTable,
  formatTime,
  loggerRunId,
  Loggers,
  type Runs,
} from '@trailgate/runtime';
import type { Context, Outcome } from '../context.ts';
import { openersOf } from './log-parameters.ts';
import { findSegment, segmentName } from './segments.ts';

type Options = CommandOf<'INFO LOGGER'>['options'];

interface LoggerState extends ReturnType<Runs['statusOf']> {
  readonly pid: number | null;
  readonly queuedMessages: number;
  readonly lagSeconds: number;
}

const TRACE_PARAMETERS: Record<Trace, string> = {
  opens: 'TRACEOPENS',
  closes: 'TRACECLOSES',
  'all-opens': 'TRACEALLOPENS',
  'process-ios': 'TRACEPROCESSIOS',
  statistics: 'TRACESTATS',
};

export function infoLoggers(context: Context, { options }: CommandOf<'INFO LOGGER'>): Outcome {
  const { AUDCFG, SHOWLOGGED, BRIEF } = options;
  const stray = !SHOWLOGGED && (options.PROGRAM ?? options.PROCESS ?? options.USER ?? BRIEF);
  if (stray) {
    throw new Fault('bad-option', 'PROGRAM, PROCESS, USER and BRIEF go with SHOWLOGGED', {
      remedy: 'Name the files to ask about with SHOWLOGGED.',
    });
  }
  const { node } = context;
  const { name, isInForce, configuration } = findSegment(node, AUDCFG?.value ?? segmentName(node));
  const logged = SHOWLOGGED && showLogged(context, configuration, SHOWLOGGED.value, options);
  if (logged && BRIEF) return logged;
  const { parameterFile, addedAtMs, timeoutMs, logs } = configuration;
  const lines = [
    ...formatTable([
      ['Configuration', `${name}, ${isInForce ? 'in force' : 'no longer in force'}`],
      ['Added', `${formatTime(addedAtMs)}, from ${parameterFile}`],
      ['Timeout', `${timeoutMs / 1000} s`],
    ]),
    ...logs.flatMap((log) => ['', ...describeLog(context, log, isInForce)]),
    ...(logged ? ['', ...logged.lines] : []),
  ];
  const data = logs.map((log) => ({ ...log, ...(isInForce && stateOf(context, log)) }));
  return { lines, data: logged?.data ?? data };
}

function stateOf({ node, runs }: Context, log: LogDefinition): LoggerState {
  const id = loggerRunId(log);
  const loggers = new Loggers(node);
  const { status, reason } = runs.statusOf(id);
  return {
    status,
    reason,
    pid: runs.active(id)?.process.pid ?? null,
    queuedMessages: loggers.queuedFor(log.trail),
    lagSeconds: loggers.lagMsOf(log.trail, Date.now()) / 1000,
  };
}

function describeLog(context: Context, log: LogDefinition, isInForce: boolean): string[] {
  const { owner, security, cpus, priority, flushRecords, flushMs } = log;
  const state = isInForce ? stateOf(context, log) : undefined;
  const trail = context.node.trail(log.trail).log;
  const size = `${counted(log.fileCount, 'file')} of ${log.megabytes} MB`;
  const rows = {
    Reason: state?.reason,
    Trail: `${state ? trail.describe(trail.end()) : log.trail}, ${size}`,
    Queued: state && counted(state.queuedMessages, 'message'),
    Settings: listed([
      owner && `OWNER ${owner}`,
      security && `SECURE "${security}"`,
      cpus && `CPU ${cpus[0]}, BACKUPCPU ${cpus[1]}`,
      priority && `PRIORITY ${priority}`,
      flushRecords && `LOGGERFLUSHRECS ${flushRecords}`,
      flushMs !== undefined && `LOGGERFLUSHSECS ${flushMs / 1000}`,
      `RECEIVEQWARN ${log.queueWarning}`,
      log.hasHeartbeat && 'HEARTBEAT',
      !log.isStoppable && 'NOTSTOPPABLE',
      ...log.traces.map((trace) => TRACE_PARAMETERS[trace]),
    ]),
  };
  return [
    [loggerRunId(log), state?.status].filter(Boolean).join('  '),
    ...formatTable([
      ...Object.entries(rows).flatMap(([label, text]) => (text ? [['', label, text]] : [])),
      ...log.entries.map((entry) => ['', 'FILE', describeEntry(entry)]),
      ...log.exclusions.map((each) => ['', 'EXCLUDEFILE', describeSelector(each)]),
    ]),
  ];
}

function showLogged(
  { node }: Context,
  { logs }: LogConfiguration,
  set: FileSelector['files'],
  options: Options,
): Outcome {
  const { catalog } = node.files;
  const name = set as string as FileName;
  const files = hasWildcard(set)
    ? catalog.all().filter((file) => matchesFile(set, withNode(node.name, file.name)))
    : [catalog.find(name) ?? { name }];
  if (files.length === 0) return { lines: [`No file matches ${set}.`], data: [] };
  // A set stands for any of its members, and passes a filter that takes them all.
  const caller = openersOf(options) as Partial<Caller>;
  const data = files.flatMap((file) =>
    verdictsOn({ node: node.name, file, caller }, logs).map((verdict) => ({
      file: file.name,
      logger: verdict.log.process,
      verdict: verdict.is,
      text: describeVerdict(verdict),
    })),
  );
  const isUnsure = logs
    .flatMap((log) => [...log.entries, ...log.exclusions])
    .some((each) =>
      (['program', 'process', 'user'] as const).some((by) => each[by] && !caller[by]),
    );
  const note = 'An entry with a filter counts only if its PROGRAM, PROCESS or USER is given here.';
  const table = formatTable(data.map(({ file, logger, text }) => [file, logger, text]));
  return { lines: isUnsure ? [...table, note] : table, data };
}

function describeVerdict(verdict: LogVerdict): string {
  switch (verdict.is) {
    case 'included':
      return `included by FILE ${describeEntry(verdict.entry)}`;
    case 'omitted':
      return `omitted: ${verdict.why}`;
    case 'excluded':
      return `excluded by EXCLUDEFILE ${describeSelector(verdict.exclusion)}`;
    case 'taken':
      return `omitted: ${verdict.by.process} matches it first`;
    case 'unmatched':
      return 'omitted: no FILE matches it';
  }
}

function describeEntry(entry: LoggedFiles): string {
  return listed([
    describeSelector(entry),
    entry.compressesUpdates && 'COMPRESSUPDATES',
    entry.takesAudited && 'GETAUDITED',
    entry.takesBeforeImages && 'GETBEFOREUPDATES',
    entry.takesBulkWrites && 'GETBULKIO',
    entry.takesUnstructured && 'GETUNSTRUCTURED',
    ...entry.omits.map((op) => `OMIT${op.toUpperCase()}S`),
    entry.isSuspended && 'SUSPENDED',
  ]);
}

function describeSelector({ files, program, process, user }: FileSelector): string {
  return listed([
    files,
    program && `PROGRAM ${program}`,
    process && `PROCESS ${process}`,
    user && `USER ${user}`,
  ]);
}

function listed(parts: readonly unknown[]): string {
  return parts.filter(Boolean).join(', ');
}
