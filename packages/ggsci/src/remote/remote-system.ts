import { failedWith, type Outcome } from '@trailgate/commands';
import { Fault, type Place } from '@trailgate/diagnostics';
import { aborted, type Asker, type CommandStep, type Link, type Request } from '@trailgate/runtime';
import { editedCopy } from '../editor.ts';

/** How a command gets to its node: the Manager that takes it, and what that is told besides. */
export interface Route extends Pick<Request<'command'>, 'system' | 'via'> {
  readonly link: () => Promise<Link>;
}

/** Gives the link that `open` made, and opens another once that is lost. */
export function kept(open: () => Promise<Link>, first?: Link): () => Promise<Link> {
  let link = first;
  return async () => (link = link && !link.lost.aborted ? link : await open());
}

/** Runs one command on another node, and answers its questions. It is never sent twice. */
export async function runRemotely(
  { link: reach, ...addressing }: Route,
  asker: Asker,
  text: string,
  place: Place | undefined,
): Promise<Outcome | undefined> {
  try {
    const link = await reach();
    const step = await link.request('command', { text, place, ...addressing });
    return await converse(link, asker, step);
  } catch (error) {
    return failedWith(error);
  }
}

async function converse(link: Link, asker: Asker, step: CommandStep): Promise<Outcome | undefined> {
  const answer = async (text: string | undefined): Promise<Outcome | undefined> =>
    converse(link, asker, await link.request('answer', { text }));
  switch (step.kind) {
    case 'question':
      return answer(await asker.ask(step.question));
    case 'edit':
      try {
        return await answer(editedCopy(step.file, step.text));
      } catch (error) {
        // If it is the editor that has failed, the node is still waiting.
        await answer(undefined).catch(() => undefined);
        throw error;
      }
    case 'done': {
      if (step.isLast) await aborted(link.lost);
      const { outcome } = step;
      return outcome && { ...outcome, faults: outcome.faults.map(toldFault) };
    }
  }
}

/** Its message is composed already. */
export function toldFault({ code, message }: { code: string; message: string }): Fault {
  return Object.assign(new Fault(code, message), { message });
}
