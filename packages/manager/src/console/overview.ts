// What the page asks for once a second.
import type { DaemonState, Overview } from '@trailgate/console';
import type { Node } from '@trailgate/nsk-emulator';
import { Groups, hostsOf, lagBytesOf, Runs, VERSION } from '@trailgate/runtime';
import { daemonsOf, type Daemon } from './daemons.ts';
import { daemonBox, flowOf } from './flow.ts';
import type { Gauge } from './gauge.ts';
import type { Sampler } from './sampler.ts';
import type { Viewer } from './viewer.ts';

export function overviewOf(node: Node, sampler: Sampler, viewer: Viewer, afterMs = 0): Overview {
  const daemons = daemonsOf(node).filter(({ program }) => viewer.may('INFO', program));
  // A user who may see nothing is told why, and not shown an empty node.
  if (daemons.length === 0) viewer.require('INFO', 'MANAGER');
  const { boxes, arrows } = flowOf(node, daemons);
  const own = daemons.map((daemon) => {
    const gauge = sampler.gaugeOf(daemon);
    const box = { ...daemonBox(node.name, daemon), state: stateOf(node, daemon, gauge, viewer) };
    return { box, samples: gauge.samples.filter(([atMs]) => atMs > afterMs) };
  });
  const neighbours = hostsOf(node)
    .filter(({ name, manager }) => manager && name !== node.name && viewer.may('SYSTEM', name))
    .map(({ name }) => name);
  return {
    node: node.name,
    user: viewer.user,
    version: VERSION,
    nowMs: Date.now(),
    neighbours,
    boxes: [...boxes, ...own.map(({ box }) => box)],
    arrows,
    samples: Object.fromEntries(own.map(({ box, samples }) => [box.id, samples])),
  };
}

function stateOf(node: Node, daemon: Daemon, gauge: Gauge, viewer: Viewer): DaemonState {
  const { id, program: object, description, group } = daemon;
  const [runs, groups] = [new Runs(node.control), new Groups(node)];
  const [run, active] = [runs.get(id), runs.active(id)];
  const position = group && groups.progressOf(group).position;
  return {
    status: runs.statusOf(id).status,
    description,
    pid: active?.process.pid,
    sinceMs: active?.startedAtMs ?? run?.endedAtMs,
    restarts: run?.restarts ?? 0,
    activity: gauge.standing?.activity,
    isHeldUp: gauge.standing?.isHeldUp ?? false,
    checkpoint: position && groups.describe(group, position.through, position.file),
    unreadBytes: (group && lagBytesOf(node, group)) ?? undefined,
    denials: {
      start: viewer.denialOf({ verb: 'START', object }),
      stop: viewer.denialOf({ verb: 'STOP', object }),
    },
  };
}
