// The options of SET, CREATE and ALTER. Each is read into the change that it makes.
import { Fault } from '@trailgate/diagnostics';
import { LIMITS, nodeOf } from '@trailgate/layouts';
import { FileError, type Node } from '@trailgate/nsk-emulator';
import {
  bracketed,
  choice,
  convert,
  DIGIT,
  either,
  fields,
  fileCode,
  flag,
  inert,
  integer,
  list,
  matching,
  meaning,
  oneOf,
  optional,
  options,
  parenthesized,
  planned,
  quoted,
  repeatable,
  required,
  shownAs,
  volumeName,
  type Syntax,
} from '@trailgate/params';
import { enscribe, getFile } from '../disk-files.ts';
import type { Session } from '../session.ts';
import { byte, extentSizes, keyValue } from './values.ts';
import { DEFAULT_EXTENTS, settingsOf, type Settings } from './settings.ts';

export type Edit = (settings: Settings) => Settings;
type EditOptions = Readonly<Record<string, Syntax<Edit>>>;

const MOST_EXTENTS = 978;
const offset = integer('offset', 0, LIMITS.recordBytes);
const fileNumber = integer('file number', 0, 255);
export const specifier = quoted('key specifier');

const TYPES = meaning({
  U: 'unstructured',
  R: 'relative',
  E: 'entry-sequenced',
  K: 'key-sequenced',
} as const);
const TYPE_NUMBERS = ['unstructured', 'relative', 'entry-sequenced', 'key-sequenced'] as const;
const typeNumber = convert(integer('type', 0, 3), (number) => TYPE_NUMBERS[number]);

/** These tune a disk process, which there is none of here. */
const TUNING_SWITCHES = [
  ...['BUFFERED', 'COMPRESS', 'DCOMPRESS', 'ICOMPRESS'],
  ...['REFRESH', 'SERIALWRITES', 'VERIFIEDWRITES', 'ODDUNSTR'],
];
const TUNING_NUMBERS = ['BLOCK', 'IBLOCK', 'BUFFERSIZE', 'FORMAT'];

function edit<T>(
  syntax: Syntax<T>,
  change: (value: T, settings: Settings) => Partial<Settings>,
): Syntax<Edit> {
  return convert(syntax, (value) => (settings) => ({ ...settings, ...change(value, settings) }));
}

function tuning(names: readonly string[], syntax: Syntax): EditOptions {
  return Object.fromEntries(names.map((name) => [name, inert(edit(syntax, () => ({})))]));
}

function switches(isOn: boolean): EditOptions {
  return {
    AUDIT: edit(flag, () => ({ audited: isOn })),
    AUDITCOMPRESS: edit(flag, () => ({ auditCompress: isOn })),
    ...tuning(TUNING_SWITCHES, flag),
  };
}

function negations(more: EditOptions = {}): Syntax<Edit> {
  const negated = choice({
    EXT: edit(flag, () => ({ extents: undefined })),
    LAYOUT: edit(flag, () => ({ layout: undefined, layoutKey: undefined })),
    ...more,
    ...switches(false),
  });
  return convert(negated, ({ value }) => value);
}

/** Any number of the options, which take effect from left to right. */
function edits(shape: EditOptions): Syntax<Edit> {
  const all = convert(
    optional(list(choice(shape))),
    (given = []): Edit =>
      (settings) =>
        given.reduce((soFar, { value }) => value(soFar), settings),
  );
  return { ...all, options: shape };
}

const keyOptions = options({
  KEYOFF: offset,
  KEYLEN: required(integer('length', 1)),
  FILE: fileNumber,
  UNIQUE: flag,
  NULL: byte,
  UPDATE: flag,
  INSERTIONORDER: planned(flag),
  NO: repeatable(oneOf('UNIQUE', 'NULL', 'UPDATE', 'INSERTIONORDER')),
});

const alternateKey = edit(
  parenthesized(fields({ name: specifier, given: keyOptions })),
  ({ name, given }, { alternateKeys }) => {
    const { KEYOFF, KEYLEN, FILE, UNIQUE, NULL, NO } = given;
    const both = NO.find(({ value }) => given[value])?.value;
    if (both) {
      throw new Fault('bad-option', `the key "${name}" has both ${both} and NO ${both}`, {
        remedy: 'Remove one of the two.',
      });
    }
    if (!/^[^\0]{1,2}$/.test(name)) {
      throw new Fault('bad-specifier', `the key specifier "${name}" is not one or two characters`);
    }
    const key = {
      name,
      ranges: [{ offset: KEYOFF?.value ?? 0, sizeBytes: KEYLEN.value }],
      unique: UNIQUE !== undefined,
      nullByte: NULL?.value,
      noUpdate: NO.some(({ value }) => value === 'UPDATE') || undefined,
      fileNumber: FILE?.value ?? 0,
    };
    const at = alternateKeys.findIndex((other) => other.name === name);
    return { alternateKeys: at < 0 ? [...alternateKeys, key] : alternateKeys.with(at, key) };
  },
);

export function partitionOption({ node }: { readonly node: Node | undefined }): Syntax<Edit> {
  const parts = fields({
    number: integer('partition number', 1, 127),
    volume: volumeName,
    extents: optional(extentSizes, DIGIT),
    firstKey: optional(keyValue),
  });
  return edit(parenthesized(parts), ({ number, volume, extents, firstKey }, { partitions }) => {
    const before = partitions[number];
    const partition = {
      volume: node && nodeOf(volume) === node.name ? node.local(volume) : volume,
      firstKey: firstKey?.toString('latin1') ?? before?.firstKey ?? '',
      extents: extents ?? before?.extents,
    };
    return { partitions: { ...partitions, [number]: partition } };
  });
}

function commonOptions(session: Session): EditOptions {
  const record = fields({ dictionary: session.subvolume, name: matching('record', /^[\w^-]+$/) });
  return {
    CODE: edit(fileCode, (code) => ({ code })),
    REC: edit(integer('length', 1, LIMITS.recordBytes), (size) => ({ recordSizeBytes: size })),
    LAYOUT: edit(bracketed(record), ({ dictionary, name }) => {
      const entry = session.node.files.dictionaries.layout(dictionary, name);
      return { layout: entry.layout, layoutKey: entry.kind === 'record' ? entry.key : undefined };
    }),
    ALTKEY: alternateKey,
    ALTFILE: edit(
      parenthesized(fields({ number: fileNumber, name: session.fileName })),
      ({ number, name }, { alternateFiles }) => ({
        alternateFiles: { ...alternateFiles, [number]: name },
      }),
    ),
    PART: partitionOption(session),
    EXT: edit(bracketed(extentSizes), (sizes, { extents = DEFAULT_EXTENTS }) => ({
      extents: { ...extents, ...sizes },
    })),
    ...switches(true),
    ...tuning(TUNING_NUMBERS, integer('number')),
  };
}

function maxExtents(whereNone: () => NonNullable<Settings['extents']>): Syntax<Edit> {
  return edit(integer('count', 1, MOST_EXTENTS), (count, { extents = whereNone() }) => ({
    extents: { ...extents, maximum: Math.max(count, DEFAULT_EXTENTS.maximum) },
  }));
}

export function creationOptions(session: Session): Syntax<Edit> {
  return edits({
    LIKE: convert(
      session.fileName,
      (name) => () => settingsOf(enscribe(getFile(session.node, name))),
    ),
    TYPE: edit(shownAs(TYPES.usage, either(DIGIT, typeNumber, TYPES)), (type, before) => ({
      // To FUP a queue is a key-sequenced file, and QUEUEFILE may come first.
      type: type === 'key-sequenced' && before.type === 'queue' ? 'queue' : type,
    })),
    QUEUEFILE: edit(flag, () => ({ type: 'queue' })),
    KEYOFF: edit(offset, (keyOffset) => ({ keyOffset })),
    KEYLEN: edit(integer('length'), (keyLength) => ({ keyLength })),
    MAXEXTENTS: maxExtents(() => DEFAULT_EXTENTS),
    ...commonOptions(session),
    PARTONLY: planned(edit(flag, () => ({}))),
    NO: negations({
      QUEUEFILE: edit(flag, (_, { type }) => ({ type: type === 'queue' ? 'key-sequenced' : type })),
    }),
  });
}

export function alterationOptions(session: Session): Syntax<Edit> {
  return edits({
    MAXEXTENTS: maxExtents(() => {
      // Taking the default sizes would shrink a file that has no limit to next to nothing.
      throw new Fault('no-extents', 'the file has no extents: only the disk limits it', {
        remedy: 'To set a limit, give EXT before MAXEXTENTS.',
      });
    }),
    DELALTKEY: edit(specifier, (name, { alternateKeys }) => {
      const others = alternateKeys.filter((key) => key.name !== name);
      if (others.length < alternateKeys.length) return { alternateKeys: others };
      throw new FileError(46, `alternate key "${name}"`, 'INFO with DETAIL lists those there are.');
    }),
    DELALTFILE: edit(fileNumber, (number, { alternateFiles }) => ({
      alternateFiles: Object.fromEntries(
        Object.entries(alternateFiles).filter(([other]) => Number(other) !== number),
      ),
    })),
    ...commonOptions(session),
    NO: negations(),
  });
}
