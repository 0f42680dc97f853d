// What the mapping engine, which does no I/O, needs from a node and its host.
import { hostname, userInfo } from 'node:os';
import { Fault } from '@trailgate/diagnostics';
import {
  nodeOf,
  readDefinitions,
  trailFileName,
  withoutNode,
  type FileName,
  type TableDefinition,
  type TrailName,
} from '@trailgate/layouts';
import type { Environment, MappingContext, TrailFile } from '@trailgate/mapping';
import type { Node } from '@trailgate/nsk-emulator';
import { decodeFileHeader } from '@trailgate/trail-format';
import { aheadOfSourceMs } from './link/clocks.ts';
import { NodeQueries } from './node-queries.ts';
import type { Group } from './registry/group.ts';
import { readTextFile } from './text-files.ts';

const CLOCK_READING_LASTS_MS = 1000;

export function hostEnvironment(groupName?: string): Environment {
  return {
    clock: {
      nowUs: () => Date.now() * 1000,
      utcOffsetMs: (unixMs) => -Math.round(new Date(unixMs).getTimezoneOffset() * 60) * 1000,
    },
    groupName,
    hostName: hostname(),
    userName: userName(),
  };
}

function userName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under an id that has no name.
    return String(process.getuid?.());
  }
}

/** The layouts that a node's dictionaries and definitions files hold, and those of queries on it. */
export function layoutsOn(
  node: Node,
): Pick<MappingContext, 'definition' | 'sourceLayout' | 'describeQuery'> {
  const definitionsFiles = new Map<FileName, readonly TableDefinition[]>();
  return {
    describeQuery: (query) => new NodeQueries(node.files).describe(query),
    definition(dictionary, name) {
      if (dictionary) return node.files.dictionaries.layout(dictionary, name);
      throw new Fault('no-definition', `no dictionary is open to find ${name} in`, {
        remedy: 'Name one with DICTIONARY.',
      });
    },
    sourceLayout(file, source) {
      const tables = definitionsFiles.get(file) ?? readDefinitionsFile(node, file);
      definitionsFiles.set(file, tables);
      const isSource = ({ name }: TableDefinition): boolean =>
        nodeOf(name) && nodeOf(source)
          ? name.toUpperCase() === source
          : withoutNode(name.toUpperCase()) === withoutNode(source);
      return tables.find(isSource)?.layout;
    },
  };
}

export function readDefinitionsFile(node: Node, file: FileName): TableDefinition[] {
  const text = readTextFile(node, file);
  if (text !== undefined) return readDefinitions(text, file);
  throw new Fault('no-definitions', `the definitions file ${file} does not exist`, {
    remedy: `Copy it to ${node.textPath(file)}.`,
  });
}

/** A map may ask for every record, and the trail's store is read for the answer. */
export function sourceClockOf(node: Node, group: Group): Pick<Environment, 'aheadOfSourceUs'> {
  let latest = { atMs: -Infinity, aheadUs: 0 };
  return {
    aheadOfSourceUs() {
      const atMs = performance.now();
      if (atMs - latest.atMs >= CLOCK_READING_LASTS_MS)
        latest = { atMs, aheadUs: aheadOfSourceMs(node, group) * 1000 };
      return latest.aheadUs;
    },
  };
}

export function trailFilesOf(node: Node, trail: TrailName): (seqno: number) => TrailFile {
  let latest: { seqno: number; file: TrailFile } | undefined;
  return (seqno) => {
    if (latest?.seqno === seqno) return latest.file;
    const block = node.trail(trail).log.blockAt({ seqno, rba: 0 });
    const name = trailFileName(trail, seqno);
    latest = { seqno, file: { ...decodeFileHeader(block), name, createdAtUs: block.timeUs } };
    return latest.file;
  };
}
