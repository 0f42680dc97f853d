// All that the page can ask of a node. Each call is checked on arrival.
import * as v from 'valibot';

const name = v.pipe(v.string(), v.maxLength(1000));
const whole = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
/** `MANAGER`, `EXTRACT EXTCARD` or `LOGGER $GGL00`. */
const daemon = name;

export const CALL = v.variant('kind', [
  // `afterMs` spares it the samples that the page has already.
  v.object({ kind: v.literal('overview'), afterMs: v.optional(whole) }),
  v.object({ kind: v.literal('counts') }),
  v.object({ kind: v.literal('abend'), daemon }),
  v.object({ kind: v.literal('start'), daemon }),
  v.object({ kind: v.literal('stop'), daemon }),
  v.object({ kind: v.literal('parameters'), daemon }),
  v.object({
    kind: v.picklist(['report', 'discards']),
    daemon,
    file: v.optional(name),
    endsAt: v.optional(whole),
  }),
  v.object({
    kind: v.literal('events'),
    daemon: v.optional(daemon),
    text: v.optional(name),
    onlyTrouble: v.optional(v.boolean()),
  }),
  // With no `seqno` it is the newest file, and with no `rba` that file's end.
  v.object({
    kind: v.literal('records'),
    trail: name,
    seqno: v.optional(whole),
    rba: v.optional(whole),
    direction: v.picklist(['older', 'newer']),
    text: v.optional(name),
  }),
]);

/** A call, and the node that is to answer it if that is not the one which serves the page. */
export const ENVELOPE = v.object({ node: v.optional(name), call: CALL });

export type Call = v.InferOutput<typeof CALL>;
export type CallOf<Kind extends Call['kind']> = Call & { readonly kind: Kind };
