// A Replicat's commit on another node. It is a branch, which 'branch-prepare' and 'branch-end' finish.
import * as v from 'valibot';
import { nothing, whole } from './shapes.ts';

const bytes = v.instance(Buffer);
const networkId = v.pipe(v.string(), v.maxLength(100));
const ranges = v.array(v.object({ offset: whole, sizeBytes: whole }));
const json = v.object({ json: v.optional(v.string()) });
export const noteKind = v.picklist(['feed', 'network-checkpoint']);

/** As 'part-file' gave it. */
const file = v.object({ name: v.string(), definitionId: whole });

const operations = {
  networkId,
  /** The finder is JSON. */
  routes: v.array(v.object({ file, finder: v.string() })),
  operations: v.array(
    v.object({
      route: whole,
      op: v.picklist(['insert', 'update', 'delete']),
      image: bytes,
      before: v.optional(bytes),
      present: v.optional(ranges),
      syskey: v.optional(bytes),
      /** Of the change that the edit was made from. */
      change: v.object({ present: v.optional(ranges), hasSameBefore: v.boolean() }),
    }),
  ),
};

/** The keys from `low` up to `high`. */
const keys = { networkId, file, low: v.optional(bytes), high: v.optional(bytes) };

/** A fault of the record or its file, with all that REPERROR goes by. */
const refusal = v.optional(
  v.object({
    code: v.string(),
    problem: v.string(),
    remedy: v.optional(v.string()),
    event: v.optional(whole),
    file: v.optional(v.object({ error: whole, subject: v.string() })),
    lock: v.optional(v.object({ storedAt: bytes, transactionId: whole, pid: whole })),
  }),
);

export const PART_MESSAGES = {
  // Answered by Collector.
  'part-file': { request: v.object({ name: v.string() }), reply: json },
  'part-note': {
    request: v.object({ kind: noteKind, key: v.string() }),
    reply: json,
  },
  'part-begin': { request: v.object({ networkId }), reply: nothing },
  // It stops at a refusal, or when it has held the files for long enough.
  'part-apply': { request: v.object(operations), reply: v.object({ count: whole, refusal }) },
  'part-find': {
    request: v.object(operations),
    reply: v.object({ record: v.optional(bytes), refusal }),
  },
  'part-first': { request: v.object(keys), reply: v.object({ key: v.optional(bytes), refusal }) },
  // Deletes some of the records, and gives the key to go on from if there are more.
  'part-delete': { request: v.object(keys), reply: v.object({ key: v.optional(bytes), refusal }) },
};
