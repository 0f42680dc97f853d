// REFRESH MANAGER, SEND MANAGER, and what one Manager asks of another.
import * as v from 'valibot';
import { address, nothing } from './shapes.ts';

const display = v.object({ lines: v.array(v.string()), data: v.optional(v.unknown()) });

export const MANAGER_MESSAGES = {
  refresh: { request: nothing, reply: display },
  'list-children': { request: nothing, reply: display },
  'list-ports': { request: v.object({ includesFree: v.boolean() }), reply: display },
  'list-purge-rules': { request: nothing, reply: display },
  'kill-child': { request: v.object({ name: v.string() }), reply: display },
  // What the groups of the node that is asked still need of the trails of `node`.
  checkpoints: {
    request: v.object({ node: v.string() }),
    reply: v.object({
      needs: v.array(v.object({ trail: v.string(), reader: v.string(), at: address })),
    }),
  },
};
