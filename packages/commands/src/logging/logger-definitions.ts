// ADD, ALTER and DELETE LOGGER.
import { Fault } from '@trailgate/diagnostics';
import { parseFileName } from '@trailgate/layouts';
import { verdictsOn, type LogConfiguration, type LogDefinition } from '@trailgate/nsk-emulator';
import type { CommandOf } from '@trailgate/params';
import {
  counted,
  EVENT,
  globalsOf,
  Journal,
  loadParameters,
  loggerRunId,
  Loggers,
  ReportFile,
  titleOf,
  TrailReaders,
} from '@trailgate/runtime';
import type { Context, Outcome } from '../context.ts';
import { logsIn } from './log-parameters.ts';
import { configurationInForce, logparmOf, segmentName } from './segments.ts';

export async function configureLoggers(
  context: Context,
  { name, options }: CommandOf<'ADD LOGGER' | 'ALTER LOGGER'>,
): Promise<Outcome> {
  const { node } = context;
  const earlier =
    name === 'ALTER LOGGER' ? configurationInForce(node).parameterFile : logparmOf(node);
  const parameterFile = node.local(options.PARAMS?.value ?? earlier);
  const journal = new Journal(node, 'GGSCI');
  journal.reportTo(new ReportFile(node, parseFileName('LOGPARM', globalsOf(node).reportSubvolume)));
  const statements = loadParameters(node, parameterFile, 'logger', journal);
  const configuration = { ...logsIn(node, statements), parameterFile, addedAtMs: Date.now() };
  const { logs } = configuration;
  const before = new Loggers(node).all();
  await createTrails(context, logs);
  await replace(context, configuration);
  for (const { trail, owner, security, process } of logs) {
    node.trail(trail).setAttributes({ owner, security, logger: process });
  }
  return {
    lines: [
      ...(before.length > 0 ? [`The earlier configuration is now ${segmentName(node, 0)}.`] : []),
      ...logs.map(({ process, trail }) => `LOGGER ${process} writes to ${trail}.`),
      ...movedFiles(context, before, logs),
      `LOGGER ${name === 'ADD LOGGER' ? 'added' : 'altered'}.`,
    ],
  };
}

export async function deleteLoggers(
  context: Context,
  { options }: CommandOf<'DELETE LOGGER'>,
): Promise<Outcome> {
  const { node } = context;
  const { logs } = configurationInForce(node);
  const erases = '!' in options;
  const needs = new TrailReaders(node).needs();
  const readerOf = ({ trail }: LogDefinition) => needs.find((each) => each.trail === trail)?.reader;
  const doomed = logs.filter((log) => erases && !readerOf(log));
  await replace(context, undefined, doomed);
  await node.allowWriting('trails');
  const lines = logs.map((log) => {
    const reader = erases && readerOf(log);
    const why = reader ? `, since ${reader} reads them` : '';
    if (!doomed.includes(log)) return `The files of ${log.trail} are kept${why}.`;
    // The trail first: a queue without it is only read again.
    node.trail(log.trail).erase();
    node.files.ggslib.eraseQueue(log.trail);
    return `The files of ${log.trail} are deleted.`;
  });
  return { lines: [...lines, 'LOGGER deleted.'] };
}

/** Reserves each new trail. */
async function createTrails(
  { node, groups }: Context,
  logs: readonly LogDefinition[],
): Promise<void> {
  await node.allowWriting('trails');
  for (const log of logs) {
    const { trail } = log;
    const extract = groups
      .all()
      .find(({ trails }) => trails.some(({ name, kind }) => kind === 'EXTTRAIL' && name === trail));
    if (extract) {
      throw new Fault('trail-exists', `${trail} is a trail of ${titleOf(extract)}`, {
        event: EVENT.logFileNotCreated,
        remedy: 'Give its LOG another name.',
      });
    }
    if (!node.trail(trail).attributes.logger) new Loggers(node).claim(log);
  }
}

/** @param doomed the logs whose queues are to go, whatever they hold */
async function replace(
  context: Context,
  configuration: LogConfiguration | undefined,
  doomed: readonly LogDefinition[] = [],
): Promise<void> {
  const { node, runs } = context;
  const logs = configuration?.logs ?? [];
  const leaving = new Loggers(node)
    .all()
    .filter((old) => !logs.some((log) => log.process === old.process && log.trail === old.trail));
  await node.allowWriting('files');
  node.files.ggslib.configure(configuration, () => {
    for (const log of leaving) {
      const isKept = ({ trail }: LogDefinition): boolean => trail === log.trail;
      if (!logs.some(isKept) && !doomed.some(isKept)) requireDrained(context, log);
      requireStopped(context, log);
    }
  });
  for (const log of leaving) runs.remove(loggerRunId(log));
}

function requireDrained({ node }: Context, { process, trail }: LogDefinition): void {
  const holder = node.files.ggslib.held.holderFor(trail);
  if (holder !== undefined) {
    throw new Fault('not-drained', `transaction ${holder} is open, and has changes for ${trail}`, {
      remedy: `Let it end, and LOGGER ${process} log them.`,
    });
  }
  const messages = new Loggers(node).queuedFor(trail);
  if (messages === 0) return;
  throw new Fault('not-drained', `${trail} has yet to get ${counted(messages, 'queued message')}`, {
    remedy: `Stop the applications or take out its FILE entries, and let LOGGER ${process} run.`,
  });
}

function requireStopped({ runs }: Context, log: LogDefinition): void {
  const { status } = runs.statusOf(loggerRunId(log));
  if (status === 'STOPPED' || status === 'ABENDED') return;
  throw new Fault('group-running', `${loggerRunId(log)} is running`, {
    remedy: `First give STOP LOGGER, NAME ${log.process}.`,
  });
}

/** Two trails keep no order between them. */
function movedFiles(
  { node }: Context,
  before: readonly LogDefinition[],
  after: readonly LogDefinition[],
): string[] {
  return node.files.catalog.all().flatMap((file) => {
    const [from, to] = [before, after].map(
      (logs) =>
        verdictsOn({ node: node.name, file, caller: {} }, logs).find(({ is }) => is === 'included')
          ?.log.trail,
    );
    if (!from || !to || from === to) return [];
    return `Warning: ${file.name} moves from ${from} to ${to}. Let the readers of ${from} catch up before those of ${to} go on.`;
  });
}
