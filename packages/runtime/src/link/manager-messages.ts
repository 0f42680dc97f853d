// REFRESH MANAGER, SEND MANAGER, and what one Manager asks of another.
import * as v from 'valibot';
import { USER_NAME } from './command-messages.ts';
import { address, nothing, port, text } from './shapes.ts';

const display = v.object({ lines: v.array(v.string()), data: v.optional(v.unknown()) });

export const MANAGER_MESSAGES = {
  refresh: { request: nothing, reply: display },
  'list-children': { request: nothing, reply: display },
  'list-ports': { request: v.object({ includesFree: v.boolean() }), reply: display },
  'list-purge-rules': { request: nothing, reply: display },
  'kill-child': { request: v.object({ name: v.string() }), reply: display },
  'find-console': { request: nothing, reply: v.object({ host: v.string(), port }) },
  // A call of the page that another node serves, which vouches for the user. The reply is JSON.
  'call-console': {
    request: v.object({
      via: v.string(),
      user: v.pipe(v.string(), v.regex(USER_NAME)),
      peer: v.string(),
      call: v.unknown(),
    }),
    reply: text,
  },
  // What the groups of the node that is asked still need of the trails of `node`.
  checkpoints: {
    request: v.object({ node: v.string() }),
    reply: v.object({
      needs: v.array(v.object({ trail: v.string(), reader: v.string(), at: address })),
    }),
  },
};
