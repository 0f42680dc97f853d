import type { Run } from '@trailgate/runtime';
import type { Office } from './office.ts';
import { selects } from './selection.ts';
import type { RestartRule } from './settings.ts';

/** The last AUTORESTART that names a process decides. What it leaves out is as for any other. */
export function restartRuleOf(
  { node, settings }: Pick<Office, 'node' | 'settings'>,
  run: Run,
): RestartRule {
  const { restarts, autorestarts } = settings;
  const given = autorestarts.findLast((line) => selects(node.name, line, run))?.options;
  return {
    retries: given?.RETRIES?.value ?? restarts.retries,
    waitMs: given?.WAITMINUTES?.value ?? restarts.waitMs,
    resetMs: given?.RESETMINUTES?.value ?? restarts.resetMs,
  };
}
