import { Fault } from '@trailgate/diagnostics';
import { nameParts, type FileName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import { inferProgram, parseParameters, type ViewedFile } from '@trailgate/params';
import { CMDSEC, ENCKEYS, parameterHost, readTextFile } from '@trailgate/runtime';
import { Rules } from './command-security.ts';
import type { Context, Outcome } from './context.ts';
import { parameterFileOf } from './view-commands.ts';

/** EDIT PARAMS. It ends by telling what is wrong with the file, while that is fresh in mind. */
export async function editParameters(
  { node, edit }: Context,
  params: ViewedFile,
): Promise<Outcome> {
  if (!edit) throw new Fault('no-editor', 'EDIT PARAMS needs somebody at an editor');
  const name = node.local(parameterFileOf(node, params));
  if (name === ENCKEYS) {
    await edit(name);
    return { lines: [`${name} is closed.`] };
  }
  const before = readTextFile(node, name);
  await edit(name);
  const text = readTextFile(node, name);
  if (text === undefined) return { lines: [`${name} was not written.`] };
  const verdict = `${name} is ${text === before ? 'unchanged' : 'saved'}.`;
  return { lines: [verdict], faults: faultsIn(node, name, text) };
}

function faultsIn(node: Node, name: FileName, text: string): readonly Fault[] {
  if (name === CMDSEC) return new Rules(text).faults;
  const program = inferProgram(text, name);
  if (!program) return [];
  const { file } = nameParts(name);
  const parsed = parseParameters(text, { file, program, host: parameterHost(node) });
  return [...parsed.faults, ...parsed.unsupported];
}
