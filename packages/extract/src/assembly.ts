import { FileEventWatch, GroupExit, PARAMETERS_CHECKED } from '@trailgate/runtime';
import { openInput } from '@trailgate/streams';
import { runTacl } from '@trailgate/tacl';
import type { Context } from './context.ts';
import { Extract } from './extract.ts';
import { refuseMisfits } from './misfits.ts';
import type { Output } from './outputs/output.ts';
import { outputOf } from './outputs/plan.ts';
import { Remotes } from './outputs/remotes.ts';
import { sectionsOf } from './outputs/sections.ts';
import { Selections } from './selection/index.ts';
import { auditSource, keepsRestoredAudit } from './sources/audit/index.ts';
import { withHeartbeat } from './sources/heartbeat.ts';
import { MarkerNews } from './sources/marker-news.ts';
import { FileLoads } from './sources/load/file-loads.ts';
import { LoadSource } from './sources/load/load-source.ts';
import { LoadingSource } from './sources/load/loading-source.ts';
import { momentsWrite } from './sources/load/moment.ts';
import { WholeFiles } from './sources/load/whole-files.ts';
import { PausingSource } from './sources/pausing-source.ts';
import { postgresLoad, postgresSource, readsDatabase } from './sources/postgres/index.ts';
import { pumpSource } from './sources/pump/index.ts';
import { sequenceSource } from './sources/sequences/index.ts';
import type { Source } from './sources/source.ts';
import { withSpan } from './sources/span.ts';

/** Puts together the Extract that a group's parameters describe, or says why it need not run. */
export async function assembleExtract(context: Context): Promise<Extract | string> {
  // First, since it opens the files anew, and whatever held them before would be left with nothing.
  const runsTacl = context.statements.some(
    (each) => each.name === 'WAITFILEEVENT' && each.options.EXEC,
  );
  if (runsTacl || keepsRestoredAudit(context) || loadsAmongLogged(context))
    await context.node.allowWriting('files');
  refuseMisfits(context);
  const exit = await GroupExit.load(context);
  const watch = new FileEventWatch(context, runTacl);
  const remotes = new Remotes(context);
  const selections = new Selections(context, watch);
  const outputs = sectionsOf(context, remotes).map((each) =>
    outputOf(each, context, selections, exit),
  );
  const operations = outputs.map(({ options }) => options.operations);
  const spanned = new MarkerNews(
    withSpan(await sourceOf(context, outputs, exit), context),
    context,
  );
  const source = new PausingSource(withHeartbeat(spanned, context), operations, watch);
  const extract = new Extract(selections.attending(source), outputs, remotes, context, exit);
  if (context.checksOnly) return PARAMETERS_CHECKED;
  await extract.prepare();
  await exit?.start();
  return extract;
}

function loadsAmongLogged(context: Context): boolean {
  const { kind } = context.group.source;
  const mayLoadFiles = kind === 'audit' || (kind === 'load' && !readsDatabase(context));
  return mayLoadFiles && !context.checksOnly && momentsWrite(context.node);
}

async function sourceOf(
  context: Context,
  outputs: readonly Output[],
  exit: GroupExit | undefined,
): Promise<Source> {
  const { source } = context.group;
  switch (source.kind) {
    case 'audit':
      return new LoadingSource(auditSource(context), context, new FileLoads(context, outputs));
    case 'load':
      return readsDatabase(context)
        ? postgresLoad(context, outputs)
        : new LoadSource(new WholeFiles(context), context);
    case 'postgres':
      return postgresSource(source, context, outputs);
    case 'files':
      return sequenceSource(source, context, exit);
    case 'trail':
    case 'oracle':
    case 'task':
      return pumpSource(await openInput(context), context);
  }
}
