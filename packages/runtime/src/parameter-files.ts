import { advised, Fault, FaultList } from '@trailgate/diagnostics';
import { nameParts, parseFileName, type FileName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import {
  definesIn,
  parseParameters,
  type ParsedParameters,
  type ParameterHost,
  type Program,
  type Statement,
} from '@trailgate/params';
import { readTextFile } from './text-files.ts';

export const BAD_PARAMETER_EVENT = 101;
export const GLOBALS = parseFileName('$DATA01.GGS.GLOBALS');

/** What a parameter file can reach on this node. */
export function parameterHost(node: Node): ParameterHost {
  let globals: ParsedParameters<'globals'> | undefined;
  return {
    ...hostWithoutDefines(node),
    define(name) {
      globals ??= parseGlobals(node);
      const target = definesIn(globals.statements).get(name);
      // Its line may be one that has a fault. The installation's own defines have defaults.
      if (target === undefined && !name.startsWith('=GGS_')) FaultList.throwIfAny(globals.faults);
      return target;
    },
  };
}

function hostWithoutDefines(node: Node): ParameterHost {
  return { readFile: (name) => readTextFile(node, name), environment: (name) => process.env[name] };
}

/** Its `faults` are all that keeps a daemon from starting. IGNOREPARAMERROR makes notes of them. */
export function parseGlobals(node: Node): ParsedParameters<'globals'> {
  const origin = { file: 'GLOBALS', program: 'globals', host: hostWithoutDefines(node) } as const;
  const parsed = parseParameters(readTextFile(node, GLOBALS) ?? '', origin);
  const faults = [...parsed.faults, ...parsed.unsupported];
  const leniency = parsed.statements.findLast((each) => each.name === 'IGNOREPARAMERROR');
  if (!leniency?.on) return { ...parsed, faults };
  const ignored = faults.map((fault) => advised(fault, 'IGNOREPARAMERROR passes over it.'));
  return { ...parsed, faults: [], notes: [...parsed.notes, ...ignored] };
}

export function readGlobals(node: Node): ParsedParameters<'globals'> {
  const globals = parseGlobals(node);
  FaultList.throwIfAny(globals.faults);
  return globals;
}

export interface ParameterText {
  readonly name: string;
  /** What the place of a fault calls it. */
  readonly shortName: string;
  readonly text: string;
}

export function parameterText(node: Node, name: FileName): ParameterText {
  const text = readTextFile(node, name);
  if (text !== undefined) return { name, shortName: nameParts(name).file, text };
  throw new Fault('no-parameters', `the parameter file ${name} does not exist`, {
    event: BAD_PARAMETER_EVENT,
    remedy: `Write it at ${node.textPath(name)}.`,
  });
}

/**
 * Reads a daemon's parameters into its report. Throws all that is wrong or not supported yet.
 * @param variables they stand before those of the environment
 */
export function loadParameters<P extends Program>(
  node: Node,
  file: FileName | ParameterText,
  program: P,
  journal: { print(lines: readonly string[]): void },
  variables: Readonly<Record<string, string>> = {},
): readonly Statement<P>[] {
  const globals = readGlobals(node);
  const { name, shortName, text } = typeof file === 'string' ? parameterText(node, file) : file;
  const environment = (name: string): string | undefined => variables[name] ?? process.env[name];
  const auditing = globals.statements.findLast((each) => each.name === 'AUDITING');
  const initially = { AUDITREPS: auditing?.files !== 'NONTMF' };
  const host = { ...parameterHost(node), environment };
  const origin = { file: shortName, program, host, initially };
  const { statements, faults, unsupported, notes, listing } = parseParameters(text, origin);
  journal.print([`Parameters, from ${name}:`, ...listing.map((line) => `  ${line}`), '']);
  journal.print([...globals.notes, ...notes].map((note) => note.message));
  FaultList.throwIfAny([...faults, ...unsupported]);
  return statements;
}
