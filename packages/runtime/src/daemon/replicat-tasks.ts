// SPECIALRUN: a Replicat whose parameters, and not its ADD, say what it reads.
import { resolve } from 'node:path';
import { nodeOf } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import type { Statement, StatementOf } from '@trailgate/params';
import { HostFile } from '../oracle/host-file.ts';
import { isOpenToRemoteUsers } from '../oracle/oracle-input.ts';
import { TrailFolder } from '../oracle/trail-folder.ts';
import { isGuardianName, pathOfInput } from '../output-files/file-blocks.ts';
import {
  oracleTrailOf,
  streamOf,
  titleOf,
  trailOf,
  type Group,
  type TaskInput,
} from '../registry/group.ts';
import { timestampUs } from '../time.ts';
import { sourceTrailName } from '../trail/expand.ts';
import { misfit } from './misfit.ts';

type Parameters = readonly Statement<'replicat'>[];
type Input = StatementOf<'EXTTRAIL' | 'EXTFILE' | 'ORACLETRAIL', 'replicat'>;

/** The group, with what a task's parameters say of its source. Throws if they do not fit it. */
export function replicatWithSource(node: Node, group: Group, statements: Parameters): Group {
  const { source } = group;
  const named = statements.findLast(
    (each) => each.name === 'EXTTRAIL' || each.name === 'EXTFILE' || each.name === 'ORACLETRAIL',
  );
  const trail = named?.name === 'EXTTRAIL' ? sourceTrailName(node, named.trail) : undefined;
  const title = titleOf(group);
  if (source.kind !== 'task') {
    refuseTaskParameters(title, statements);
    const wanted = named?.name === 'ORACLETRAIL' ? named.path : trail;
    const actual = oracleTrailOf(group) ?? trailOf(group) ?? streamOf(group)?.trail;
    if (!named || wanted === actual) return group;
    const remedy = `Remove this line, or give ALTER ${title}, ${named.name} ${wanted}.`;
    throw misfit(`${title} reads ${actual}`, remedy, named.place);
  }

  const begin = statements.findLast((statement) => statement.name === 'BEGIN');
  if (source.reads?.sender) {
    const stray = named ?? begin;
    if (!stray) return group;
    const remedy = `Remove this line, or give ALTER ${title} to run it by itself.`;
    throw misfit(`${title} applies what an RMTTASK sends`, remedy, stray.place);
  }
  if (!named) {
    throw misfit(
      'a task needs EXTTRAIL or EXTFILE',
      "Name what it is to read, or leave its start to an Extract's RMTTASK.",
    );
  }
  if (trail && !nodeOf(trail) && node.trail(trail).log.end().rba === 0) {
    throw misfit(`trail ${trail} holds nothing`, 'Check its name, or fill it first.', named.place);
  }
  const reads = {
    trail,
    ...filesOf(node, group, named),
    beginUs: begin && timestampUs(begin.time),
  };
  if (isSame(source.reads ?? reads, reads)) return { ...group, source: { kind: 'task', reads } };
  throw misfit(
    `${title} has a position from a run with another ${named.name} or BEGIN`,
    `Put them back to go on from there, or give ALTER ${title} to start afresh.`,
  );
}

function filesOf(node: Node, group: Group, named: Input): Pick<TaskInput, 'file' | 'oracleTrail'> {
  if (named.name === 'EXTTRAIL') return {};
  const given = named.name === 'EXTFILE' ? named.file : named.path;
  const isNodes = named.name === 'EXTFILE' && isGuardianName(given);
  // A remote user can write a group's parameters, but cannot make a run from the host's shell.
  if (!isNodes && !group.isOneTime && !isOpenToRemoteUsers(node, given)) {
    throw misfit(
      `${given} is outside ${node.name}, or among its own files`,
      "Put it in a folder of its own within the node's, such as incoming, or run gg-replicat with --params.",
      named.place,
    );
  }
  if (named.name === 'ORACLETRAIL') {
    if (new TrailFolder(resolve(node.home, given)).files().size > 0) return { oracleTrail: given };
    throw misfit(`trail ${given} has no file`, 'Check its path, or fill it first.', named.place);
  }
  const file = isNodes ? node.local(given) : given;
  const path = pathOfInput(node, file);
  return { file, oracleTrail: new HostFile(path).isOracleTrail ? path : undefined };
}

function refuseTaskParameters(title: string, statements: Parameters): void {
  const stray = statements.find(({ name }) => ['SPECIALRUN', 'BEGIN', 'EXTFILE'].includes(name));
  if (!stray) return;
  const option = stray.name === 'BEGIN' ? 'BEGIN <time>' : 'SPECIALRUN';
  const remedy = `Remove it, and give ALTER ${title}, ${option} if that is what you want.`;
  throw misfit(`${stray.name} is for a task, and ${title} is none`, remedy, stray.place);
}

function isSame(a: TaskInput, b: TaskInput): boolean {
  return (['trail', 'file', 'oracleTrail', 'beginUs'] as const).every((key) => a[key] === b[key]);
}
