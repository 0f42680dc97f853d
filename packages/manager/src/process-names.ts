import {
  everyGroup,
  globalsOf,
  isCollector,
  isTask,
  titleOf,
  type Companion,
  type Group,
  type Run,
} from '@trailgate/runtime';
import type { Office } from './office.ts';

const OWN_LETTERS = { EXTRACT: 'E', REPLICAT: 'R', COLLECTOR: 'S', COORDINATOR: 'C' };
/** All but those of Coordinator, Extract, Logger, Replicat, Collector and Manager. */
const SPARE_CHARACTERS = [...'ABDFHIJKNOPQTUVWXYZ0123456789'];
const NUMBERS = Array.from({ length: 100 }, (_, number) => String(number).padStart(2, '0'));

/** Gives each child that has none a Guardian name, such as `$GGE00`. A restart keeps it. */
export function nameChildren(office: Office, children: readonly Run[]): void {
  const { node, runs, settings } = office;
  const nameless = children.filter(({ name }) => name === undefined);
  if (nameless.length === 0) return;
  const spare = SPARE_CHARACTERS.filter((each) => !settings.excludedSuffixes.includes(each));
  const { prefix } = globalsOf(node);
  node.control.write(() => {
    const all = everyGroup(node);
    for (const run of nameless) {
      const group = all.find((each) => titleOf(each) === run.id);
      const taken = new Set([
        ...runs.all().map(({ name }) => name),
        ...all.map(({ placement }) => placement?.process),
      ]);
      const free = [...ownLetterOf(run, group), ...spare]
        .flatMap((first) => NUMBERS.map((number) => prefix + first + number))
        .find((name) => !taken.has(name));
      const name = group?.placement?.process ?? free;
      if (name) runs.update(run.id, run.process, { name });
    }
  });
}

/** A task has none, nor has Syncfile. */
function ownLetterOf(run: Run, group: Group | Companion | undefined): string[] {
  if (isCollector(run)) return [OWN_LETTERS.COLLECTOR];
  if (!group || group.program === 'SYNCFILE' || ('source' in group && isTask(group))) return [];
  return [OWN_LETTERS[group.program]];
}
