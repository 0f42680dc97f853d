import { hasTail, sameValues } from '@trailgate/layouts';
import { sameBytes, type RecordMap } from '@trailgate/mapping';
import type { FileEntry } from '@trailgate/params';
import type { Change, Edit } from '@trailgate/trail-format';
import type { Context } from '../context.ts';
import { feedOf, writtenAbove } from './feed.ts';

/** Which sides of an update the trail gets. */
export class UpdateImages {
  private readonly wantsBefore: boolean;
  private readonly wantsAfter: boolean;
  /** In a file, an update leaves the key alone. In a trail, an earlier map may have changed it. */
  private readonly keysMayMove: boolean;

  /** @param isKeylessView nothing but its old contents tells which row of the view is meant */
  constructor(
    entry: FileEntry,
    private readonly map: RecordMap,
    private readonly isKeylessView: boolean,
    context: Context,
  ) {
    const { settings, options } = entry;
    const isPump = feedOf(context) === 'trail';
    const passesOn = isPump && !writtenAbove(entry, 'GETUPDATEBEFORES', context);
    this.wantsBefore = passesOn || settings.GETUPDATEBEFORES || !!options.GETBEFORECOLS;
    this.wantsAfter = settings.GETUPDATEAFTERS;
    this.keysMayMove = isPump;
  }

  get alwaysKeepsBefore(): boolean {
    return this.wantsBefore || this.isKeylessView;
  }

  /** Nothing if it gets neither. */
  of(change: Change, edit: Edit): Pick<Edit, 'before' | 'present'> | undefined {
    const { before, present } = edit;
    if (!this.wantsAfter || (before && present?.length === 0 && !this.isKeylessView)) {
      return this.wantsBefore && before ? { before, present: [] } : undefined;
    }
    return this.wantsBefore || this.needsBefore(change, edit) ? edit : { present };
  }

  /** Whether a reader must find the record by what it was. */
  needsBefore(change: Change, edit: Edit): boolean {
    if (!change.before || !edit.before) return false;
    if (this.isKeylessView) return true;
    const { keyColumns, target, layouts } = this.map;
    // PostgreSQL logs the old row only when a reader may need it: see REPLICA IDENTITY.
    if (layouts.source && hasTail(layouts.source)) return true;
    if (keyColumns && !sameBytes(change.before, change.image, keyColumns)) return true;
    const mayHaveMoved = edit !== change || this.keysMayMove;
    return (
      mayHaveMoved &&
      !!target.key &&
      !sameValues(target.layout, edit.before, edit.image, [target.key])
    );
  }
}
