// /metrics. The registry is made afresh for each scrape, so a group that is deleted leaves no series.
import { statfsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { auditTrailName, type Node } from '@trailgate/nsk-emulator';
import { Groups, isTask, lagBytesOf, Loggers, Runs, VERSION } from '@trailgate/runtime';
import { Counter, Gauge, Registry } from 'prom-client';
import { daemonsOf, type Daemon } from './daemons.ts';
import type { Sampler } from './sampler.ts';
import { auditBytesOf, extentOf } from './sizes.ts';

const STATUSES = ['STARTING', 'RUNNING', 'STOPPED', 'ABENDED'];
const STORES = ['files', 'trails', 'control'];

const HELP = {
  build_info: 'The release of Trailgate that Manager runs, as a label.',
  group_info: 'Whether a group is a task, which ends by itself, as a label.',
  group_status: '1 for the status that a group has, and 0 for each of the others.',
  group_held_up: '1 while a group runs, but waits for a link, a lock or a retry.',
  group_start_time_seconds: 'When the running process of a group started.',
  group_restarts_total: 'Times that Manager has restarted a group after an abend or a kill.',
  checkpoint_timestamp_seconds: 'When the checkpoint of a group last moved.',
  lag_seconds: 'Age of the oldest change that a group has yet to deliver.',
  lag_bytes: 'Size of the trail or audit that lies after the checkpoint of a group.',
  last_record_lag_seconds: 'Time from the commit of the latest change to its delivery.',
  changes_total: 'Changes that the latest run of a group has handled, by file and outcome.',
  discards_total: 'Changes that the latest run of a group has discarded.',
  logger_queued_messages: 'Messages that have yet to reach the trail of a Logger.',
  trail_size_bytes: 'Size of the files that a trail of this node still has.',
  trail_files: 'Files that a trail of this node still has.',
  audit_size_bytes: 'Size of the files that an audit trail still has on disk.',
  store_size_bytes: 'Size of a store of the node on disk.',
  disk_free_bytes: 'Room that is left on the disk of the stores.',
};

type Labels = Record<string, string>;
/** What is not known has no series. */
type Put = (name: keyof typeof HELP, labels: Labels, value: number | null | undefined) => void;

export async function metricsOf(node: Node, sampler: Sampler): Promise<Registry> {
  const registry = new Registry();
  registry.setDefaultLabels({ node: node.name.slice(1) });
  const made = new Map<string, Counter | Gauge>();
  const put: Put = (name, labels, value) => {
    if (value === null || value === undefined) return;
    const Kind = name.endsWith('_total') ? Counter : Gauge;
    const terms = { help: HELP[name], labelNames: Object.keys(labels), registers: [registry] };
    const metric = made.get(name) ?? new Kind({ name: `trailgate_${name}`, ...terms });
    made.set(name, metric);
    metric.inc(labels, value);
  };
  const daemons = daemonsOf(node).filter(({ program }) => program !== 'MANAGER');
  await sampler.refresh(daemons);
  put('build_info', { version: VERSION }, 1);
  for (const daemon of daemons) measureDaemon(node, daemon, sampler, put);
  measureStorage(node, put);
  return registry;
}

function measureDaemon(node: Node, daemon: Daemon, sampler: Sampler, put: Put): void {
  const { id, program, name, group, log } = daemon;
  const labels = { program: program.toLowerCase(), group: name };
  const runs = new Runs(node.control);
  const gauge = sampler.gaugeOf(daemon);
  const current = runs.statusOf(id).status;
  put('group_info', { ...labels, task: String(!!group && isTask(group)) }, 1);
  for (const status of STATUSES) {
    put('group_status', { ...labels, status: status.toLowerCase() }, Number(status === current));
  }
  put('group_start_time_seconds', labels, seconds(runs.active(id)?.startedAtMs));
  put('group_restarts_total', labels, runs.get(id)?.restarts ?? 0);
  put('lag_seconds', labels, gauge.lagSeconds(daemon));
  if (log) put('logger_queued_messages', labels, new Loggers(node).queuedFor(log.trail));
  if (!group) return;

  const { recordedAtMs } = new Groups(node).progressOf(group);
  put('checkpoint_timestamp_seconds', labels, seconds(recordedAtMs));
  put('group_held_up', labels, Number(gauge.standing?.isHeldUp ?? false));
  put('lag_bytes', labels, lagBytesOf(node, group));
  put('last_record_lag_seconds', labels, seconds(gauge.standing?.latestLagMs));
  // From zero, or a rule could not see the first.
  put('discards_total', labels, 0);
  for (const { source, target, counts } of gauge.files) {
    put('discards_total', labels, counts.discards);
    for (const [what, count] of Object.entries(counts)) {
      const outcome = what.replaceAll(' ', '_');
      put('changes_total', { ...labels, source, target, outcome }, count);
    }
  }
}

function measureStorage(node: Node, put: Put): void {
  for (const trail of node.trailNames()) {
    const extent = extentOf(node.trail(trail).log);
    put('trail_size_bytes', { trail }, extent?.sizeBytes);
    put('trail_files', { trail }, extent && extent.lastSeqno - extent.firstSeqno + 1);
  }
  const { audit } = node.files;
  for (const trail of Object.keys(audit.configuration.read().trails).map(Number)) {
    put('audit_size_bytes', { trail: auditTrailName(trail) }, auditBytesOf(audit, trail));
  }
  const folder = join(node.home, 'db');
  for (const store of STORES) {
    const file = statSync(join(folder, store, 'data.mdb'), { throwIfNoEntry: false });
    put('store_size_bytes', { store }, file?.size);
  }
  const { bavail, bsize } = statfsSync(folder);
  put('disk_free_bytes', {}, bavail * bsize);
}

function seconds(ms: number | undefined): number | undefined {
  return ms === undefined ? undefined : ms / 1000;
}
