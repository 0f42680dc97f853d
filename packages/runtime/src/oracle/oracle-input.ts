// A trail that GoldenGate wrote on Windows or UNIX, as the input of a Replicat.
import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { Fault } from '@trailgate/diagnostics';
import { hasWildcard, isTableName, matchesFile, type FileName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import type { Statement } from '@trailgate/params';
import { OracleFile, OracleTables, type OracleHeader } from '@trailgate/trail-format';
import { readDefinitionsFile } from '../mapping-context.ts';
import { promised } from '../output-files/file-writer.ts';
import { isInOpenFolder } from '../output-files/placement.ts';
import { BAD_PARAMETER_EVENT } from '../parameter-files.ts';
import type { Group } from '../registry/group.ts';
import type { TrailBlocks } from '../trail/trail-reader.ts';
import { HostFile } from './host-file.ts';
import { OracleTrail } from './oracle-trail.ts';
import { TrailFolder } from './trail-folder.ts';

/** Its writer rings no doorbell, and may be on another host. */
const POLL_MS = 100;

interface Reader {
  readonly node: Node;
  readonly group: Pick<Group, 'source'>;
  readonly statements: readonly Statement[];
}

export function oracleTrailBlocks(path: string, { node, group, statements }: Reader): TrailBlocks {
  requireFoldedNames(statements);
  const definitions = statements.flatMap((each) =>
    each.name === 'SOURCEDEFS' ? readDefinitionsFile(node, each.file) : [],
  );
  const folder = new TrailFolder(resolve(node.home, path));
  const trail = new OracleTrail(folder, {
    tables: new OracleTables(definitions),
    isWanted: (table) => isMapped(table, statements),
    isComplete: group.source.kind === 'task' && group.source.reads?.file !== undefined,
  });
  const eofDelay = statements.findLast((each) => each.name === 'EOFDELAY');
  const waitMs = Math.min(POLL_MS, eofDelay?.ms ?? POLL_MS);
  return {
    read: (from) => promised(() => trail.read(from)),
    blockAt: () => Promise.reject(new Error('a translated block brings its own definitions')),
    end: () => promised(() => trail.end()),
    changed: (signal) => setTimeout(waitMs, undefined, { signal }).catch(() => undefined),
    describe: (address) => folder.describe(address),
  };
}

/** A table's name is folded to lower case, so capitals in quotes would silently match nothing. */
function requireFoldedNames(statements: readonly Statement[]): void {
  for (const each of statements) {
    const name = each.name === 'MAP' ? each.source : each.name === 'MAPEXCLUDE' && each.files;
    if (!name || !isTableName(name) || name === name.toLowerCase()) continue;
    throw new Fault('bad-parameter', `${name} can match no table of a GoldenGate trail`, {
      place: each.place,
      event: BAD_PARAMETER_EVENT,
      remedy: 'Write it without quotes, or in lower case.',
    });
  }
}

function isMapped(table: FileName, statements: readonly Statement[]): boolean {
  const isExcluded = statements.some(
    (each) => each.name === 'MAPEXCLUDE' && matchesFile(each.files, table),
  );
  return statements.some(
    (each) =>
      each.name === 'MAP' &&
      matchesFile(each.source, table) &&
      !(isExcluded && hasWildcard(each.source)),
  );
}

/** For @GETENV, which may ask for every record. */
export function oracleHeadersOf(node: Node, path: string): (seqno: number) => OracleHeader {
  const folder = new TrailFolder(resolve(node.home, path));
  let latest: OracleHeader | undefined;
  return (seqno) => {
    if (latest?.seqno !== seqno) latest = OracleFile.headerOf(new HostFile(folder.nameOf(seqno)));
    if (latest) return latest;
    throw new Fault('log-gap', `${folder.nameOf(seqno)} has lost its header`);
  };
}

/** Whether all that the path can name lies in a folder of the node's that a remote user may read. */
export function isOpenToRemoteUsers(node: Node, path: string): boolean {
  const isFolder = statSync(resolve(node.home, path), { throwIfNoEntry: false })?.isDirectory();
  return isInOpenFolder(node, isFolder ? join(path, 'file') : path);
}
