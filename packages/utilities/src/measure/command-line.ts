import type { Node } from '@trailgate/nsk-emulator';
import type { Shape } from '@trailgate/params';
import { HOME_OPTION, LIST_OPTION, readOneTimeParameters } from '@trailgate/runtime';
import type { Argv } from 'yargs';
import { readParameters, usageOf, type Given } from './parameters.ts';

interface Flags {
  readonly params: string | undefined;
  readonly parameter: string[];
}

/** The flags that both programs take. */
export function measureFlags(
  commandLine: Argv,
  summary: string,
  shape: Shape,
): Argv<Flags & { home: string | undefined; json: boolean | undefined }> {
  return commandLine
    .usage(`$0 [options]\n\n${summary} Its parameters:\n${usageOf(shape)}`)
    .option('home', HOME_OPTION)
    .option('params', {
      type: 'string',
      alias: 'in',
      requiresArg: true,
      describe: 'A file of parameters: a path, a $VOL.SUBVOL.FILE, or -',
    })
    .option('parameter', {
      ...LIST_OPTION,
      alias: 'c',
      describe: "One more parameter, after the file's",
    })
    .option('json', { type: 'boolean', describe: 'Print the result as JSON' });
}

export async function parametersOf<S extends Shape>(
  node: Node,
  program: { readonly name: string; readonly shape: S },
  { params, parameter }: Flags,
): Promise<Given<S>> {
  const file = params === undefined ? undefined : await readOneTimeParameters(node, params);
  const { given, notes } = await readParameters(node, program, [
    ...(file ? [{ name: file.shortName, text: file.text }] : []),
    { name: '-c', text: parameter.join('\n') },
  ]);
  for (const note of notes) console.error(note.message);
  return given;
}
