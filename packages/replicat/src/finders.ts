// How the records of a target are known: whose SYSKEYs they have, and what finds one again.
import { didYouMean, Fault } from '@trailgate/diagnostics';
import { keyColumns, type ByteRange, type Column } from '@trailgate/layouts';
import type { RecordMap } from '@trailgate/mapping';
import type { AlternateKeyDefinition, FileDefinition } from '@trailgate/nsk-emulator';
import type { MapEntry } from '@trailgate/params';
import type { RecordDefinition } from '@trailgate/trail-format';
import { makesHistory } from './conversions.ts';
import type { Finder } from './target.ts';

export interface Pairing {
  readonly entry: MapEntry;
  readonly source: RecordDefinition;
  readonly file: FileDefinition;
  readonly map: RecordMap;
}

/** Whether the target numbers its new records itself, so that the source's SYSKEYs mean nothing. */
export function numbersItself({ entry, file }: Pairing): boolean {
  const { ENTRYSEQUPDATES, FORCEUSESYSKEY } = entry.settings;
  if (file.type === 'entry-sequenced' && ENTRYSEQUPDATES?.options.NOEXACTKEY) return true;
  return makesHistory(entry) || (FORCEUSESYSKEY && file.type === 'relative' && !file.sql);
}

/** @param handlesCollisions as things stand, which SEND and the first commit of a run can change */
export function finderOf(pairing: Pairing, handlesCollisions: () => boolean): Finder {
  const { entry, source, file, map } = pairing;
  if (map.keyColumns) {
    const [isHistory, isWorthIt] = [makesHistory(entry), isWorthChecking(pairing, map.keyColumns)];
    return {
      by: 'columns',
      columns: map.keyColumns,
      get checksInserts() {
        return !isHistory && (isWorthIt || handlesCollisions());
      },
    };
  }
  const index = namedIndex(pairing);
  if (index) return byIndex(file, index);
  if (file.key && !file.hasSyskey) return { by: 'key' };

  const unique = file.alternateKeys.find((key) => key.unique && !key.noUpdate);
  const hasSyskeys = map.setsSyskey || (source.hasSyskey === true && !numbersItself(pairing));
  // SQL prefers another path into an entry-sequenced table, where there is one.
  const prefersIndex =
    file.sql && file.type === 'entry-sequenced' && !entry.settings.FORCEUSESYSKEY;
  if (file.hasSyskey && hasSyskeys && !(unique && prefersIndex)) return { by: 'key' };
  return unique ? byIndex(file, unique) : { by: 'image' };
}

/** With no key to go by, each check for a duplicate reads the whole file, so it must be asked for. */
function isWorthChecking({ entry, file }: Pairing, columns: readonly Column[]): boolean {
  const { CHECKUNIQUEKEY, OVERRIDEDUPS } = entry.settings;
  const keyStarts = [file.key, ...file.alternateKeys.map(({ ranges }) => ranges[0])];
  const isIndexed = columns.some(({ offset }) => keyStarts.some((key) => key?.offset === offset));
  return isIndexed || CHECKUNIQUEKEY || OVERRIDEDUPS;
}

function namedIndex({ entry, file }: Pairing): AlternateKeyDefinition | undefined {
  const { USEALTKEY } = entry.options;
  if (!USEALTKEY) return undefined;
  const index = file.alternateKeys.find(({ name }) => name === USEALTKEY.value);
  if (index) return index;
  const names = file.alternateKeys.map(({ name }) => name);
  throw new Fault('bad-map', `${file.name} has no alternate key "${USEALTKEY.value}"`, {
    place: USEALTKEY.place,
    remedy: didYouMean(USEALTKEY.value, names) ?? `It has ${names.join(', ') || 'none'}.`,
  });
}

/** The file itself refuses a duplicate of a unique key. */
function byIndex({ layout }: FileDefinition, { name, ranges }: AlternateKeyDefinition): Finder {
  const asText = (range: ByteRange): Column => {
    const field = { name, ...range, type: { kind: 'text' } } as const;
    return { name, ...range, field, path: [] };
  };
  const columns = ranges.flatMap((range) => {
    const fields = layout ? keyColumns(layout, range) : [];
    return fields.length > 0 ? fields : asText(range);
  });
  return { by: 'columns', columns, checksInserts: false };
}
