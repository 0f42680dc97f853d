import type { FileName } from '@trailgate/layouts';
import { Safeguard, titleOf } from '@trailgate/runtime';
import type { LoadNotice } from '@trailgate/trail-format';
import type { Context } from '../../context.ts';
import type { CompiledEntry } from '../../selection/compiled-entry.ts';
import type { EntryFiles } from '../../selection/entry-files.ts';

/** The news of a load goes where the file's records do, and under their name. */
export function loadNoticesOf(
  load: LoadNotice,
  entries: readonly CompiledEntry[],
  files: EntryFiles,
  context: Context,
): LoadNotice[] {
  const safeguard = new Safeguard(context, files.entries);
  const reasonNotToEmpty = ({ entry, map }: CompiledEntry): string | undefined => {
    const { name } = files.viewOf(entry)?.definition ?? load.definition;
    return safeguard.reasonNotToEmpty(entry, name as FileName, map.target.name as FileName);
  };
  // Any other would empty a target that then gets none of the rows.
  const inserting = entries.filter(({ entry }) => entry.settings.GETINSERTS);
  const targets = new Map(inserting.map(({ map: { target } }) => [target.name, target]));
  return Array.from(targets, ([name, definition]): LoadNotice => {
    const feeders = inserting.filter(({ map }) => map.target.name === name);
    if (feeders.some(({ entry }) => entry.options.AUTOTRUNCATE))
      return { kind: 'load', definition, replaces: true };
    const reason = load.replaces && feeders.map(reasonNotToEmpty).find(Boolean);
    if (!reason) return { ...load, definition };
    context.journal.print([`The load does not ask for ${name} to be emptied: ${reason}.`]);
    const reasonToSpare = `in ${titleOf(context.group)}, ${reason}`;
    return { ...load, definition, replaces: false, reasonToSpare };
  });
}
