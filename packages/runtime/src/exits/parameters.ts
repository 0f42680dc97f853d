import { Fault } from '@trailgate/diagnostics';
import type { FileName } from '@trailgate/layouts';
import { callsUserExit } from '@trailgate/mapping';
import type { Statement } from '@trailgate/params';
import type { Journal } from '../daemon/journal.ts';
import { BAD_PARAMETER_EVENT } from '../parameter-files.ts';
import type { Group } from '../registry/group.ts';

export function isMappedByExit(statement: Statement): boolean {
  return statement.name === 'FILE' && 'EXITMAP' in statement.options;
}

/** The file of the group's exit, if its parameters call one. Throws if they and the group disagree. */
export function exitProgramOf(
  { program, name, source, exitProgram }: Group,
  statements: readonly Statement[],
  journal: Pick<Journal, 'warn'>,
): FileName | undefined {
  const asking = statements.find(callsUserExit);
  const refusal = ({ place }: Statement, problem: string, remedy: string): Fault =>
    new Fault('bad-parameter', problem, { place, remedy, event: BAD_PARAMETER_EVENT });
  if (asking) {
    if (exitProgram) return exitProgram;
    const orFlag = source.kind === 'task' ? ', or with --program from a shell' : '';
    const remedy = `Name the exit's file in the PROGRAM option of ADD ${program} ${name}${orFlag}.`;
    throw refusal(asking, `${asking.name} has no exit to call`, remedy);
  }
  const mapping = statements.find(isMappedByExit);
  if (mapping) throw refusal(mapping, 'EXITMAP needs a user exit', 'Add CUSEREXIT.');
  if (exitProgram) {
    journal.warn(undefined, `PROGRAM ${exitProgram} is not called: the parameters lack CUSEREXIT.`);
  }
  return undefined;
}
