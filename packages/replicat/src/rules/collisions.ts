import { sameValues } from '@trailgate/layouts';
import type { Edit } from '@trailgate/trail-format';
import type { Controls } from '../controls.ts';
import { collisionOf, isDuplicate, type Next, type Rule, type Write } from './rule.ts';

/** HANDLECOLLISIONS, OVERRIDEDUPS and INSERTMISSINGUPDATES. */
export function collisionRule(controls: Controls): Rule {
  return {
    isEager: false,
    handlesCollisions: (route) => controls.handlesCollisions(route),
    async apply(write, next, delivery) {
      const collision = await collisionOf(write, next);
      if (!collision) return;
      const handlesAll = controls.handlesCollisions(write.route);
      const mend = isDuplicate(collision) ? mendDuplicate : mendMissing;
      if (!(await mend(write, next, handlesAll))) throw collision;
      delivery.count(write, 'collision');
    },
  };
}

async function mendDuplicate(write: Write, next: Next, handlesAll: boolean): Promise<boolean> {
  const { route, edit } = write;
  if (!handlesAll && !route.entry.settings.OVERRIDEDUPS) return false;
  if (edit.op !== 'insert' && !movesRecord(write)) return false;
  // If it was an alternate key that clashed, there is nothing here to overwrite.
  if (route.finder.by === 'key' && route.file.hasSyskey && !edit.syskey) return false;
  const forced = (edit: Edit): Write => ({ ...write, edit, overwrites: true });
  if (await collisionOf(forced({ ...edit, op: 'update', before: undefined }), next)) return false;
  if (edit.before) await next(forced({ op: 'delete', image: edit.before }));
  return true;
}

async function mendMissing(write: Write, next: Next, handlesAll: boolean): Promise<boolean> {
  const { route, edit } = write;
  // A load that ran beside the change may have met the record under neither of its keys.
  const inserts = route.entry.settings.INSERTMISSINGUPDATES || (handlesAll && movesRecord(write));
  const insertion = edit.op === 'update' && inserts && route.insertionOf(write);
  if (!insertion) return handlesAll;
  const inserting = { ...write, edit: insertion };
  const duplicate = await collisionOf(inserting, next);
  if (duplicate && !(await mendDuplicate(inserting, next, handlesAll))) throw duplicate;
  return true;
}

function movesRecord({ route: { file, finder }, edit: { before, image } }: Write): boolean {
  const identity =
    finder.by === 'columns' ? finder.columns : file.key && !file.hasSyskey && [file.key];
  return before !== undefined && !!identity && !sameValues(file.layout, before, image, identity);
}
