import { DEFAULT_MANAGER_PORT } from '@trailgate/nsk-emulator';
import type { StatementOf } from '@trailgate/params';
import {
  backupCpuOf,
  dumpLimitsIn,
  LOOPBACK,
  type Address,
  type DumpLimits,
  type ManagerTerms,
} from '@trailgate/runtime';

const MINUTE_MS = 60_000;
const DEFAULT_THRESHOLD_PERCENT = 20;

export interface PortRange {
  readonly first: number;
  readonly last: number;
}

export interface RestartRule {
  readonly retries: number;
  readonly waitMs: number;
  /** A process that has run for this long since its last retry has earned them all back. */
  readonly resetMs: number;
}

/** MGRPARM, with the defaults filled in. */
export interface ManagerSettings {
  readonly statements: ManagerTerms['statements'];
  readonly host: string;
  readonly port: number;
  /** HTTPPORT. */
  readonly console: Address | undefined;
  readonly backupCpu: number | undefined;
  /** Where Collectors may listen. With none, the host chooses. */
  readonly dynamicPorts: readonly PortRange[];
  readonly portRestMs: number;
  readonly excludedSuffixes: string;
  readonly autostarts: readonly StatementOf<'AUTOSTART'>[];
  readonly autorestarts: readonly StatementOf<'AUTORESTART'>[];
  /** For whatever AUTORESTART does not say. */
  readonly restarts: RestartRule;
  readonly checkMs: number;
  readonly runsKept: number;
  readonly trailPurges: readonly StatementOf<'PURGEOLDEXTRACTS', 'manager'>[];
  readonly taskPurges: readonly StatementOf<'PURGEOLDTASKS'>[];
  readonly upReportMs: number | undefined;
  readonly downReportMs: number;
  readonly isDownCritical: boolean;
  readonly lagReportMs: number | undefined;
  readonly lagInfoMs: number | undefined;
  readonly lagCriticalMs: number | undefined;
  readonly thresholdPercent: number | undefined;
  readonly diskThresholdPercent: number | undefined;
  readonly dumpLimits: DumpLimits;
}

type Given = ManagerTerms['statements'][number];

export function settingsOf(terms: ManagerTerms): ManagerSettings {
  const { statements } = terms;
  const all = <Name extends Given['name']>(name: Name): Extract<Given, { name: Name }>[] =>
    statements.filter((each): each is Extract<Given, { name: Name }> => each.name === name);
  const last = <Name extends Given['name']>(name: Name) => all(name).at(-1);
  const percentOf = (name: 'THRESHOLD' | 'DISKTHRESHOLD'): number | undefined =>
    (last(name) ?? { percent: DEFAULT_THRESHOLD_PERCENT }).percent;

  const checkMs = last('CHECKMINUTES')?.ms ?? 10 * MINUTE_MS;
  const [lagInfoMs, lagCriticalMs] = [last('LAGINFO')?.ms, last('LAGCRITICAL')?.ms];
  const hasLagLimit = (lagInfoMs ?? lagCriticalMs) !== undefined;
  const thresholdPercent = percentOf('THRESHOLD');
  const host = last('IPINTERFACE')?.host ?? last('TCPIPPROCESSNAME')?.host ?? LOOPBACK;
  const http = last('HTTPPORT');
  return {
    statements,
    host,
    port: last('PORT')?.port ?? DEFAULT_MANAGER_PORT,
    console: http && { host: http.options.ADDRESS?.value ?? host, port: http.port },
    backupCpu: backupCpuOf(terms),
    dynamicPorts: all('DYNAMICPORTLIST').flatMap(({ ranges }) => ranges),
    portRestMs: last('DYNAMICPORTREASSIGNDELAY')?.ms ?? 3000,
    excludedSuffixes: all('EXCLUDESUFFIXCHAR').reduce(
      (earlier, { characters }) => characters && earlier + characters,
      '',
    ),
    autostarts: all('AUTOSTART'),
    autorestarts: all('AUTORESTART'),
    restarts: {
      retries: last('MAXABENDRESTARTS')?.restarts ?? 2,
      waitMs: MINUTE_MS,
      resetMs: last('RESTARTINTERVAL')?.ms ?? 20 * MINUTE_MS,
    },
    checkMs,
    runsKept: last('CLEANUPSAVECOUNT')?.runs ?? 10,
    trailPurges: all('PURGEOLDEXTRACTS'),
    taskPurges: all('PURGEOLDTASKS'),
    upReportMs: last('UPREPORT')?.ms,
    downReportMs: last('DOWNREPORT')?.ms ?? 60 * MINUTE_MS,
    isDownCritical: last('DOWNCRITICAL') !== undefined,
    lagReportMs: last('LAGREPORT')?.ms ?? (hasLagLimit ? checkMs : undefined),
    lagInfoMs,
    lagCriticalMs,
    thresholdPercent,
    // NOTHRESHOLD silences both, unless DISKTHRESHOLD is asked for by name.
    diskThresholdPercent:
      thresholdPercent === undefined ? last('DISKTHRESHOLD')?.percent : percentOf('DISKTHRESHOLD'),
    dumpLimits: dumpLimitsIn(statements),
  };
}
