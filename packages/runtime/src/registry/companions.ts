import { didYouMean, Fault } from '@trailgate/diagnostics';
import type { Collection, Node } from '@trailgate/nsk-emulator';
import type { Launch } from '../daemon/launch.ts';
import { titleOf, type Group } from './group.ts';
import { Groups } from './groups.ts';

export type CompanionProgram = 'SYNCFILE' | 'COORDINATOR';

/** A group that is no Extract or Replicat: it has parameters and a report, and no source. */
export interface Companion extends Pick<
  Group,
  'name' | 'parameterFile' | 'reportFile' | 'description' | 'placement'
> {
  readonly program: CompanionProgram;
}

/** The Syncfile and Coordinator groups of a node. */
export class Companions {
  private readonly groups: Collection<Companion>;

  constructor(private readonly node: Node) {
    this.groups = node.control.documents.collection('companion');
  }

  all(program?: CompanionProgram): Companion[] {
    this.node.control.refresh();
    return this.groups.all().filter((group) => group.program === (program ?? group.program));
  }

  get(name: string, program: CompanionProgram): Companion {
    const all = this.all(program);
    const group = all.find((each) => each.name === name);
    if (group) return group;
    const known = all.map((each) => each.name);
    throw new Fault('no-group', `${program} ${name} does not exist`, {
      remedy: didYouMean(name, known) ?? `Add it with ADD ${program}.`,
    });
  }

  /** Call it while writing. */
  put(group: Companion): void {
    this.groups.put(group.name, group);
  }

  /** With all that it has kept. Call it while writing. */
  remove({ name }: Companion): void {
    this.node.control.documents.collection(`kept-by ${name}`).clear();
    this.groups.remove(name);
  }

  /** Where a group keeps one kind of thing from run to run. */
  keptBy<T>({ name }: Companion, kind: string): Collection<T> {
    return this.node.control.documents.collection(`kept-by ${name}/${kind}`);
  }
}

/** Groups of every program. They share one set of names, files and process names. */
export function everyGroup(node: Node): (Group | Companion)[] {
  return [...new Groups(node).all(), ...new Companions(node).all()];
}

/** A group's start at an operator's wish, by START or by AUTOSTART. */
export function groupLaunch(group: Group | Companion): Launch {
  return {
    id: titleOf(group),
    program: `gg-${group.program.toLowerCase()}`,
    args: ['--group', group.name],
    name: group.placement?.process,
    startedBy: 'operator',
    retriesAtMs: [],
  };
}
