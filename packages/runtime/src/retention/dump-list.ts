import type { ClosedAuditFile, Node } from '@trailgate/nsk-emulator';
import type { Statement } from '@trailgate/params';
import { globalsOf } from '../globals.ts';

const DEFAULT_AGE_MS = 30 * 24 * 3600 * 1000;
const DEFAULT_ENTRIES = 1024;

/** Which of TMF's dumps are taken into account. */
export interface DumpLimits {
  /** IGNORETMFDUMPS. */
  readonly areIgnored: boolean;
  /** TMFDUMPAGE. */
  readonly ageMs: number;
  /** TMFDUMPTABLEENTRIES. */
  readonly entries: number;
}

export type Dump = ClosedAuditFile & { readonly dumpedAtMs: number };

export function dumpLimitsIn(statements: readonly Statement<'globals' | 'manager'>[]): DumpLimits {
  return {
    areIgnored: statements.findLast((each) => each.name === 'IGNORETMFDUMPS')?.on ?? false,
    ageMs: statements.findLast((each) => each.name === 'TMFDUMPAGE')?.ms ?? DEFAULT_AGE_MS,
    entries:
      statements.findLast((each) => each.name === 'TMFDUMPTABLEENTRIES')?.dumps ?? DEFAULT_ENTRIES,
  };
}

export function ignoresDumps(node: Node): boolean {
  return dumpLimitsIn(globalsOf(node).statements).areIgnored;
}

/** Every dump that TMF knows of, oldest first. */
export function allDumps(node: Node): Dump[] {
  return node.files.audit
    .closedFiles()
    .filter((file): file is Dump => file.dumpedAtMs !== undefined)
    .sort((a, b) => a.dumpedAtMs - b.dumpedAtMs);
}

/** The newest of them, as far as the limits reach. */
export function dumpsWithin(dumps: readonly Dump[], limits: DumpLimits, nowMs: number): Dump[] {
  if (limits.areIgnored) return [];
  return dumps
    .filter(({ dumpedAtMs }) => nowMs - dumpedAtMs <= limits.ageMs)
    .slice(-limits.entries);
}
