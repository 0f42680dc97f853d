// Which files a LOAD comes to.
import { matchesFile, type FileName, type FilePattern } from '@trailgate/layouts';
import type { Origin } from '@trailgate/nsk-emulator';
import type { RecordDefinition } from '@trailgate/trail-format';
import type { Output } from '../../outputs/output.ts';

const ORIGINS: readonly Origin[] = ['application', 'replicat'];

/** Whose changes of the file the entries take, if they take any. */
export function originTaken(
  definition: RecordDefinition,
  outputs: readonly Output[],
): Origin | undefined {
  return ORIGINS.find((origin) => targetsOf(definition, origin, outputs).length > 0);
}

/** A load empties its targets, so a file that shares one with a named file is loaded too. */
export function chosenForLoad<File extends { readonly definition: RecordDefinition }>(
  patterns: readonly FilePattern[],
  files: readonly File[],
  outputs: readonly Output[],
): (File & { readonly origin: Origin })[] {
  const candidates = files.flatMap((file) => {
    const origin = originTaken(file.definition, outputs);
    return origin
      ? [{ ...file, origin, targets: targetsOf(file.definition, origin, outputs) }]
      : [];
  });
  const chosen = new Set(
    candidates.filter(({ definition }) =>
      patterns.some((each) => matchesFile(each, definition.name as FileName)),
    ),
  );
  for (const { targets } of chosen) {
    for (const other of candidates)
      if (other.targets.some((each) => targets.includes(each))) chosen.add(other);
  }
  return candidates.filter((each) => chosen.has(each));
}

/** Each output and name that its records go to. */
function targetsOf(
  definition: RecordDefinition,
  origin: Origin,
  outputs: readonly Output[],
): string[] {
  return outputs.flatMap(({ options: { name, selection } }) =>
    selection
      .routesOf(definition, origin)
      .flatMap((route) => route.alternatives.map(({ map }) => `${name} ${map.target.name}`)),
  );
}
