import type { TrailName } from '@trailgate/layouts';
import type { Context } from '../context.ts';
import { Remotes } from '../outputs/remotes.ts';
import { sectionsOf } from '../outputs/sections.ts';
import { refusal } from '../refusal.ts';
import { Discards } from './discards.ts';
import { EntryFiles } from './entry-files.ts';
import { Selection } from './selection.ts';
import { Versions } from './versions.ts';

/** What an Extract takes for one of its trails. Nothing is opened or written. */
export function selectionFor(context: Context, trail: TrailName): Selection {
  const section = sectionsOf(context, new Remotes(context)).find(({ name }) => name === trail);
  if (!section) throw refusal(`its parameters do not name ${trail}`, 'Add the trail to them.');
  const shared = { context, discards: new Discards(context), versions: new Versions(context) };
  return new Selection(trail, new EntryFiles(section, context), shared);
}
