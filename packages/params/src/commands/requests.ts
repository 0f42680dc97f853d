// What SEND can ask of a running group. GGSCI and the group's process read it by the same grammar.
import { Fault } from '@trailgate/diagnostics';
import { EVERYTHING, type FilePattern } from '@trailgate/layouts';
import { lagSettings } from '../parameters/lag.ts';
import {
  convert,
  oneOf,
  optional,
  shownAs,
  type Shape,
  type Syntax,
} from '../syntax/combinators.ts';
import { choice, flag, options, type Choice, type Options } from '../syntax/options.ts';
import { eitherKind, filesOrTables } from '../syntax/table-names.ts';
import { KEYWORD } from '../syntax/scanner.ts';
import { count } from '../syntax/values.ts';
import type { GroupKind } from './declaration.ts';

const PERIODS = ['REPORT', 'TOTALS', 'DAILY', 'HOURLY', 'RECENT', 'TRANSACTION'] as const;
const THE_REST = /.*/sy;

export interface CountsWanted {
  readonly period: (typeof PERIODS)[number];
  readonly resets: boolean;
  readonly files: FilePattern | undefined;
}

export const fileSet = filesOrTables((text) => (text === '*' ? EVERYTHING : eitherKind(text)));

const reportOptions = options(
  {
    REPORT: flag,
    TOTALS: flag,
    DAILY: flag,
    HOURLY: flag,
    RECENT: flag,
    TRANSACTION: flag,
    RESET: flag,
    FILE: fileSet,
    TABLE: fileSet,
    HANDLECOLLISIONS: flag,
  },
  {
    exclusive: [
      [...PERIODS, 'HANDLECOLLISIONS'],
      ['RESET', 'FILE', 'TABLE', 'HANDLECOLLISIONS'],
      ['RESET', 'TRANSACTION'],
    ],
  },
);

const report = convert(reportOptions, (given): CountsWanted | 'HANDLECOLLISIONS' => {
  if (given.HANDLECOLLISIONS) return 'HANDLECOLLISIONS';
  return {
    period: PERIODS.find((period) => given[period]) ?? 'REPORT',
    resets: given.RESET !== undefined,
    files: (given.FILE ?? given.TABLE)?.value,
  };
});

const AUXILIARY_NAMES = Array.from(
  { length: 15 },
  (_, index) => `AUX${String(index + 1).padStart(2, '0')}`,
);
/** Each audit trail's name, at its number. */
const AUDIT_TRAILS = ['MAT', ...AUXILIARY_NAMES];
const auditTrail = optional(
  shownAs(
    'MAT | AUXnn',
    convert(oneOf(...AUDIT_TRAILS), (name) => AUDIT_TRAILS.indexOf(name)),
  ),
);

/** Options, among which one audit trail may be named. */
function withAuditTrail<S extends Shape>(
  shape: S,
  usage: string,
): Syntax<{ trail: number | undefined; given: Options<S> }> {
  const trails = Object.fromEntries(AUDIT_TRAILS.map((name) => [name, flag]));
  const all = options<S>({ ...shape, ...trails }, { exclusive: [AUDIT_TRAILS] });
  return {
    usage: `[MAT | AUXnn] ${usage}`,
    read(scanner) {
      const given = all.read(scanner);
      const trail = AUDIT_TRAILS.findIndex((name) => name in given);
      return { trail: trail < 0 ? undefined : trail, given };
    },
  };
}

const excludeList = convert(
  withAuditTrail({ FILE: fileSet }, '[FILE <file set>]'),
  ({ trail, given }) => ({ trail, files: given.FILE?.value }),
);

const fileStatistics = convert(
  withAuditTrail(
    { FILE: fileSet, MINRECS: count, RESET: flag, QUIET: flag, NOPARTITIONS: flag },
    '[FILE <file set>] [MINRECS <count>] [RESET] [QUIET] [NOPARTITIONS]',
  ),
  ({ trail, given }) => ({
    trail,
    files: given.FILE?.value,
    leastChanges: given.MINRECS?.value ?? 0,
    resets: given.RESET !== undefined,
    isQuiet: given.QUIET !== undefined,
    byPartition: given.NOPARTITIONS === undefined,
  }),
);

const FOR_BOTH = {
  STATUS: flag,
  STOP: flag,
  FORCESTOP: flag,
  REPORT: report,
  ROLLREPORT: flag,
  LAGSTATS: lagSettings,
  LAGSNAPSHOT: flag,
  LAGREPORTON: flag,
  LAGREPORTOFF: flag,
  LAGOFF: flag,
  BYPASSFILEEVENT: flag,
  WAKE: flag,
  BREAK: flag,
};

const FOR_REPLICAT = {
  HANDLECOLLISIONS: optional(fileSet),
  NOHANDLECOLLISIONS: optional(fileSet),
  GETGROUPTRANSOPS: flag,
  SETGROUPTRANSOPS: count,
  GETMAXTRANSOPS: flag,
  SETMAXTRANSOPS: count,
  CLOSEFILES: flag,
  GETNETWORKCHECKPOINTS: flag,
  GETNEWWORKCHECKPOINTS: flag,
};

const FOR_EXTRACT = {
  ARCLOSECATALOG: flag,
  AUDITEND: flag,
  CLEAREXCLUDELIST: flag,
  GETAREXCLUDELIST: excludeList,
  GETARFILELIST: auditTrail,
  GETARFILESTATS: fileStatistics,
  GETARPARAMS: auditTrail,
  GETARPROCESS: flag,
  GETARSTATS: auditTrail,
  GETEXTARSTATS: flag,
  GETROLLBACKS: flag,
  GETTCPSTATS: flag,
  GETTRANSINFO: flag,
  IGNOREROLLBACKS: flag,
  LOAD: fileSet,
  RESETARSTATS: auditTrail,
  RESETEXTARSTATS: flag,
  RESETTCPSTATS: flag,
  ROLLOVER: flag,
};

const REQUESTS = { ...FOR_BOTH, ...FOR_REPLICAT, ...FOR_EXTRACT };

/** A union to switch over by `kind`. Its `text` is how it travels to the process. */
export type GroupRequest = Choice<typeof REQUESTS> & { readonly text: string };

/** The request of a SEND to groups of that kind. */
export function requestTo(kind: GroupKind): Syntax<GroupRequest> {
  const request = choice(REQUESTS);
  return {
    ...request,
    read(scanner) {
      const text = scanner.peek(THE_REST) ?? '';
      // Before it is read, or one for the other program might be called "not supported yet".
      if (kind !== 'ER') checkAddressee(scanner.peek(KEYWORD)?.toUpperCase() ?? '', kind);
      return { ...request.read(scanner), text };
    },
  };
}

/** Refuses a request that only the other program takes. */
export function checkAddressee(request: string, program: Exclude<GroupKind, 'ER'>): void {
  const [other, theirs] =
    program === 'EXTRACT' ? ['REPLICAT', FOR_REPLICAT] : ['EXTRACT', FOR_EXTRACT];
  if (Object.hasOwn(theirs, request)) throw wrongAddressee(request, other);
}

export function wrongAddressee(request: string, rightProgram: string): Fault {
  return new Fault('wrong-program', `${request} is a request for ${rightProgram} only`, {
    remedy: `Give it with SEND ${rightProgram}.`,
  });
}
