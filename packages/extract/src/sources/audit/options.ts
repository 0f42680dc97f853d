// What an Extract's parameters say of reading the audit.
import { LAST_AUXILIARY, MASTER } from '@trailgate/nsk-emulator';
import type { FileEntry, Statement } from '@trailgate/params';
import { ignoresDumps, readGlobals } from '@trailgate/runtime';
import type { Context } from '../../context.ts';
import { refusal, refuseEach } from '../../refusal.ts';
import { requireWholeRollbacks } from './rollbacks.ts';

type Parameters = Context['statements'];

export interface AuditLimits {
  /** For the changes of open transactions. One that does not fit is read again at its commit. */
  readonly memoryBytes: number;
  /** How much of that one transaction may take, if not all. */
  readonly transactionBytes?: number;
  /** A transaction with more data than this is handed over in pieces. */
  readonly pieceBytes: number;
}

export interface AuditOptions {
  readonly entries: readonly FileEntry[];
  /** The longest wait at the end of the audit. */
  readonly retryDelayMs: number;
  readonly ignoredTrails: ReadonlySet<number>;
  readonly excludedCodes: ReadonlySet<number>;
  readonly abendsOnSecurity: boolean;
  readonly takesPartitionChanges: boolean;
  readonly takesPurgeData: boolean;
  readonly takesRollbacks: boolean;
  readonly readsDumps: boolean;
  /** A dump that is needed is restored into the audit, and not just read where it lies. */
  readonly keepsRestored: boolean;
  readonly waitsAtGaps: boolean;
  readonly tracesFiles: boolean;
}

export const DEFAULT_LIMITS: AuditLimits = {
  memoryBytes: 64 * 1024 * 1024,
  pieceBytes: 1024 * 1024,
};

export const DEFAULT_OPTIONS: AuditOptions = {
  entries: [],
  retryDelayMs: 1000,
  ignoredTrails: new Set(),
  // Those of SQL's catalog tables.
  excludedCodes: new Set([563, 564, 565, 572, 585]),
  abendsOnSecurity: true,
  takesPartitionChanges: true,
  takesPurgeData: true,
  takesRollbacks: false,
  readsDumps: true,
  keepsRestored: false,
  waitsAtGaps: false,
  tracesFiles: false,
};

const AUXILIARY_TRAILS = Array.from({ length: LAST_AUXILIARY }, (_, index) => index + 1);

const FOR_AUDIT_ONLY: readonly Statement['name'][] = [
  'AUDITRETRYDELAY',
  'AUDSERVPARAM',
  'GETAUXTRAILS',
  'GETROLLBACKS',
  'MAXTRANSMEM',
  'OMITAUDITGAPCHECK',
  'PURGERESTORE',
  'RESTORE',
  'TMFTRAILTRACE',
];

export function limitsOf({ statements }: Context): AuditLimits {
  const transactionBytes = statements.findLast((each) => each.name === 'MAXTRANSMEM')?.bytes;
  const memoryBytes = Math.max(DEFAULT_LIMITS.memoryBytes, transactionBytes ?? 0);
  return { ...DEFAULT_LIMITS, memoryBytes, transactionBytes };
}

export function auditOptionsOf(context: Context): AuditOptions {
  const { statements } = context;
  const entries = statements.filter((each) => each.name === 'FILE');
  const delay = statements.findLast((each) => each.name === 'AUDITRETRYDELAY');
  return {
    ...DEFAULT_OPTIONS,
    ...serverOptions(statements),
    entries,
    retryDelayMs: delay?.ms ?? DEFAULT_OPTIONS.retryDelayMs,
    ignoredTrails: ignoredTrails(statements),
    takesRollbacks: takesRollbacks(statements, entries),
    readsDumps: readsDumps(context),
    keepsRestored: keepsRestoredAudit(context),
    waitsAtGaps: statements.some(({ name }) => name === 'OMITAUDITGAPCHECK'),
    tracesFiles: statements.some(({ name }) => name === 'TMFTRAILTRACE'),
  };
}

/** NOPURGERESTORE, for which the group must be able to write the node's files. */
export function keepsRestoredAudit(context: Context): boolean {
  const { node, group, statements } = context;
  if (group.source.kind !== 'audit' || !readsDumps(context)) return false;
  const all = [...readGlobals(node).statements, ...statements];
  return all.findLast((each) => each.name === 'PURGERESTORE')?.on === false;
}

export function refuseAuditParameters({ group, statements }: Context): void {
  if (group.source.kind === 'audit') return;
  const problem = 'this parameter is about the audit, which the group does not read';
  refuseEach(statements, FOR_AUDIT_ONLY, () => refusal(problem, 'Leave it out.'));
}

function readsDumps({ node, statements }: Context): boolean {
  if (ignoresDumps(node)) return false;
  return statements.findLast((each) => each.name === 'RESTORE')?.on ?? true;
}

function serverOptions(statements: Parameters): Partial<AuditOptions> {
  const given = statements.flatMap((each) => (each.name === 'AUDSERVPARAM' ? each.options : []));
  type Name = keyof (typeof given)[number];
  const isOn = (on: Name, off: Name): boolean =>
    !given.findLast((each) => each[on] ?? each[off])?.[off];
  const codes = given.flatMap(({ EXCLUDEFILECODES }) => EXCLUDEFILECODES?.value ?? []);
  return {
    abendsOnSecurity: isOn('ABENDONSECURITYCHECK', 'NOABENDONSECURITYCHECK'),
    takesPartitionChanges: isOn('GETNONDATACHANGES', 'NOGETNONDATACHANGES'),
    takesPurgeData: isOn('GETPURGEDATAS', 'IGNOREPURGEDATAS'),
    excludedCodes: new Set([...DEFAULT_OPTIONS.excludedCodes, ...codes]),
  };
}

function ignoredTrails(statements: Parameters): Set<number> {
  let ignored: number[] = [];
  for (const statement of statements) {
    if (statement.name !== 'GETAUXTRAILS') continue;
    const { on, trails = AUXILIARY_TRAILS, place } = statement;
    if (!on && trails.includes(MASTER)) {
      const remedy = 'Name auxiliary trails only: 1 is AUX01.';
      throw refusal('trail 0 is the master, which holds every commit', remedy).at(place);
    }
    ignored = on
      ? AUXILIARY_TRAILS.filter((trail) => !trails.includes(trail))
      : [...ignored, ...trails];
  }
  return new Set(ignored);
}

function takesRollbacks(statements: Parameters, entries: readonly FileEntry[]): boolean {
  const latest = statements.findLast((each) => each.name === 'GETROLLBACKS');
  if (!latest) return false;
  if (entries.some(({ settings }) => settings.GETROLLBACKS !== latest.on)) {
    const problem = 'rollbacks are taken or ignored for the whole group';
    throw refusal(problem, 'Say which before the first FILE or TABLE.').at(latest.place);
  }
  if (latest.on) requireWholeRollbacks(entries);
  return latest.on;
}
