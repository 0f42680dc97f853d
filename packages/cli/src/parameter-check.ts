import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { decodeText, Fault, type Place } from '@trailgate/diagnostics';
import { nameParts, parseFileName, type FileName } from '@trailgate/layouts';
import { Mapper, type MappingContext } from '@trailgate/mapping';
import { readTextAt, type Node } from '@trailgate/nsk-emulator';
import {
  inferProgram,
  parseParameters,
  type ParameterHost,
  type Program,
  type Statement,
} from '@trailgate/params';
import {
  asFault,
  everyGroup,
  faultsOfEntries,
  globalsOf,
  hostEnvironment,
  inputName,
  layoutsOn,
  parameterHost,
  parameterText,
  readWholeInput,
} from '@trailgate/runtime';
import { dupsIn } from '@trailgate/syncfile';

export interface Finding {
  readonly fault: Fault;
  /** The file is correct there, but asks for what is not built, or cannot be checked from here. */
  readonly isWarning: boolean;
}

const NOT_SUPPORTED = 'not-supported';

/** All that is wrong with a parameter file, from top to bottom. */
export async function checkFile(
  path: string,
  program: Program | undefined,
  node: Node | undefined,
): Promise<Finding[]> {
  try {
    const text = (node && textOn(node, path)) ?? decodeText(await readWholeInput(path));
    const host = node ? parameterHost(node) : hostBeside(path);
    const file = inputName(path);
    return checkText(text, { file, program: program ?? requireProgram(text, file), host }, node);
  } catch (error) {
    const fault = asFault(error);
    if (!fault) throw error;
    return [{ fault, isWarning: false }];
  }
}

/** Where the host has no such file, the name may be a group's or a Guardian name. */
function textOn(node: Node, name: string): string | undefined {
  if (existsSync(name) || !/^([$\\][^/]*|[a-z][a-z\d]*)$/i.test(name)) return undefined;
  const group = everyGroup(node).find((each) => each.name === name.toUpperCase());
  const file = group?.parameterFile ?? parseFileName(name, globalsOf(node).parameterSubvolume);
  return parameterText(node, file).text;
}

function requireProgram(text: string, file: string): Program {
  const program = inferProgram(text, file);
  if (program) return program;
  throw new Fault('unknown-program', 'nothing shows which program these parameters are for', {
    place: { file, line: 1, column: 1 },
    remedy: 'Say which with --program.',
  });
}

function checkText(
  text: string,
  origin: { file: string; program: Program; host: ParameterHost },
  node: Node | undefined,
): Finding[] {
  const { statements, faults, unsupported } = parseParameters(text, origin);
  const all = [
    ...faults,
    ...unsupported,
    ...faultsOfMaps(statements, origin.program, node),
    ...dupsIn(statements, node).faults,
  ];
  return [...new Map(all.map((fault) => [fault.message, fault])).values()]
    .sort((a, b) => lineOf(a) - lineOf(b))
    .map((fault) => ({ fault, isWarning: fault.code === NOT_SUPPORTED }));
}

/** Logger has a FILE too, but that one only selects. */
function faultsOfMaps(
  statements: readonly Statement[],
  program: Program,
  node: Node | undefined,
): readonly Fault[] {
  if (program !== 'extract' && program !== 'replicat') return [];
  return faultsOfEntries(statements, new Mapper(statements, checkingContext(program, node)), node);
}

/** The line of the checked file itself that leads to the fault. */
function lineOf({ details }: Fault): number {
  let place: Place | undefined = typeof details.place === 'object' ? details.place : undefined;
  while (place?.via) place = place.via;
  return place?.line ?? 0;
}

function checkingContext(program: Program, node: Node | undefined): MappingContext {
  const unread = (): never => {
    throw new TypeError('a check reads no trail');
  };
  return {
    ...hostEnvironment(),
    ...(node ? layoutsOn(node) : { definition: () => undefined, sourceLayout: () => undefined }),
    trailFile: program === 'replicat' ? unread : undefined,
    warn: (_, message) => console.error(message),
  };
}

/** With no node, an included file is sought in VOLUME/SUBVOLUME folders, and beside `path`. */
function hostBeside(path: string): ParameterHost {
  const folder = dirname(resolve(path));
  return {
    environment: (name) => process.env[name],
    readFile(name: FileName) {
      const { volume, subvolume, file } = nameParts(name);
      const beside = readdirSync(folder).filter(
        (entry) => entry.toUpperCase().replace(/\.(PRM|TXT)$/, '') === file,
      );
      const found = [
        join(folder, '..', '..', volume.slice(1), subvolume, file),
        ...beside.map((entry) => join(folder, entry)),
      ].find(isFile);
      if (found) return readTextAt(found);
      throw new Fault(NOT_SUPPORTED, `${name} is not beside this file, so it is not checked`, {
        remedy: 'Give --home to look for it on a node.',
      });
    },
  };
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
