import { Fault, type Place } from '@trailgate/diagnostics';
import type { FileName } from '@trailgate/layouts';
import type { FileDefinition, Node } from '@trailgate/nsk-emulator';
import { NO_EFFECT, Passage, Scanner } from '@trailgate/params';
import type { Reply } from '@trailgate/runtime';
import { duplicateOptions, type DuplicateOptions } from '../fup/duplicate-options.ts';
import { alterableOf, settingsOf } from '../fup/settings.ts';
import type { Disk, Disks } from './disks.ts';
import { CHANGED_MEANWHILE } from './originals.ts';
import { ifExistsOf } from './replacing.ts';

type Attributes = NonNullable<Reply<'open-original'>['attributes']>;

export interface Copied {
  /** Nothing for a text file. */
  readonly records: number | undefined;
  readonly sizeBytes: number;
  /** The time of the source's last change that the copy holds. */
  readonly modifiedAtMs: number;
}

export interface Duplication {
  readonly source: FileName;
  readonly target: FileName;
  readonly options: DuplicateOptions;
}

const READ_ATTEMPTS = 3;

/** Reads what may follow the two names of FUP DUP. To check them needs no node. */
export function parseDuplicateOptions(
  node: Node | undefined,
  { value: text, place }: { value: string; place: Place },
  note: (remark: Fault) => void,
): DuplicateOptions {
  const remark = (each: Fault): void => {
    if (each.code !== NO_EFFECT) throw each;
    note(each);
  };
  const scanner = new Scanner(Passage.of(text, place), { subject: 'FUP DUP', remark });
  const options = duplicateOptions({ node }).read(scanner);
  scanner.expectEnd();
  return options;
}

/** Does as FUP DUP, between any two nodes. The target is replaced whole, or if this throws not at all. */
export async function copyFile(disks: Disks, duplication: Duplication): Promise<Copied> {
  const [from, to] = [await disks.of(duplication.source), await disks.of(duplication.target)];
  for (let attempt = 1; ; attempt++) {
    try {
      return await transfer(from, to, duplication);
    } catch (error) {
      // A disk that cannot be told drops its draft when its link closes.
      await Promise.allSettled([from, to].map((disk) => disk.request('drop-copy', {})));
      const isPassing = error instanceof Fault && error.code === CHANGED_MEANWHILE;
      if (!isPassing || attempt === READ_ATTEMPTS) throw error;
    }
  }
}

async function transfer(
  from: Disk,
  to: Disk,
  { source, target, options }: Duplication,
): Promise<Copied> {
  const { attributes, mode, modifiedAtMs } = await from.request('open-original', { name: source });
  await to.request('begin-copy', {
    name: target,
    attributes: attributes && repartitioned(attributes, options),
    mode,
    ifExists: ifExistsOf(options),
    keepsSecurity: options.SAVEALL !== undefined,
  });
  let [records, sizeBytes] = [0, 0];
  const read = (): Promise<Reply<'read-original'>> => from.request('read-original', {});
  for (let part = await read(); part.records.length > 0;) {
    records += part.records.length;
    for (const { length } of part.records) sizeBytes += length;
    [, part] = await Promise.all([to.request('write-copy', part), read()]);
  }
  const keepsTime = options.SAVEALL ?? options.SOURCEDATE;
  await to.request('finish-copy', keepsTime ? { modifiedAtMs } : {});
  return { records: attributes && records, sizeBytes, modifiedAtMs };
}

function repartitioned(attributes: Attributes, { PART }: DuplicateOptions): Attributes {
  if (PART.length === 0) return attributes;
  const settings = PART.reduce(
    (soFar, { value }) => value(soFar),
    settingsOf(attributes as unknown as FileDefinition),
  );
  const { partitions = [], capacityBytes } = alterableOf(settings);
  return { ...attributes, partitions: [...partitions], capacityBytes };
}
