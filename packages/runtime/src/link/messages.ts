// Every request that one process can make of another, with its reply. Both are checked on arrival.
import { Fault } from '@trailgate/diagnostics';
import * as v from 'valibot';
import { FILE_MESSAGES } from './file-messages.ts';
import { BATCH_MESSAGES } from './batch-messages.ts';
import { COMMAND_MESSAGES } from './command-messages.ts';
import { DISK_MESSAGES } from './disk-messages.ts';
import { MANAGER_MESSAGES } from './manager-messages.ts';
import { NETWORK_MESSAGES } from './network-messages.ts';
import { PART_MESSAGES } from './part-messages.ts';
import { READING_MESSAGES } from './reading-messages.ts';
import { STATISTICS_MESSAGES } from './statistics-messages.ts';
import { TASK_MESSAGES } from './task-messages.ts';
import {
  address,
  claim,
  nothing,
  outputState,
  port,
  position,
  sourcePosition,
  text,
  trailTerms,
  whole,
} from './shapes.ts';

export const LINK_VERSION = 1;

const blocks = v.array(v.instance(Buffer));

export const MESSAGES = {
  // Answered by every daemon. It opens each link, and serves as the health check.
  hello: {
    request: v.object({ version: whole }),
    reply: v.object({ version: whole, title: v.string(), node: v.string(), pid: whole }),
  },
  stop: {
    request: v.object({ when: v.picklist(['soon', 'now', 'at-end']) }),
    reply: nothing,
  },

  // Answered by Manager.
  'start-group': { request: v.object({ group: v.string() }), reply: text },
  'start-collector': {
    // The options of RMTHOST.
    request: v.object({
      params: v.optional(v.pipe(v.string(), v.maxLength(1000))),
      name: v.optional(v.pipe(v.string(), v.regex(/^[\\$][\w.$]{1,20}$/))),
      cpu: v.optional(whole),
      priority: v.optional(v.pipe(whole, v.minValue(1), v.maxValue(199))),
    }),
    reply: v.object({ port }),
  },

  // Answered by Extract and Replicat.
  status: {
    request: nothing,
    reply: v.object({
      activity: v.string(),
      reached: address,
      // Nothing while its source is out of reach.
      end: v.optional(address),
      // An output is out of reach, and may turn out to hold less than `reached`.
      isCutOff: v.optional(v.boolean()),
      // It has a load to send, however far it has read.
      isLoading: v.optional(v.boolean()),
      // How long the latest record took from its commit on the source to its delivery.
      latestLagMs: v.optional(v.number()),
    }),
  },
  // A request of SEND, as it was typed. The process reads it by the grammar that GGSCI did.
  send: { request: text, reply: text },

  // Answered by Collector, and by Manager to show a waiting GGSCI that it is alive.
  clock: { request: nothing, reply: v.object({ nowMs: whole }) },

  // Answered by Collector.
  'open-trail': {
    request: v.object({ trail: v.string(), claim, terms: v.optional(trailTerms) }),
    reply: outputState,
  },
  // The first blocks of an append that is too large for one frame. They are stored with the rest.
  'append-part': { request: v.object({ blocks }), reply: nothing },
  append: {
    request: v.object({
      after: position,
      blocks,
      inTransaction: v.boolean(),
      position: sourcePosition,
      purges: v.optional(v.boolean()),
    }),
    reply: nothing,
  },
  ...FILE_MESSAGES,
  ...BATCH_MESSAGES,
  ...DISK_MESSAGES,
  ...MANAGER_MESSAGES,
  ...NETWORK_MESSAGES,
  ...PART_MESSAGES,
  ...READING_MESSAGES,
  ...STATISTICS_MESSAGES,
  ...TASK_MESSAGES,
  ...COMMAND_MESSAGES,
};

export type MessageType = keyof typeof MESSAGES;
export type Request<T extends MessageType> = v.InferOutput<(typeof MESSAGES)[T]['request']>;
export type Reply<T extends MessageType> = v.InferOutput<(typeof MESSAGES)[T]['reply']>;
export type Handlers = {
  readonly [T in MessageType]?: (request: Request<T>) => Reply<T> | Promise<Reply<T>>;
};

export const REQUEST_FRAME = v.object({ id: whole, type: v.string(), body: v.unknown() });

export const REPLY_FRAME = v.object({
  id: whole,
  body: v.optional(v.unknown()),
  fault: v.optional(
    v.object({
      code: v.string(),
      problem: v.string(),
      place: v.optional(v.string()),
      remedy: v.optional(v.string()),
      event: v.optional(whole),
      cause: v.optional(v.object({ code: v.optional(v.string()) })),
    }),
  ),
});

export function validate<S extends v.GenericSchema>(schema: S, value: unknown): v.InferOutput<S> {
  const { success, output, issues } = v.safeParse(schema, value, { abortEarly: true });
  if (success) return output;
  const [issue] = issues;
  const where = v.getDotPath(issue) ?? 'its top';
  if (issue.type === 'max_length') {
    const limit = Number(issue.requirement).toLocaleString('en-US');
    throw new Fault('bad-message', `a link takes no ${where} of more than ${limit} characters`, {
      remedy: 'Shorten it, or do this on the node itself.',
    });
  }
  throw new Fault('bad-message', `a message on the link is not valid at ${where}`);
}

export function checkVersion(theirs: number, peer: string): void {
  if (theirs <= LINK_VERSION) return;
  const problem = `${peer} speaks link version ${theirs}, and its peer only ${LINK_VERSION}`;
  throw new Fault('newer-format', problem, { remedy: 'Upgrade Trailgate on the older side.' });
}
