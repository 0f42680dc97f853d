// ADD, DELETE and INFO REMOTECHKPT.
import { Fault } from '@trailgate/diagnostics';
import {
  hasWildcard,
  matchesWildcard,
  nameParts,
  nodeOf,
  trailFileName,
  withoutNode,
} from '@trailgate/layouts';
import type { CommandOf } from '@trailgate/params';
import {
  formatTime,
  reachableHost,
  RemoteCheckpoints,
  type GroupProgram,
  type RemoteCheckpoint,
} from '@trailgate/runtime';
import type { Context, Outcome } from './context.ts';

const PROGRAM_OF_FILE: Readonly<Record<string, GroupProgram>> = {
  REPCTXT: 'REPLICAT',
  EXTCTXT: 'EXTRACT',
};

export function addCheckpoint({ node }: Context, { file }: CommandOf<'ADD REMOTECHKPT'>): Outcome {
  const parts = nameParts(file);
  const program = PROGRAM_OF_FILE[parts.file];
  if (!parts.node || parts.node === node.name) {
    throw new Fault('not-remote', `${file} is on this node, whose checkpoints always count`, {
      remedy: 'Name the other node, as in \\LA.$DATA01.GGS.REPCTXT.',
    });
  }
  if (!program) {
    throw new Fault('no-checkpoints', `${file} is no checkpoint file`, {
      remedy: "REPCTXT stands for a node's Replicats, and EXTCTXT for its Extracts.",
    });
  }
  reachableHost(node, parts.node);
  if (!new RemoteCheckpoints(node.control).add({ file, node: parts.node, program })) {
    throw new Fault('checkpoint-exists', `REMOTECHKPT ${file} exists already`);
  }
  return { lines: [`REMOTECHKPT ${file} added.`] };
}

export function deleteCheckpoints(
  context: Context,
  { files }: CommandOf<'DELETE REMOTECHKPT'>,
): Outcome {
  const lines = checkpointsNamed(context, files).map(({ file }) => {
    new RemoteCheckpoints(context.node.control).remove(file);
    return `REMOTECHKPT ${file} deleted.`;
  });
  return { lines: lines.length > 0 ? lines : [noneMatches(files)] };
}

export function infoCheckpoints(
  context: Context,
  { files = '*' }: CommandOf<'INFO REMOTECHKPT'>,
): Outcome {
  const data = checkpointsNamed(context, files).map(({ file, answer }) => ({
    file,
    lastRead: answer ? formatTime(answer.askedAtMs) : null,
    needs: answer?.needs ?? [],
  }));
  const lines = data.flatMap(({ file, lastRead, needs }) => [
    `${file}   ${lastRead ? `Last Read ${lastRead}` : 'Not read yet'}`,
    ...needs.map(
      ({ reader, trail, at }) =>
        `  ${reader} is at ${trailFileName(trail, at.seqno)} RBA ${at.rba}`,
    ),
  ]);
  return { lines: lines.length > 0 ? lines : [noneMatches(files)], data };
}

function checkpointsNamed({ node }: Context, pattern: string): RemoteCheckpoint[] {
  const named = new RemoteCheckpoints(node.control)
    .all()
    .filter(({ file }) => matchesWildcard(pattern, nodeOf(pattern) ? file : withoutNode(file)));
  if (named.length > 0 || hasWildcard(pattern)) return named;
  throw new Fault('no-checkpoints', `there is no REMOTECHKPT ${pattern}`, {
    remedy: 'INFO REMOTECHKPT * lists them.',
  });
}

function noneMatches(pattern: string): string {
  return `No remote checkpoint matches ${pattern}.`;
}
