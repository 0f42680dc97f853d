// Duplicating whole files between nodes. Collector answers them.
import type { Layout } from '@trailgate/layouts';
import type { KeyOrder } from '@trailgate/trail-format';
import * as v from 'valibot';
import { nothing, whole } from './shapes.ts';

const bytes = v.instance(Buffer);
const timeMs = v.pipe(v.number(), v.finite(), v.minValue(0));
/** A text file's permissions on the host. */
const mode = v.optional(v.pipe(whole, v.maxValue(0o666)));
const range = v.object({ offset: whole, sizeBytes: whole });
const extents = v.object({ primaryPages: whole, secondaryPages: whole });
const keyOrder = v.custom<KeyOrder>((given) => v.is(v.optional(v.array(range)), given));
const layout = v.custom<Layout>((given) =>
  v.is(v.object({ sizeBytes: whole, fields: v.array(range) }), given),
);

/** The file system checks the rest, as it does for any new file. */
const attributes = v.object({
  type: v.picklist(['key-sequenced', 'entry-sequenced', 'relative', 'unstructured', 'queue']),
  recordSizeBytes: whole,
  key: v.optional(range),
  keyOrder: v.optional(keyOrder),
  keyRepeats: v.optional(v.boolean()),
  layout: v.optional(layout),
  alternateKeys: v.array(
    v.object({
      name: v.string(),
      ranges: v.array(range),
      order: v.optional(keyOrder),
      unique: v.boolean(),
      nullByte: v.optional(whole),
      noUpdate: v.optional(v.boolean()),
      file: v.optional(v.string()),
    }),
  ),
  partitions: v.array(
    v.object({
      volume: v.pipe(v.string(), v.regex(/^\$[A-Z][A-Z0-9]{0,6}$/)),
      firstKey: v.string(),
      extents: v.optional(extents),
    }),
  ),
  code: whole,
  auditCompress: v.boolean(),
  capacityBytes: v.optional(whole),
  extents: v.optional(v.object({ ...extents.entries, maximum: whole })),
  security: v.string(),
});

/** Records, with their SYSKEYs if the file has them, or a stretch of a text file. */
const part = v.object({ records: v.array(bytes), syskeys: v.array(bytes) });

export const DISK_MESSAGES = {
  'list-files': {
    request: v.object({ set: v.string() }),
    reply: v.object({
      files: v.array(
        v.object({
          name: v.string(),
          code: whole,
          isAudited: v.boolean(),
          isSql: v.boolean(),
          modifiedAtMs: timeMs,
        }),
      ),
    }),
  },
  // A text file has no attributes.
  'open-original': {
    request: v.object({ name: v.string() }),
    reply: v.object({ attributes: v.optional(attributes), mode, modifiedAtMs: timeMs }),
  },
  // A part with no records is the end.
  'read-original': { request: nothing, reply: part },
  'begin-copy': {
    request: v.object({
      name: v.string(),
      attributes: v.optional(attributes),
      mode,
      ifExists: v.picklist(['NEW', 'OLD', 'PURGE']),
      keepsSecurity: v.boolean(),
    }),
    reply: nothing,
  },
  'write-copy': { request: part, reply: nothing },
  // Only now does the target change.
  'finish-copy': { request: v.object({ modifiedAtMs: v.optional(timeMs) }), reply: nothing },
  'drop-copy': { request: nothing, reply: nothing },
};

export type DiskMessage = keyof typeof DISK_MESSAGES;
