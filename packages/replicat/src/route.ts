import { hasTail, patchedRow } from '@trailgate/layouts';
import { mappingFault, type Handling, type LastError, type RecordMap } from '@trailgate/mapping';
import { patched, type FileDefinition } from '@trailgate/nsk-emulator';
import type { MapEntry } from '@trailgate/params';
import type { Edit, TrailChange } from '@trailgate/trail-format';
import { conversionOf, type Conversion } from './conversions.ts';
import { finderOf, numbersItself, type Pairing } from './finders.ts';
import type { Rule, Write } from './rules/rule.ts';
import type { Destination, Finder } from './target.ts';

/** One MAP entry, as it takes the changes of one source to one target. */
export class Route implements Destination {
  readonly entry: MapEntry;
  readonly file: FileDefinition;
  readonly map: RecordMap;
  readonly finder: Finder;
  /** What the report counts its records under. */
  readonly label: string;
  /** What a write goes through on its way to the target, outermost first. */
  readonly rules: readonly Rule[];
  /** Its writes cannot wait in a queue: a rule must see each, or it looks at the target. */
  readonly isEager: boolean;
  /** The EXCEPTIONSONLY entries that follow it. */
  readonly exceptions: Route[] = [];
  readonly convert: Conversion;
  private readonly dropsSyskeys: boolean;

  constructor(pairing: Pairing, rules: readonly Rule[]) {
    ({ entry: this.entry, file: this.file, map: this.map } = pairing);
    this.finder = finderOf(pairing, () => rules.some((rule) => rule.handlesCollisions?.(this)));
    this.label = `From ${pairing.source.name} to ${this.file.name}`;
    this.rules = rules;
    this.isEager = this.map.queries !== undefined || rules.some(({ isEager }) => isEager);
    this.convert = conversionOf(this.entry);
    this.dropsSyskeys = numbersItself(pairing) && !this.map.setsSyskey;
  }

  /** The writes that a change makes here, if any. Throws a Fault if it cannot be mapped. */
  plan(change: TrailChange, error?: LastError): Write[] {
    const writes: Write[] = [];
    for (const converted of this.convert(change)) {
      const handling = error ? { ...converted, error } : converted;
      const edit = this.edit(change, handling);
      if (edit) writes.push({ route: this, change, edit, handling });
    }
    return writes;
  }

  /** The write for one record of a change, once its queries have given their answers. */
  writeOf(change: TrailChange, handling: Handling): Write | undefined {
    const edit = this.edit(change, handling);
    return edit && { route: this, change, edit, handling };
  }

  /** The insert of an update's record, if the update holds all of it. No query runs again. */
  insertionOf({ change, edit, handling, isFromExit }: Write): Edit | undefined {
    const mapped = change.present ? undefined : this.edit(change, { ...handling, op: 'insert' });
    if (!mapped || !isFromExit) return mapped;
    const { layout } = this.file;
    const image =
      layout && hasTail(layout)
        ? patchedRow(layout, mapped.image, edit.image)
        : edit.present
          ? patched(mapped.image, edit.image, edit.present)
          : edit.image;
    return { op: 'insert', image, syskey: edit.syskey };
  }

  private edit(change: TrailChange, handling: Handling | undefined): Edit | undefined {
    const edit = this.map.apply(change, change.transaction, handling);
    if (edit?.op === 'insert' && edit.present) {
      const remedy = 'Give the MAP a COLMAP, so that the other columns get their defaults.';
      throw mappingFault(
        'it holds only part of a record, so it cannot be inserted',
        undefined,
        remedy,
      );
    }
    return edit?.syskey && this.dropsSyskeys ? { ...edit, syskey: undefined } : edit;
  }
}
