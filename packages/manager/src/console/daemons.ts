// The daemons that the console shows, whether they run or not.
import { Fault } from '@trailgate/diagnostics';
import type { FileName } from '@trailgate/layouts';
import { MANAGER_PARAMETERS, type LogDefinition, type Node } from '@trailgate/nsk-emulator';
import { parseParameters, type Program, type Statement } from '@trailgate/params';
import {
  Companions,
  Groups,
  loggerReport,
  loggerRunId,
  Loggers,
  MANAGER_REPORT,
  MANAGER_RUN,
  parameterHost,
  readTextFile,
  titleOf,
  type Companion,
  type Group,
  type RunId,
} from '@trailgate/runtime';

export interface Daemon {
  readonly id: RunId;
  readonly program: Group['program'] | Companion['program'] | 'LOGGER' | 'MANAGER';
  readonly name: string;
  readonly parameterFile: FileName | undefined;
  readonly reportFile: FileName;
  readonly description?: string | undefined;
  /** Of an Extract or Replicat. */
  readonly group?: Group;
  /** Of a Logger. */
  readonly log?: LogDefinition;
}

const MANAGER: Daemon = {
  id: MANAGER_RUN,
  program: 'MANAGER',
  name: 'MGR',
  parameterFile: MANAGER_PARAMETERS,
  reportFile: MANAGER_REPORT,
};

export function daemonsOf(node: Node): Daemon[] {
  const loggers = new Loggers(node).all().map((log): Daemon => ({
    id: loggerRunId(log),
    program: 'LOGGER',
    name: log.process,
    parameterFile: node.files.ggslib.configuration()?.parameterFile,
    reportFile: loggerReport(node, log),
    log,
  }));
  return [
    MANAGER,
    ...loggers,
    ...new Groups(node).all().map((group) => ({ ...group, id: titleOf(group), group })),
    ...new Companions(node).all().map((companion) => ({ ...companion, id: titleOf(companion) })),
  ];
}

export function daemonNamed(node: Node, id: RunId): Daemon {
  const daemon = daemonsOf(node).find((each) => each.id === id);
  if (daemon) return daemon;
  throw new Fault('no-group', `${id} does not exist on ${node.name}`);
}

/** What can be made of its parameter file as that is now. Its faults are for START to tell. */
export function statementsOf<P extends Program>(
  node: Node,
  { parameterFile: file }: Daemon,
  program: P,
): readonly Statement<P>[] {
  try {
    const text = file && readTextFile(node, file);
    if (!file || !text) return [];
    return parseParameters(text, { file, program, host: parameterHost(node) }).statements;
  } catch (error) {
    if (error instanceof Fault) return [];
    throw error;
  }
}
