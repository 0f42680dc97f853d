import { Fault, FaultList } from '@trailgate/diagnostics';
import { nodeOf } from '@trailgate/layouts';
import { Mapper, type Environment } from '@trailgate/mapping';
import type { Node } from '@trailgate/nsk-emulator';
import type { Statement } from '@trailgate/params';
import { faultsOfEntries } from '../entry-checks.ts';
import { globalsOf } from '../globals.ts';
import { aheadOfSourceMs } from '../link/clocks.ts';
import { logonOf, type Logon } from '../logon.ts';
import { hostEnvironment, layoutsOn, sourceClockOf, trailFilesOf } from '../mapping-context.ts';
import { oracleHeadersOf } from '../oracle/oracle-input.ts';
import { BAD_PARAMETER_EVENT, loadParameters, type ParameterText } from '../parameter-files.ts';
import { oracleTrailOf, titleOf, trailOf, type Group } from '../registry/group.ts';
import { Groups } from '../registry/groups.ts';
import { extractWithSource } from './extract-tasks.ts';
import { startReport } from './group-report.ts';
import type { Journal } from './journal.ts';
import { LagStatistics } from './lag-statistics.ts';
import type { Life } from './life-cycle.ts';
import { requireSpecialRun } from './one-time-run.ts';
import { replicatWithSource } from './replicat-tasks.ts';
import { Rest } from './rest.ts';
import { Statistics } from './statistics.ts';

export type Kind = 'extract' | 'replicat';

export interface GroupContext<K extends Kind> extends Life {
  readonly node: Node;
  readonly groups: Groups;
  readonly group: Group;
  readonly statements: readonly Statement<K>[];
  readonly logon: Logon | undefined;
  /** CHECKPARAMS: the group must check what it can, touch nothing, and stop. */
  readonly checksOnly: boolean;
  readonly mapper: Mapper;
  readonly statistics: Statistics;
  readonly rest: Rest;
}

/** That of an Extract or a Replicat, for what serves both. */
export type EitherContext = Omit<GroupContext<Kind>, 'statements'> & {
  readonly statements: readonly Statement[];
};

/** As `readGroup`, after starting the group's report. */
export const openGroup: typeof readGroup = (kind, node, added, life, oneTime) => {
  startReport(node, added, life.journal, oneTime !== undefined);
  return readGroup(kind, node, added, life, oneTime);
};

/**
 * Reads and checks the group's parameters.
 * @param oneTime the parameters of a run that is no group of the node
 */
export function readGroup<K extends Kind>(
  kind: K,
  node: Node,
  added: Group,
  life: Life,
  oneTime?: ParameterText,
): GroupContext<K> {
  const { journal } = life;
  const groups = new Groups(node);
  const variables =
    added.source.kind === 'task' ? added.source.reads?.sender?.variables : undefined;
  const statements = loadParameters(node, oneTime ?? added.parameterFile, kind, journal, variables);
  if (oneTime) requireSpecialRun(oneTime, statements);
  else if (globalsOf(node).checksParameters) checkOwner(added, statements);
  const group = withSource(node, added, statements);
  const logon = logonOf(node, statements);
  const mapper = checkedMapper(node, group, statements, journal, logon);
  const checksOnly = statements.some(({ name }) => name === 'CHECKPARAMS');
  const lag = new LagStatistics(
    life.nowMs,
    (lines) => journal.print(lines),
    () => aheadOfSourceMs(node, group),
  );
  for (const each of statements as readonly Statement[]) {
    if (each.name === 'LAGSTATS') lag.start(each.lag);
    if (each.name === 'HOMETERMMESSAGES') journal.tellsHomeTerminal = each.on;
  }
  const statistics = new Statistics(lag, life.nowMs, statements, (lines) => journal.print(lines));
  const rest = new Rest();
  return { ...life, node, groups, group, statements, logon, checksOnly, mapper, statistics, rest };
}

function withSource(node: Node, group: Group, statements: readonly Statement[]): Group {
  return group.program === 'EXTRACT'
    ? extractWithSource(node, group, statements as readonly Statement<'extract'>[])
    : replicatWithSource(node, group, statements as readonly Statement<'replicat'>[]);
}

function checkedMapper(
  node: Node,
  group: Group,
  statements: readonly Statement[],
  journal: Journal,
  logon: Logon | undefined,
): Mapper {
  const mapper = new Mapper(statements, {
    ...hostEnvironment(group.name),
    ...(logon && { userName: logon.user }),
    ...layoutsOn(node),
    ...sourceClockOf(node, group),
    trailFile: headersOf(node, group),
    print: (lines) => journal.print(lines),
    warn: (event, message) => journal.warn(event, message),
  });
  // The files of a sequence need not be in the catalog.
  FaultList.throwIfAny(
    faultsOfEntries(statements, mapper, group.source.kind === 'files' ? undefined : node),
  );
  return mapper;
}

function headersOf(node: Node, group: Group): Environment['trailFile'] {
  const [trail, path] = [trailOf(group), oracleTrailOf(group)];
  if (path) return oracleHeadersOf(node, path);
  return trail && !nodeOf(trail) ? trailFilesOf(node, trail) : undefined;
}

function checkOwner(group: Group, statements: readonly Statement[]): void {
  for (const statement of statements) {
    if (statement.name !== 'EXTRACT' && statement.name !== 'REPLICAT') continue;
    if (statement.group === group.name) continue;
    throw new Fault('wrong-group', `these are the parameters of ${statement.group}`, {
      place: statement.place,
      event: BAD_PARAMETER_EVENT,
      remedy: `Write ${titleOf(group)} here.`,
    });
  }
}
