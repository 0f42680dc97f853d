import type { Abend } from '@trailgate/console';
import type { Node } from '@trailgate/nsk-emulator';
import { managerTerms, Runs, type Run } from '@trailgate/runtime';
import { restartRuleOf } from '../restart-rules.ts';
import { settingsOf } from '../settings.ts';
import { isManaged, outlookOf } from '../supervisor.ts';
import type { Daemon } from './daemons.ts';
import { reportPage } from './text-pages.ts';
import type { Viewer } from './viewer.ts';

/** As Replicat prints it, just before it abends. */
const FAILED_CHANGE = /^The \w+ that failed:\n((?: {2}.*\n)+)/m;
const TRAIL_PLACE = /^\S+(\d{6}) RBA (\d+): /;

export function abendOf(node: Node, daemon: Daemon, viewer: Viewer): Abend | null {
  const runs = new Runs(node.control);
  const { status, reason = 'It gave no reason.' } = runs.statusOf(daemon.id);
  const run = runs.get(daemon.id);
  if (status !== 'ABENDED' || !run) return null;
  const remedy = run.remedy && reason.endsWith(run.remedy) ? run.remedy : undefined;
  const report = viewer.may('VIEW', 'REPORT') ? reportPage(node, daemon).text : '';
  const [, seqno, rba] = (daemon.group?.source.kind === 'trail' && TRAIL_PLACE.exec(reason)) || [];
  return {
    reason: reason.slice(0, reason.length - (remedy?.length ?? 0)).trimEnd(),
    remedy,
    // A run that fails before it has a report leaves that of the one before.
    record: report.includes(reason)
      ? FAILED_CHANGE.exec(report)?.[1]?.replace(/^ {2}/gm, '')
      : undefined,
    place: seqno ? { seqno: Number(seqno), rba: Number(rba) } : undefined,
    retryAtMs: isManaged(run) ? retryAtMsOf(node, run) : undefined,
  };
}

function retryAtMsOf(node: Node, run: Run): number | undefined {
  const settings = settingsOf(managerTerms(node.control));
  return outlookOf(run, restartRuleOf({ node, settings }, run), Date.now()).retryAtMs;
}
