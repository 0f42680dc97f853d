import { once } from 'node:events';
import { Fault } from '@trailgate/diagnostics';
import { THIS_PROCESS, type Node } from '@trailgate/nsk-emulator';
import { asFault, describeError } from '../errors.ts';
import { Listener, type Connection, type ListenerOptions } from '../link/listener.ts';
import type { Handlers } from '../link/messages.ts';
import { formatAddress } from '../link/tls.ts';
import { Traffic } from '../link/traffic.ts';
import type { Ending } from '../registry/run-history.ts';
import { MANAGER_RUN, Runs, type Run, type RunId } from '../registry/runs.ts';
import { eventOf } from './events.ts';
import { Journal } from './journal.ts';
import { tuneMemory } from './memory.ts';
import { StopRequests } from './stop-requests.ts';

/** What a daemon is given to live by. */
export interface Life {
  readonly journal: Journal;
  readonly nowMs: () => number;
  /** Aborted when the daemon should finish what it has in hand, and return. */
  readonly stopping: AbortSignal;
  /** Aborted, with `stopping`, when it should drop even that. */
  readonly halting: AbortSignal;
  stop(when: 'soon' | 'now'): void;
}

export interface Service extends Pick<ListenerOptions, 'keyNamed' | 'operators' | 'trace'> {
  readonly host: string;
  readonly ports: Iterable<number>;
  serve(connection: Connection): Handlers;
  /** Does the work until it is told to stop, or gives the reason why it is done. */
  run(): Promise<string | void>;
}

export interface Daemon {
  readonly id: RunId;
  readonly title: string;
  /** `finished` is for one that stops by itself, where that has a number of its own. */
  readonly events: Readonly<
    Record<'started' | 'stopped' | 'abended', number> & { finished?: number }
  >;
  /** Whether `launch` started this process, and not a shell. */
  readonly launched: boolean;
  /** The parameter by which only a command may stop it, while one is in force. */
  readonly reasonToIgnoreSignals?: () => string | undefined;
  /** Reads the parameters and gets ready; a throw fails START. Text says why it need not run. */
  start(life: Life): Promise<Service | string>;
  /** Writes what must commit together with the record of its end. */
  recordEnd?(ending: Ending): void;
}

/** The life of every daemon: it claims its name, gets ready, listens, runs, and says how it ended. */
export async function runDaemon(node: Node, daemon: Daemon): Promise<void> {
  const { id, title, events } = daemon;
  const runs = new Runs(node.control);
  const life = beginLife(new Journal(node, title), daemon);
  const { journal } = life;
  if (!claim(runs, daemon)) return;
  const stops = new StopRequests((when) => life.stop(when));
  stops.watch(runs, id);

  const record = (changes: Partial<Run>): unknown => runs.update(id, THIS_PROCESS, changes);
  const end = (status: Ending['status'], reason: string | undefined, remedy?: string): void =>
    node.control.write(() => {
      const ending = { status, endedAtMs: Date.now(), reason };
      record({ ...ending, remedy });
      daemon.recordEnd?.(ending);
    });
  const abend = (error: unknown): void => {
    const reason = describeError(error);
    journal.error(eventOf(error), reason);
    journal.error(events.abended, `${title} abended.`);
    end('ABENDED', reason, asFault(error)?.details.remedy);
  };
  process.once('uncaughtExceptionMonitor', abend);

  try {
    const service = await daemon.start(life);
    let reason = typeof service === 'string' ? service : undefined;
    if (typeof service !== 'string') {
      const listener = await listen(node, title, service, journal, stops);
      try {
        record({ status: 'RUNNING', address: listener.address });
        const where = `process ${process.pid}, on ${formatAddress(listener.address)}`;
        journal.info(events.started, `${title} started as ${where}.`);
        if (!daemon.launched) console.error(`${title} is running as ${where}. Ctrl-C stops it.`);
        // Manager passes no data.
        if (id !== MANAGER_RUN) tuneMemory();
        reason = (await service.run()) ?? undefined;
      } finally {
        // Before the end is recorded: the next run may want the port at once.
        await listener.close();
      }
    }
    const isOwnEnd = reason !== undefined && !runs.get(id)?.stopRequested;
    const event = isOwnEnd ? (events.finished ?? events.stopped) : events.stopped;
    journal.info(event, `${title} stopped${reason ? `: ${reason}` : ''}.`);
    end('STOPPED', reason);
  } catch (error) {
    abend(error);
    throw error;
  }
}

function claim(runs: Runs, { id, launched }: Daemon): boolean {
  // A launcher that died before it could record this process has, in effect, never started it.
  if (launched) return runs.own(id) !== undefined;
  runs.begin(id, () => ({ process: THIS_PROCESS, startedBy: 'shell', retriesAtMs: [] }));
  return true;
}

function beginLife(journal: Journal, { reasonToIgnoreSignals }: Daemon): Life {
  const stopping = new AbortController();
  const halting = new AbortController();
  const reason = new Fault('stopped', 'the process was told to stop');
  const stop = (when: 'soon' | 'now'): void => {
    stopping.abort(reason);
    if (when === 'now') halting.abort(reason);
  };
  for (const signal of ['SIGTERM', 'SIGINT']) {
    process.on(signal, () => {
      const why = reasonToIgnoreSignals?.();
      if (why) journal.warn(undefined, `${signal} is ignored, under ${why}.`);
      else stop(stopping.signal.aborted ? 'now' : 'soon');
    });
  }
  return { journal, nowMs: Date.now, stopping: stopping.signal, halting: halting.signal, stop };
}

function listen(
  node: Node,
  title: string,
  service: Service,
  journal: Journal,
  stops: StopRequests,
): Promise<Listener> {
  const registry = { peer: 'the registry', closed: Promise.resolve(), traffic: new Traffic() };
  stops.handOver(service.serve(registry).stop);
  const stop: Handlers['stop'] = ({ when }) => stops.obey(when).then(() => ({}));
  return Listener.open({
    host: service.host,
    ports: service.ports,
    secret: () => node.secret,
    identity: { title, node: node.name },
    keyNamed: (name) => service.keyNamed?.(name),
    operators: service.operators,
    trace: service.trace,
    // A key of ENCKEYS is for sending data. Only the node's secret commands its daemons.
    serve: (connection) => ({
      ...service.serve(connection),
      ...(connection.keyName === undefined && { stop }),
    }),
    onTrouble: (peer, error) => journal.trouble(peer, error),
  });
}

export async function aborted(signal: AbortSignal): Promise<void> {
  if (!signal.aborted) await once(signal, 'abort');
}
