import type { Fault } from '@trailgate/diagnostics';
import {
  hasWildcard,
  matchesWildcard,
  nameParts,
  nodeOf,
  parseFileName,
  starredPart,
  withoutNode,
  type FileName,
} from '@trailgate/layouts';
import { FileError, type Catalog } from '@trailgate/nsk-emulator';
import type { MapEntry } from '@trailgate/params';
import type { AlternateKeyAttributes, FileAttributes, Partition } from '@trailgate/trail-format';
import type { Maps } from '../maps.ts';

interface Setting {
  readonly entry: MapEntry;
  readonly target: FileName;
  readonly maps: Maps;
  readonly catalog: Catalog;
  /** OPENWARNINGS: throws the fault, or lets the target go without what it `lacked`. */
  readonly unavailable: (fault: Fault, lacked: string) => void;
}

/** Where the partitions and alternate key files of a source go on this node, for one target. */
export class Placement {
  constructor(private readonly setting: Setting) {}

  /** The keys of one that has no place fall to the partition before it. */
  partitionsOf({ name, partitions = [] }: FileAttributes): Partition[] {
    const { target, catalog, unavailable } = this.setting;
    const { volume: primary, subvolume, file } = nameParts(target);
    const volumes = new Set([primary]);
    return partitions.flatMap((partition) => {
      const volume = this.volumeFor(
        withoutNode(partition.volume),
        nodeOf(partition.volume) ?? nodeOf(name) ?? '',
      );
      const place = parseFileName(`${volume}.${subvolume}.${file}`);
      const hasNoRoom =
        volumes.has(volume) ||
        catalog.find(place) ||
        (catalog.primaryOf(place) ?? target) !== target;
      volumes.add(volume);
      if (!hasNoRoom) return { ...partition, volume };
      const remedy = `That name is taken. Give ${partition.volume} another volume with PARTMAP.`;
      unavailable(new FileError(3, place, remedy), `the source's partition on ${partition.volume}`);
      return [];
    });
  }

  /** A key that has no place is left out altogether, so that nobody reads by a wrong index. */
  keysOf(source: FileAttributes): AlternateKeyAttributes[] {
    const { catalog, unavailable } = this.setting;
    return (source.alternateKeys ?? []).flatMap((key) => {
      const original = source.sql ? (key.name as FileName) : key.file;
      if (!original) return key;
      const file = this.fileFor(original);
      if (file && !isTaken(file, catalog))
        return source.sql ? { ...key, name: file } : { ...key, file };
      const remedy = file
        ? 'That name is taken. Give it another with a MAP.'
        : 'Give it a MAP, or give that of its file UNMAPPEDALTFILECREATES.';
      unavailable(new FileError(4, file ?? original, remedy), `alternate key "${key.name}"`);
      return [];
    });
  }

  /** What the target calls a key of the source. An index of a table is named as a file is. */
  nameOf({ name }: AlternateKeyAttributes, source: FileAttributes): string | undefined {
    return source.sql ? this.fileFor(name as FileName) : name;
  }

  private fileFor(original: FileName): FileName | undefined {
    const { entry, target, maps } = this.setting;
    const entries = maps.mirrorsOf(original);
    const mapped = (entries.includes(entry) ? [entry, ...entries] : entries)
      .map((each) => maps.targetOf(each, original))
      .find((name) => name !== target);
    const choice = entry.options.UNMAPPEDALTFILECREATES?.value;
    if (mapped || !choice) return mapped;
    const { volume } = nameParts(choice === 'PRIMARYVOL' ? target : original);
    return parseFileName(`${volume}.${nameParts(target).subvolume}.${nameParts(original).file}`);
  }

  /** PARTMAP. A rule that names the volume outranks a wildcard, and then a later one an earlier. */
  private volumeFor(volume: string, node: string): string {
    const { settings, options } = this.setting.entry;
    const rules = [...settings.PARTMAP, ...options.PARTMAP.map(({ value }) => value)].filter(
      ({ from }) =>
        matchesWildcard(nodeOf(from) ?? '*', node) && matchesWildcard(withoutNode(from), volume),
    );
    const rule = rules.findLast(({ from }) => !hasWildcard(withoutNode(from))) ?? rules.at(-1);
    if (!rule) return volume;
    const bare = (name: string): string => withoutNode(name).replace('$', '');
    const starred = starredPart(bare(rule.from), bare(volume)) ?? bare(volume);
    return `$${bare(rule.to).replace('*', starred)}`;
  }
}

/** By a file, or by the index of a table. */
export function isTaken(name: FileName, catalog: Catalog): boolean {
  return catalog
    .all()
    .some((file) => file.name === name || file.alternateKeys.some((key) => key.name === name));
}
