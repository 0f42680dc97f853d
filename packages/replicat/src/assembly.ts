import { QueryMemory } from '@trailgate/mapping';
import { databaseOf } from '@trailgate/postgres';
import {
  DiscardFile,
  FileEventWatch,
  GroupExit,
  PARAMETERS_CHECKED,
  Schedule,
  type GroupContext,
} from '@trailgate/runtime';
import { openInput } from '@trailgate/streams';
import { runTacl } from '@trailgate/tacl';
import { Clearance } from './clearance.ts';
import { Committer } from './committer.ts';
import { Controls } from './controls.ts';
import { EmulatorTarget } from './emulator/emulator-target.ts';
import { ExitStage } from './exit-stage.ts';
import { FileStage } from './files/file-stage.ts';
import { LoadStage } from './loads/load-stage.ts';
import { Maps } from './maps.ts';
import { NetworkTarget } from './network/network-target.ts';
import { networkTermsOf } from './network/start-checks.ts';
import { PostgresTarget } from './postgres/postgres-target.ts';
import { Replicat } from './replicat.ts';
import { rulesFor } from './rules/table.ts';
import { Signals } from './signals.ts';
import { Span } from './span.ts';
import { StatementLog } from './statement-log.ts';
import type { Target } from './target.ts';

/** Puts together the Replicat that a group's parameters describe, or says why it need not run. */
export async function assembleReplicat(
  context: GroupContext<'replicat'>,
): Promise<Replicat | string> {
  const span = new Span(context);
  const clearance = new Clearance(context);
  const exit = await GroupExit.load(context);
  const target = await openTarget(context);
  if (context.checksOnly) return PARAMETERS_CHECKED;
  const { node, group, groups, statements, journal, statistics } = context;
  const trail = await openInput(context, () => target.ousted ?? []);
  const controls = new Controls(statements, node.name);
  const log = new StatementLog(context);
  const maps = new Maps(context, (pairing) => rulesFor(pairing, controls, log));
  const files = new FileStage(context, maps, new FileEventWatch(context, runTacl));
  const discardFile = statements.findLast((statement) => statement.name === 'DISCARDFILE');
  const rollover = statements.findLast((statement) => statement.name === 'DISCARDROLLOVER');
  const schedule = rollover && new Schedule(rollover.options, context.nowMs);
  const discards = new DiscardFile(node, group.name, discardFile, schedule);
  const answers = new QueryMemory();

  const hasWindow = maps.entries.some(
    ({ settings }) => settings.TMFEXCEPTIONS && !settings.AUDITREPS,
  );
  if (controls.reverseWindow && !hasWindow) {
    journal.warn(
      undefined,
      'REVERSEWINDOWSECS is ignored: it needs TMFEXCEPTIONS and NOAUDITREPS.',
    );
  }
  const exitStage = exit && new ExitStage(exit);
  const equipment = {
    exitStage,
    trail,
    span,
    clearance,
    target,
    maps,
    files,
    loads: new LoadStage(context, maps),
    group,
    controls,
    discards,
    answers,
    signals: new Signals(context, maps),
    journal,
    statistics,
  };
  // Before there is a position, which means nothing without its trail.
  if (group.source.kind === 'task') groups.record(group);
  const stored = await target.claim(groups.claimOf(group));
  const position = stored?.position ?? (await span.start(trail, group.start.through));
  const commits = new Committer(equipment, context, position);
  await commits.open(stored);
  await exit?.start();
  return new Replicat(equipment, commits, context);
}

/** It holds nothing open, and has written nothing, until it is claimed. */
async function openTarget(context: GroupContext<'replicat'>): Promise<Target> {
  const address = databaseOf(context);
  const terms = networkTermsOf(context);
  const target = address
    ? new PostgresTarget(context, address)
    : terms && new NetworkTarget(context, terms);
  if (!target) return new EmulatorTarget(context.node, context.group.name);
  await target.check();
  return target;
}
