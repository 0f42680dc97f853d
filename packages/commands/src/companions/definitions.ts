// ADD, ALTER and DELETE, for Syncfile and Coordinator.
import { Fault } from '@trailgate/diagnostics';
import { hasWildcard, parseFileName, type GroupName } from '@trailgate/layouts';
import {
  Companions,
  confirm,
  everyGroup,
  titleOf,
  type Companion,
  type CompanionProgram,
} from '@trailgate/runtime';
import type { Context, Outcome } from '../context.ts';
import { attributesOf, type AttributeOptions } from '../group-attributes.ts';
import { nameInUse, requireFittingName, requireStopped } from '../group-definitions.ts';
import { forEachCompanion, selectCompanions, type Addressed } from './selection.ts';

interface Definition {
  readonly program: CompanionProgram;
  readonly group: GroupName;
  readonly options: AttributeOptions;
}

export function addCompanion(context: Context, command: Definition): Outcome {
  const { node } = context;
  const { program, group: name } = command;
  requireFittingName(context, { name });
  node.control.write(() => {
    const existing = everyGroup(node).find((each) => each.name === name);
    if (existing) throw nameInUse(existing);
    new Companions(node).put(companionOf(context, command));
  });
  return { lines: [`${titleOf({ program, name })} added.`] };
}

export function alterCompanions(
  context: Context,
  command: Addressed & Pick<Definition, 'options'>,
): Promise<Outcome> {
  const { node } = context;
  return forEachCompanion(context, command, (group) => {
    node.control.write(() => {
      requireStopped(context, group);
      new Companions(node).put(companionOf(context, { ...command, group: group.name }, group));
    });
    return `${titleOf(group)} altered.`;
  });
}

export async function deleteCompanions(
  context: Context,
  command: Addressed & { readonly options: { readonly '!'?: unknown } },
): Promise<Outcome> {
  const { node, runs } = context;
  const selected = selectCompanions(context, command);
  if (hasWildcard(command.group) && selected.length > 0 && !command.options['!']) {
    const question = `Delete ${selected.map(titleOf).join(', ')}?`;
    if (!(await confirm(context, question))) return { lines: ['Nothing is deleted.'] };
  }
  return forEachCompanion(context, command, (group) => {
    node.control.write(() => {
      requireStopped(context, group);
      new Companions(node).remove(group);
      runs.remove(titleOf(group));
    });
    return `${titleOf(group)} deleted.`;
  });
}

function companionOf(context: Context, command: Definition, current?: Companion): Companion {
  const { program } = command;
  const installed = parseFileName(program === 'SYNCFILE' ? 'SYNCFILE' : 'COORD');
  const { exitProgram = installed, ...attributes } = attributesOf(context, command, current);
  if (exitProgram === installed) return { ...attributes, program };
  throw new Fault('no-object', `${program} takes no user exit, and runs only as installed`, {
    place: exitProgram,
    remedy: `Leave out PROGRAM, or name ${installed}.`,
  });
}
