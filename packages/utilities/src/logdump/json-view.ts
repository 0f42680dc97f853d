// An entry as JSON.
import { hasTail, leafColumns, RecordCodec, type ByteRange, type Layout } from '@trailgate/layouts';
import { covers, endOf, overlaps, tokensOf } from '@trailgate/mapping';
import { decodeSyskey } from '@trailgate/nsk-emulator';
import type { Change } from '@trailgate/trail-format';
import { attempt } from './block-sources.ts';
import { changeIn, type Entry, type Facts } from './entry.ts';

const codecs = new WeakMap<Layout, RecordCodec>();

export function jsonOf(entry: Entry): Facts {
  const { rba, op, file, timeUs, part, transaction, facts, details, ggsTokens, refusal } = entry;
  const change = changeIn(entry);
  return {
    rba,
    op,
    file,
    ...(change ? changeToJson(change) : facts && { values: { ...facts, ...details } }),
    time: timeUs === undefined ? undefined : isoTime(timeUs),
    part,
    transaction: transaction && {
      id: transaction.id,
      rba: transaction.rba,
      network: transaction.network,
    },
    ggsTokens,
    ...(refusal && { refused: refusal.problem, endRba: entry.endRba, hex: hexOf(entry.data) }),
  };
}

function changeToJson({
  definition: { layout },
  image,
  present,
  before,
  syskey,
  tokens,
}: Change): Facts {
  const [now, old] = [imageToJson(layout, image, present), before && imageToJson(layout, before)];
  return {
    values: now.values,
    bytes: now.bytes,
    before: old?.values,
    beforeBytes: old?.bytes,
    compressed: present ? true : undefined,
    syskey: syskey && String(decodeSyskey(syskey)),
    tokens: tokens && Object.fromEntries(tokensOf(tokens)),
  };
}

/** Its bytes are given too, unless its fields show all that is known of it. */
function imageToJson(
  layout: Layout | undefined,
  image: Buffer,
  present?: readonly ByteRange[],
): { values: unknown; bytes?: unknown } {
  const fields = layout && attempt(() => fieldsToJson(layout, image, present));
  const isRead = typeof fields === 'string';
  const values: unknown = isRead ? JSON.parse(fields) : {};
  if (layout && isRead && showsAll(layout, image, present)) return { values };
  const bytes = (present ?? [{ offset: 0, sizeBytes: image.length }]).map((range) => ({
    offset: range.offset,
    hex: hexOf(image.subarray(range.offset, endOf(range))),
  }));
  return { values, bytes };
}

function fieldsToJson(layout: Layout, image: Buffer, present?: readonly ByteRange[]): string {
  const codec = codecs.get(layout) ?? new RecordCodec(layout);
  codecs.set(layout, codec);
  if (!present || hasTail(layout)) return codec.toJson(image);
  const cut = cutColumns(layout, present);
  return codec.partToJson(image, (offset, sizeBytes) => {
    const range = { offset, sizeBytes };
    const isCut = cut.some((column) => column.offset === offset && column.sizeBytes === sizeBytes);
    return !isCut && present.some((known) => overlaps(known, range));
  });
}

function showsAll(layout: Layout, image: Buffer, present?: readonly ByteRange[]): boolean {
  if (hasTail(layout)) return true;
  return image.length <= layout.sizeBytes && (!present || cutColumns(layout, present).length === 0);
}

/** Those that a compressed update holds only a part of. */
function cutColumns(layout: Layout, present: readonly ByteRange[]): ByteRange[] {
  return leafColumns(layout).filter(
    (column) => !covers(present, column) && present.some((range) => overlaps(range, column)),
  );
}

function hexOf(bytes: Buffer): string {
  return bytes.toString('hex').toUpperCase();
}

function isoTime(timeUs: number): string {
  const microseconds = String(timeUs % 1000).padStart(3, '0');
  return new Date(Math.floor(timeUs / 1000)).toISOString().replace('Z', `${microseconds}Z`);
}
