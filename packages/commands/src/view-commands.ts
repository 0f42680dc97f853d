import { didYouMean, Fault, withoutSecrets } from '@trailgate/diagnostics';
import { nameParts, type FileName } from '@trailgate/layouts';
import { MANAGER_PARAMETERS, type Node } from '@trailgate/nsk-emulator';
import type { ViewedFile } from '@trailgate/params';
import {
  agedReport,
  everyGroup,
  MANAGER_REPORT,
  readTextFile,
  type Group,
} from '@trailgate/runtime';
import type { Context, Outcome } from './context.ts';
import { NODE_PARAMETERS } from './group-files.ts';

const MANAGER = { reportFile: MANAGER_REPORT, parameterFile: MANAGER_PARAMETERS };

export function viewReport(context: Context, { group, aged, file }: ViewedFile): Outcome {
  const latest = ownerOf(context, group)?.reportFile;
  if (latest) return view(context, latest, 'A report is written at each start.');
  const stem = aged && ownerOf(context, aged.group)?.reportFile;
  if (stem) return view(context, agedReport(stem, aged.generation), 'No run is that old.');
  return view(context, file, nearestGroup(context, group) ?? 'INFO ALL lists the groups.');
}

/** The parameters of the group or the part of the node that has this name, or else that file. */
export function parameterFileOf(node: Node, { group, file }: ViewedFile): FileName {
  const known =
    ownerOf({ node }, group)?.parameterFile ??
    NODE_PARAMETERS.find((name) => nameParts(name).file === group);
  return known ?? file;
}

export function viewParameters(context: Context, viewed: ViewedFile): Outcome {
  const name = parameterFileOf(context.node, viewed);
  const isKnown = name !== viewed.file || ownerOf(context, viewed.group) !== undefined;
  const hint = isKnown ? undefined : nearestGroup(context, viewed.group);
  return view(context, name, hint ?? `Write it at ${context.node.textPath(name)}.`);
}

function ownerOf(
  { node }: Pick<Context, 'node'>,
  name: string | undefined,
): Pick<Group, 'reportFile' | 'parameterFile'> | undefined {
  const group = everyGroup(node).find((each) => each.name === name);
  return group ?? (name === 'MGR' || name === 'MANAGER' ? MANAGER : undefined);
}

function nearestGroup({ node }: Context, name: string | undefined): string | undefined {
  const known = everyGroup(node).map((group) => group.name);
  return name && didYouMean(name, known);
}

function view({ node }: Context, name: FileName, remedy: string): Outcome {
  const text = readTextFile(node, name);
  if (text === undefined) throw new Fault('no-file', `${name} does not exist`, { remedy });
  // A report has no password, and may have prose about one. Any other file may be parameters.
  const shown = text.startsWith('Trailgate ') ? text : withoutPasswords(text);
  return { lines: shown.trimEnd().split('\n') };
}

/** In a FILE or MAP entry, PASSWORD is the name of a column. */
function withoutPasswords(parameters: string): string {
  return parameters
    .split(/^([ \t]*(?:FILE|TABLE|MAP)\b(?:(?!LOGON|SETENV|:\/\/)[^;])*;)/im)
    .map((part, index) => (index % 2 === 1 ? part : withoutSecrets(part)))
    .join('');
}
