// From LOGPARM to the configuration that GGSLIB and the Loggers share.
import { Fault, FaultList, placed, type Place } from '@trailgate/diagnostics';
import { nodeOf, parseTrailName, withoutNode, type TrailName } from '@trailgate/layouts';
import {
  userNamed,
  type FileSelector,
  type LogConfiguration,
  type LogDefinition,
  type LoggedFiles,
  type Node,
  type Trace,
} from '@trailgate/nsk-emulator';
import type { Statement, StatementOf } from '@trailgate/params';
import { globalsOf } from '@trailgate/runtime';
import { sizeOf } from '../trail-options.ts';

const MOST_LOGGERS = 50;
const DEFAULTS = { megabytes: 100, fileCount: 10, queueWarning: 200, timeoutMs: 60_000 };

const TRACES: Partial<Record<Parameter['name'], readonly Trace[]>> = {
  TRACEOPENS: ['opens'],
  TRACECLOSES: ['closes'],
  TRACEALLOPENS: ['all-opens'],
  TRACEPROCESSIOS: ['process-ios', 'statistics'],
  TRACESTATS: ['statistics'],
};

type Parameter = Statement<'logger'>;
type Heading = StatementOf<'LOG'>;
type Openers = StatementOf<'EXCLUDEFILE'>['options'];

export function logsIn(
  node: Node,
  statements: readonly Parameter[],
): Pick<LogConfiguration, 'logs' | 'timeoutMs'> {
  const starts = statements.flatMap(({ name }, index) => (name === 'LOG' ? index : []));
  const forAll = statements.slice(0, starts[0]);
  const headings = statements.filter((each) => each.name === 'LOG');
  const logs = headings.map((heading, index) =>
    logOf(node, heading, index, [...forAll, ...statements.slice(starts[index], starts[index + 1])]),
  );
  FaultList.throwIfAny(headings.flatMap(({ place }, index) => clashesOf(logs, index, place)));
  const timeout = statements.findLast((each) => each.name === 'LOGGERTIMEOUTSECS');
  return { logs, timeoutMs: timeout?.ms ?? DEFAULTS.timeoutMs };
}

/** The filters of FILE, EXCLUDEFILE and INFO LOGGER. */
export function openersOf({ PROGRAM, PROCESS, USER }: Openers): Omit<FileSelector, 'files'> {
  const user = USER?.value;
  if (typeof user === 'string' && !/[.*?]/.test(user)) {
    throw new Fault('bad-name', `no user is named ${user}, without a group`, {
      place: USER?.place,
      remedy: 'Write it like FINANCE.JOE, *.JOE or 100,23.',
    });
  }
  return {
    program: PROGRAM?.value,
    process: PROCESS?.value,
    user: user && userNamed(typeof user === 'string' ? user : `${user.group},${user.user}`),
  };
}

function logOf(node: Node, heading: Heading, index: number, own: Parameter[]): LogDefinition {
  const { MEGABYTES, EXTENTS, NUMFILES, PROCESS, OWNER, SECURE } = heading.options;
  if (PROCESS) requireLocal(node, PROCESS.value, PROCESS.place);
  const has = (name: Parameter['name']): boolean => own.some((each) => each.name === name);
  const cpu = own.findLast((each) => each.name === 'CPU');
  return {
    process: withoutNode(
      PROCESS?.value ?? `${globalsOf(node).prefix}L${String(index).padStart(2, '0')}`,
    ),
    trail: trailOf(node, heading, index),
    megabytes: MEGABYTES?.value ?? (EXTENTS ? sizeOf(EXTENTS) : DEFAULTS.megabytes),
    fileCount: NUMFILES?.value ?? DEFAULTS.fileCount,
    owner: OWNER && `${OWNER.value.group},${OWNER.value.user}`,
    security: SECURE?.value,
    cpus: cpu && [cpu.primary, cpu.backup],
    priority: own.findLast((each) => each.name === 'PRIORITY')?.priority,
    flushRecords: own.findLast((each) => each.name === 'LOGGERFLUSHRECS')?.records,
    flushMs: own.findLast((each) => each.name === 'LOGGERFLUSHSECS')?.ms,
    queueWarning:
      own.findLast((each) => each.name === 'RECEIVEQWARN')?.messages ?? DEFAULTS.queueWarning,
    hasHeartbeat: has('HEARTBEAT'),
    isStoppable: !has('NOTSTOPPABLE'),
    traces: [...new Set(own.flatMap(({ name }) => TRACES[name] ?? []))],
    entries: own.filter((each) => each.name === 'FILE').map((entry) => entryOf(node, entry)),
    exclusions: own
      .filter((each) => each.name === 'EXCLUDEFILE')
      .map(({ files, options }) => ({ files, ...openersOf(options) })),
  };
}

/** A subvolume alone gives the first log AA, the second BB, and after ZZ come A0, B0 and so on. */
function trailOf(node: Node, { trail, place }: Heading, index: number): TrailName {
  const letter = String.fromCharCode('A'.charCodeAt(0) + (index % 26));
  const hasPrefix = withoutNode(trail).split('.').length !== 2;
  try {
    const name = hasPrefix ? trail : `${trail}.${letter}${index < 26 ? letter : 0}`;
    return node.local(parseTrailName(name));
  } catch (error) {
    throw placed(error, place);
  }
}

function entryOf(node: Node, entry: StatementOf<'FILE', 'logger'>): LoggedFiles {
  const { source, options, settings, place } = entry;
  requireLocal(node, source, place);
  /** An option of the entry outranks the parameter above it. */
  const choose = (on: keyof typeof options, off: keyof typeof options, above = false): boolean =>
    on in options || (above && !(off in options));
  return {
    files: source,
    ...openersOf(options),
    compressesUpdates: choose('COMPRESSUPDATES', 'NOCOMPRESSUPDATES', settings.COMPRESSUPDATES),
    takesAudited: choose('GETAUDITED', 'IGNOREAUDITED', settings.GETAUDITED),
    takesBeforeImages: choose('GETBEFOREUPDATES', 'IGNOREBEFOREUPDATES', settings.GETBEFOREUPDATES),
    takesBulkWrites: choose('GETBULKIO', 'IGNOREBULKIO', settings.GETBULKIO),
    takesUnstructured: choose('GETUNSTRUCTURED', 'IGNOREUNSTRUCTURED', settings.GETUNSTRUCTURED),
    isSuspended: choose('SUSPENDED', 'ACTIVE', settings.SUSPENDED?.on),
    omits: (['insert', 'update', 'delete'] as const).filter(
      (op) => `OMIT${op.toUpperCase()}S` in options,
    ),
  };
}

function requireLocal(node: Node, name: string, place: Place): void {
  const other = nodeOf(name);
  if (!other || !/^\\\w+$/.test(other) || other === node.name) return;
  throw new Fault('other-node', `${name} is on another node`, {
    place,
    remedy: `Give ${other} a Logger of its own.`,
  });
}

function clashesOf(logs: readonly LogDefinition[], index: number, place: Place): Fault[] {
  if (index === MOST_LOGGERS) {
    const problem = `a node has at most ${MOST_LOGGERS} Loggers`;
    const remedy = 'Give these files to one of the others.';
    return [new Fault('too-many-logs', problem, { place, remedy })];
  }
  return (['process', 'trail'] as const)
    .filter((part) => logs.slice(0, index).some((other) => other[part] === logs[index]?.[part]))
    .map(
      (part) =>
        new Fault('log-clash', `an earlier LOG has the ${part} ${logs[index]?.[part]}`, {
          place,
          remedy: `Give each its own ${part}.`,
        }),
    );
}
