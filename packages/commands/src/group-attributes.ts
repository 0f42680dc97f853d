import { Fault } from '@trailgate/diagnostics';
import type { CommandOf } from '@trailgate/params';
import { everyGroup, titleOf, type Group } from '@trailgate/runtime';
import type { Context } from './context.ts';
import { groupFiles } from './group-files.ts';

type Attributes = Pick<
  Group,
  'name' | 'parameterFile' | 'reportFile' | 'description' | 'exitProgram' | 'placement'
>;

export type AttributeOptions = CommandOf<'ADD SYNCFILE'>['options'];

/** What ADD and ALTER set that has no bearing on a position. `current` gives what is left out. */
export function attributesOf(
  context: Context,
  command: { readonly group: Group['name']; readonly options: AttributeOptions },
  current?: Attributes,
): Attributes {
  const { DESC, PROGRAM, CPU, BACKUPCPU, PRI, PROCESS } = command.options;
  if (PROCESS) requireFree(context, PROCESS.value, command.group);
  return {
    name: command.group,
    ...groupFiles(context, command, current),
    description: DESC?.value ?? current?.description,
    exitProgram: PROGRAM ? context.node.local(PROGRAM.value) : current?.exitProgram,
    placement: {
      cpu: CPU?.value ?? current?.placement?.cpu,
      backupCpu: BACKUPCPU?.value ?? current?.placement?.backupCpu,
      priority: PRI?.value ?? current?.placement?.priority,
      process: PROCESS?.value ?? current?.placement?.process,
    },
  };
}

function requireFree({ node }: Context, process: string, name: string): void {
  const owner = everyGroup(node).find((each) => each.placement?.process === process);
  if (!owner || owner.name === name) return;
  throw new Fault('process-in-use', `${process} is the process name of ${titleOf(owner)}`, {
    remedy: 'Choose another with PROCESS.',
  });
}
