// Transactions that span nodes.
import * as v from 'valibot';
import { noteKind } from './part-messages.ts';
import { address, nothing, position, whole } from './shapes.ts';

const bytes = v.instance(Buffer);
const networkId = v.pipe(v.string(), v.maxLength(100));
const nodes = v.array(v.string());

const onRecord = {
  networkId,
  /** As 'branch-file' gave it. */
  definitionId: whole,
  caller: v.object({ program: v.string(), process: v.string(), user: v.string() }),
  lockTimeoutMs: whole,
};

export const NETWORK_MESSAGES = {
  // Answered by Collector, which does a transaction's work on its node for the home node.
  'branch-file': { request: v.object({ name: v.string() }), reply: v.object({ json: v.string() }) },
  'branch-begin': { request: v.object({ networkId }), reply: nothing },
  'branch-lock': {
    request: v.object({ ...onRecord, key: bytes }),
    reply: v.object({ record: bytes }),
  },
  'branch-change': {
    request: v.object({
      ...onRecord,
      change: v.variant('op', [
        v.object({ op: v.literal('insert'), record: bytes, syskey: v.optional(bytes) }),
        v.object({ op: v.literal('update'), key: bytes, record: bytes }),
        v.object({ op: v.literal('delete'), key: bytes }),
      ]),
    }),
    reply: nothing,
  },
  // From its reply on, the branch ends only as the home node says.
  'branch-prepare': {
    request: v.object({
      networkId,
      /** What a Replicat has it store with its commit. */
      notes: v.optional(v.array(v.object({ kind: noteKind, key: v.string(), json: v.string() }))),
    }),
    reply: v.object({ hasAudit: v.boolean() }),
  },
  // Without `committedOn` it is backed out. It may be repeated.
  'branch-end': {
    request: v.object({ networkId, committedOn: v.optional(nodes) }),
    reply: nothing,
  },

  // Answered by Collector, as a Coordinator's Reader, after 'open-reading'. It waits a while for news.
  'read-parts': {
    request: v.object({ from: v.optional(position) }),
    reply: v.object({
      through: position,
      transactions: whole,
      parts: v.array(
        v.object({
          networkId,
          nodes,
          node: v.string(),
          committedAtUs: whole,
          commit: address,
          start: position,
        }),
      ),
    }),
  },

  // Answered by a Coordinator, and by Manager for one of its node. It waits a while to pass `after`.
  'await-clearance': {
    request: v.object({ coordinator: v.string(), trail: v.string(), after: address }),
    reply: v.object({ through: position, waitsFor: v.optional(v.string()) }),
  },
};
