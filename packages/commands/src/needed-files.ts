// STATUS with DETAIL: the files that a group has yet to read, and where each of them is.
import { resolve } from 'node:path';
import { nodeOf, trailFileName, type TrailName } from '@trailgate/layouts';
import { auditFileName, AuditReader, type Node } from '@trailgate/nsk-emulator';
import {
  formatTable,
  ignoresDumps,
  oracleTrailOf,
  streamOf,
  TrailFolder,
  trailOf,
  type Group,
} from '@trailgate/runtime';
import { compareAddresses, type LogAddress } from '@trailgate/trail-format';
import type { Context } from './context.ts';

const MASTER_TRAIL = 0;

interface NeededFile {
  readonly name: string;
  readonly location:
    'on disk' | 'duplicate' | 'dump' | 'MISSING' | 'on its own node' | 'on its stream';
}

export function neededFiles({ node, groups }: Context, group: Group): NeededFile[] {
  const { restart } = groups.progressOf(group).position;
  if (group.source.kind === 'audit') return auditFrom(node, restart);
  const path = oracleTrailOf(group);
  if (path) return hostFilesFrom(new TrailFolder(resolve(node.home, path)), restart);
  const stream = streamOf(group);
  if (stream)
    return [{ name: trailFileName(stream.trail, restart.seqno), location: 'on its stream' }];
  const trail = trailOf(group);
  return trail ? trailFrom(node, trail, restart) : [];
}

export function describeNeeded(files: readonly NeededFile[]): string[] {
  if (files.length === 0) return ['  It needs no audit or trail file.'];
  return formatTable(files.map(({ name, location }) => [`  ${name}`, location]));
}

function auditFrom(node: Node, from: LogAddress): NeededFile[] {
  const { audit } = node.files;
  const reader = new AuditReader(node, { readsDumps: !ignoresDumps(node) });
  const locationOf = (trail: number, seqno: number): NeededFile['location'] => {
    if (seqno === audit.logOf(trail).end().seqno) return 'on disk';
    // TMF forgets a file that is purged with no copy.
    const file = audit.closedFile(trail, seqno);
    if (file && !file.isPurged) return 'on disk';
    const copy = file && reader.locate(file);
    return !copy ? 'MISSING' : copy.isDump ? 'dump' : 'duplicate';
  };
  const master = numbers(audit.log.fileAfter(from), audit.log.end().seqno).map(
    (seqno) => [MASTER_TRAIL, seqno] as const,
  );
  const auxiliary = audit
    .closedFiles()
    .filter((file) => file.trail !== MASTER_TRAIL && compareAddresses(from, file.neededBefore) < 0)
    .map(({ trail, end }) => [trail, end.seqno] as const);
  return [...master, ...auxiliary].map(([trail, seqno]) => ({
    name: auditFileName(trail, { seqno }),
    location: locationOf(trail, seqno),
  }));
}

function trailFrom(node: Node, trail: TrailName, from: LogAddress): NeededFile[] {
  if (nodeOf(trail))
    return [{ name: trailFileName(trail, from.seqno), location: 'on its own node' }];
  const { log } = node.trail(trail);
  const end = log.end();
  if (end.seqno === 0 && end.rba === 0) return [];
  const oldest = log.firstSeqno();
  return numbers(log.fileAfter(from), end.seqno).map((seqno) => ({
    name: trailFileName(trail, seqno),
    location: seqno < oldest ? 'MISSING' : 'on disk',
  }));
}

function hostFilesFrom(folder: TrailFolder, from: LogAddress): NeededFile[] {
  const files = [...folder.files()].filter(([seqno]) => seqno >= from.seqno);
  return files.flatMap(([seqno, name], index): NeededFile[] => {
    const expected = (files[index - 1]?.[0] ?? from.seqno - 1) + 1;
    const here = { name, location: 'on disk' } as const;
    if (seqno === expected || folder.isOneFile) return [here];
    return [{ name: folder.nameOf(expected), location: 'MISSING' }, here];
  });
}

function numbers(first: number, last: number): number[] {
  return Array.from({ length: Math.max(0, last - first + 1) }, (_, index) => first + index);
}
