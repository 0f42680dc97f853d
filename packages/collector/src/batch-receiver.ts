import { Fault } from '@trailgate/diagnostics';
import { Batch, closeActionOf, throwAsFault } from '@trailgate/runtime';
import type { BatchStep, Handlers } from '@trailgate/runtime';
import { runTacl } from '@trailgate/tacl';
import { HeldParts } from './held-parts.ts';
import type { Visit } from './visit.ts';

/** Keeps the plain files that an Extract fills by RMTBATCH. */
export function receiveBatches(visit: Visit): Handlers {
  const { node, journal } = visit;
  const steps = new HeldParts<BatchStep>((step) =>
    step.kind === 'write' ? step.pieces.reduce((sum, { bytes }) => sum + bytes.length, 0) : 0,
  );
  let output = '';
  /** Settles when all that was asked so far is done. After one failure, nothing more is. */
  let done: Promise<Batch> | undefined;
  const inTurn = async (work: (batch: Batch) => Promise<void>): Promise<object> => {
    if (!done) throw new Fault('bad-message', 'data came before any batch was open');
    const fail = (error: unknown): never => throwAsFault(error, output);
    done = done.then((batch) => work(batch).then(() => batch, fail));
    await done;
    return {};
  };
  const tacl = async (line: string): Promise<void> => {
    await node.allowWriting('files');
    await runTacl(node, line, (text) => journal.info(undefined, text));
  };
  return {
    'open-batch': ({ specification, claim }) => {
      const { destination, closeAction } = specification;
      output = destination;
      visit.opened(claim.name, destination);
      const action = closeAction ? closeActionOf(node, closeAction, tacl) : undefined;
      const batch = new Batch(node, specification, claim, action);
      done = Promise.resolve(batch);
      return batch.state;
    },
    'batch-steps': (request) => {
      steps.add(request.steps);
      return {};
    },
    'append-batch': (append) => {
      const given = steps.take();
      return inTurn((batch) => batch.append(given, append));
    },
    'finish-batch': () => inTurn((batch) => batch.finish()),
  };
}
