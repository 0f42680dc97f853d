// BIND, LINK and INFO PROGRAMS.
import { Fault, placed, withoutSecrets, type Place } from '@trailgate/diagnostics';
import {
  matchesFile,
  parseFileName,
  parseFilePattern,
  type FileName,
  type FilePattern,
} from '@trailgate/layouts';
import type { Binding } from '@trailgate/nsk-emulator';
import type { CommandOf } from '@trailgate/params';
import {
  asFault,
  formatTable,
  formatTime,
  globalsOf,
  parameterText,
  ReportFile,
} from '@trailgate/runtime';
import type { Context, Outcome } from '../context.ts';
import { isForeign, reportInUse, withAged } from '../group-files.ts';

const DEFAULT_MOST_ERRORS = 5;
const REPORT_HEADING = /^[\d :-]+(BIND|LINK) PROGRAMS\n/;

type Command = CommandOf<'BIND PROGRAMS' | 'LINK PROGRAMS'>;

interface Name {
  readonly text: string;
  readonly place?: Place;
}

export async function bindPrograms(context: Context, command: Command): Promise<Outcome> {
  const { node } = context;
  const { PARAMS, ERRORS } = command.options;
  const report = reportOf(context, command);
  const names = PARAMS ? namesInFile(context, PARAMS.value) : await namesAskedFor(context);
  if (!names) return { lines: ['Nothing is bound.'] };
  await node.allowWriting('files');
  const bindings: Binding[] = [];
  const lines: string[] = [];
  const faults: Fault[] = [];
  for (const [index, { text, place }] of names.entries()) {
    try {
      const programs = node.local(parseFilePattern(text));
      const binding = bindingFor(context, programs, command);
      if (binding) bindings.push(binding);
      lines.push(
        `${programs} ${binding ? `is bound to ${binding.library}` : 'was bound already'}.`,
      );
    } catch (error) {
      const fault = asFault(place ? placed(error, place) : error);
      if (!fault) throw error;
      if (faults.push(fault) <= (ERRORS?.value ?? DEFAULT_MOST_ERRORS)) continue;
      const left = names.slice(index + 1).map((name) => name.text);
      if (left.length > 0) lines.push(`Too many errors. Not bound: ${left.join(', ')}.`);
      break;
    }
  }
  node.files.ggslib.bind(bindings);
  new ReportFile(node, report).print([
    `${formatTime(Date.now())}  ${command.name}`,
    ...lines,
    ...faults.map(({ message }) => `ERROR: ${message}`),
  ]);
  return { lines, faults };
}

export function infoPrograms({ node }: Context, command: CommandOf<'INFO PROGRAMS'>): Outcome {
  const { programs } = node.files.ggslib;
  const set = node.local(command.programs);
  const known = [
    ...programs.bindings.all().map((binding) => binding.programs as string as FileName),
    ...programs.sightings.all().map(({ program }) => program),
  ].filter((name) => matchesFile(set, name));
  const asked = set as string as FileName;
  const isCovered = !/[*?]/.test(set) || programs.bindingOf(asked);
  const { BOUND, UNBOUND } = command.options;
  const data = [...new Set(isCovered ? [asked, ...known] : known)]
    .sort()
    .map((program) => ({ program, binding: programs.bindingOf(program) }))
    .filter(({ binding }) => !(binding ? UNBOUND : BOUND))
    .map(({ program, binding }) => {
      const sighting = binding ? undefined : programs.sightings.get(program);
      return {
        program,
        library: binding?.library ?? null,
        sinceMs: binding?.boundAtMs ?? sighting?.seenAtMs ?? null,
        changed: sighting?.file ?? null,
      };
    });
  if (data.length === 0) return { lines: [`No known program matches ${set}.`], data };
  const rows = data.map(({ program, library, sinceMs, changed }) => [
    program,
    library ? `bound to ${library}` : `not bound${changed ? `, and has changed ${changed}` : ''}`,
    sinceMs === null ? '' : formatTime(sinceMs),
  ]);
  return { lines: formatTable([['Program', 'State', 'Time'], ...rows]), data };
}

/** Writing it ages the files of that name, so they must be earlier reports of this kind. */
function reportOf({ node }: Context, { name, options }: Command): FileName {
  const report =
    options.REPORT?.value ?? parseFileName(name.slice(0, 4), globalsOf(node).reportSubvolume);
  const victim = withAged(report).find((file) => isForeign(node, file, REPORT_HEADING));
  if (victim) throw reportInUse(victim);
  return report;
}

/** Nothing if they are bound to that library already. */
function bindingFor(
  { node }: Context,
  programs: FilePattern,
  command: Command,
): Binding | undefined {
  const isBind = command.name === 'BIND PROGRAMS';
  const named = isBind ? command.options.GGSLIB : command.options.GGSSRL;
  const library = node.local(named?.value ?? parseFileName(isBind ? 'GGSLIB' : 'GGSSRL'));
  const earlier = node.files.ggslib.programs.bindingOf(programs as string as FileName);
  if (earlier?.library === library && !('FORCEBIND' in command.options)) return undefined;
  if (earlier && earlier.library !== library && !command.options.CHANGELIB) {
    throw new Fault('other-library', `${programs} is bound to ${earlier.library}`, {
      remedy: `Give CHANGELIB to bind it to ${library}.`,
    });
  }
  return { programs, library, boundAtMs: Date.now() };
}

/** Nothing if the operator backs out. */
async function namesAskedFor(context: Context): Promise<Name[] | undefined> {
  const names: Name[] = [];
  for (;;) {
    const line = await context.ask('Program or wildcard (GO binds them, EXIT cancels): ');
    if (line === undefined) {
      throw new Fault('not-confirmed', 'the list of programs ended without GO', {
        remedy: 'End it with GO, or name a file of programs with PARAMS.',
      });
    }
    for (const text of wordsOf(line)) {
      if (text === 'GO') return names;
      if (text === 'EXIT') return undefined;
      names.push({ text });
    }
  }
}

function namesInFile({ node }: Context, name: FileName): Name[] | undefined {
  const { shortName: file, text: whole } = parameterText(node, name);
  // Each of its words is about to be printed.
  if (withoutSecrets(whole) !== whole) {
    throw new Fault('secret-file', `${name} holds a password, and is no list of programs`, {
      remedy: 'Name another file with PARAMS.',
    });
  }
  const names = whole
    .split('\n')
    .flatMap((line, index) =>
      wordsOf(line).map((text) => ({ text, place: { file, line: index + 1 } })),
    );
  const end = names.findIndex(({ text }) => text === 'GO' || text === 'EXIT');
  if (end < 0) return names;
  return names[end]?.text === 'GO' ? names.slice(0, end) : undefined;
}

function wordsOf(line: string): string[] {
  return (
    line
      .toUpperCase()
      .replace(/--.*|^\s*COMMENT\s.*/, '')
      .match(/[^\s,;]+/g) ?? []
  );
}
