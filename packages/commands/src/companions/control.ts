// START, STOP, KILL and SEND, for Syncfile and Coordinator.
import { ask, titleOf } from '@trailgate/runtime';
import type { Context, Outcome } from '../context.ts';
import { DEFAULT_STOP_WAIT_SECONDS, killRun, stop } from '../group-control.ts';
import { requireManager } from '../manager-commands.ts';
import { askInTime, whileRunning } from '../processes.ts';
import { forEachCompanion, type Addressed } from './selection.ts';

export function startCompanions(context: Context, command: Addressed): Promise<Outcome> {
  return forEachCompanion(context, command, async ({ name: group }) => {
    const reply = await ask(context.node, requireManager(context), ['start-group', { group }]);
    return reply.text;
  });
}

export function stopCompanions(
  context: Context,
  command: Addressed & { readonly options: { readonly '!'?: unknown } },
): Promise<Outcome> {
  const when = command.options['!'] ? 'now' : 'soon';
  return forEachCompanion(context, command, (group) =>
    stop(context, titleOf(group), when, DEFAULT_STOP_WAIT_SECONDS),
  );
}

export function killCompanions(context: Context, command: Addressed): Promise<Outcome> {
  return forEachCompanion(context, command, (group) => killRun(context, titleOf(group)));
}

/** The process reads the request again from its text. */
export function sendToCompanions(
  context: Context,
  command: Addressed & { readonly request: { readonly kind: string; readonly text: string } },
): Promise<Outcome> {
  const { request } = command;
  return forEachCompanion(context, command, (group) =>
    whileRunning(context, command, group, async (run) => {
      if (request.kind === 'STOP') return stop(context, run.id, 'soon', DEFAULT_STOP_WAIT_SECONDS);
      const { text } = await askInTime(context, run, ['send', { text: request.text }]);
      return `${run.id}${text.includes('\n') ? '\n' : ': '}${text}`;
    }),
  );
}
