// `--params FILE`: a task that no ADD has made, and that leaves no group behind.
import { existsSync } from 'node:fs';
import { parse } from 'node:path';
import { decodeText, Fault } from '@trailgate/diagnostics';
import { parseFileName, parseGroupName, type GroupName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import type { Statement } from '@trailgate/params';
import { globalsOf } from '../globals.ts';
import { BAD_PARAMETER_EVENT, parameterText, type ParameterText } from '../parameter-files.ts';
import { titleOf, type Group } from '../registry/group.ts';
import { Groups } from '../registry/groups.ts';
import { Runs } from '../registry/runs.ts';
import { inputName, readWholeInput } from '../host-input.ts';
import type { Report } from './journal.ts';

const LONGEST_NAME = 7;
const GUARDIAN_NAME = /^[\\$]/;

/** Its report is its result. */
export const STANDARD_OUTPUT: Report = {
  print: (lines) => lines.forEach((line) => console.log(line)),
  roll() {
    throw new Fault('no-report', 'a one-time run reports to its standard output');
  },
};

/** @param file a path of the host, `-`, or a Guardian name from its volume on */
export async function readOneTimeParameters(node: Node, file: string): Promise<ParameterText> {
  if (GUARDIAN_NAME.test(file) && !existsSync(file))
    return parameterText(node, parseFileName(file));
  const name = inputName(file);
  return { name, shortName: name, text: decodeText(await readWholeInput(file)) };
}

/** A group's parameters, run this way, would apply again all that the group has applied. */
export function requireSpecialRun({ name }: ParameterText, statements: readonly Statement[]): void {
  if (statements.some(({ name }) => name === 'SPECIALRUN' || name === 'SOURCEISFILE')) return;
  throw new Fault('not-a-task', 'a one-time run needs SPECIALRUN, or for a load SOURCEISFILE', {
    place: name,
    event: BAD_PARAMETER_EVENT,
    remedy: 'Start the file with it, or run a group with --group.',
  });
}

/** It is a new incarnation each time, so it starts where its parameters say. */
export function oneTimeGroup(
  node: Node,
  { program, name }: Pick<Group, 'program' | 'name'>,
  exit: string | undefined,
): Group {
  const { parameterSubvolume, reportSubvolume } = globalsOf(node);
  const start = { seqno: 0, rba: 0 };
  return {
    name,
    program,
    isOneTime: true,
    incarnation: new Groups(node).newIncarnation(),
    addedAtMs: Date.now(),
    parameterFile: parseFileName(name, parameterSubvolume),
    reportFile: parseFileName(name, reportSubvolume),
    exitProgram: exit === undefined ? undefined : node.local(parseFileName(exit)),
    source: { kind: 'task' },
    start: { through: start, restart: start },
    trails: [],
  };
}

/** After its file, but never as a group or another run is named: it would take over their position. */
export function oneTimeName(
  node: Node,
  program: Group['program'],
  { shortName }: ParameterText,
): GroupName {
  const letters = parse(shortName)
    .name.toUpperCase()
    .replace(/^[^A-Z]*|[^A-Z0-9]/g, '');
  const stem = letters && shortName !== inputName('-') ? letters : 'ONCE';
  const taken = new Groups(node).all().map(({ name }) => name);
  const runs = new Runs(node.control);
  for (let number = 0; ; number++) {
    const suffix = number === 0 ? '' : String(number);
    const name = parseGroupName(stem.slice(0, LONGEST_NAME - suffix.length) + suffix);
    if (!taken.includes(name) && !runs.active(titleOf({ program, name }))) return name;
  }
}
