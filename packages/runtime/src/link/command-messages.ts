// A GGSCI session with a Manager. A command takes as many steps as it has questions.
import * as v from 'valibot';
import { nothing, whole } from './shapes.ts';

const LONGEST_COMMAND = 32_000;
const LONGEST_ANSWER = 1_000_000;

const upTo = (length: number) => v.pipe(v.string(), v.maxLength(length));
const nodeName = v.pipe(v.string(), v.regex(/^\\[A-Z][A-Z0-9]{0,6}$/));

export const USER_NAME = /^[A-Z][A-Z0-9_-]{0,31}\.[A-Z][A-Z0-9_-]{0,31}$/;

const step = v.variant('kind', [
  v.object({ kind: v.literal('question'), question: v.string() }),
  // The answer is the file's new text.
  v.object({ kind: v.literal('edit'), file: v.string(), text: v.optional(v.string()) }),
  v.object({
    kind: v.literal('done'),
    // Absent for a blank line or a comment.
    outcome: v.optional(
      v.object({
        lines: v.array(v.string()),
        data: v.optional(v.unknown()),
        faults: v.array(v.object({ code: v.string(), message: v.string() })),
      }),
    ),
    // Manager is stopping, and closes the link once it has.
    isLast: v.optional(v.boolean()),
  }),
]);

export type CommandStep = v.InferOutput<typeof step>;

export const COMMAND_MESSAGES = {
  command: {
    request: v.object({
      text: upTo(LONGEST_COMMAND),
      place: v.optional(v.object({ file: upTo(1000), line: whole })),
      // Another node, which this Manager is to pass the command to.
      system: v.optional(nodeName),
      // The node that passes it on, and the user who showed a key there.
      via: v.optional(
        v.object({ node: nodeName, user: v.optional(v.pipe(v.string(), v.regex(USER_NAME))) }),
      ),
    }),
    reply: step,
  },
  // No text means that no answer can come.
  answer: { request: v.object({ text: v.optional(upTo(LONGEST_ANSWER)) }), reply: step },
  survey: {
    request: nothing,
    reply: v.object({
      installation: v.string(),
      groups: v.array(v.object({ program: v.picklist(['EXTRACT', 'REPLICAT']), name: v.string() })),
    }),
  },
};
