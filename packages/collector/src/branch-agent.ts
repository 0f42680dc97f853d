import { parseFileName, type FileName } from '@trailgate/layouts';
import {
  FileError,
  makeChange,
  stepWhenUnlocked,
  type FileDefinition,
  type FileSystem,
  type OpenTransaction,
} from '@trailgate/nsk-emulator';
import {
  AppliedPart,
  crashPoint,
  type Handlers,
  type PartMessage,
  type Reply,
  type Request,
} from '@trailgate/runtime';
import type { Visit } from './visit.ts';

/** Does on this node the work of transactions whose home is another. */
export function runBranches(visit: Visit): Handlers {
  const { node, closed } = visit;
  /** Those that end with the link, since they are not prepared. */
  const unprepared = new Map<string, number>();
  let opening: Promise<void> | undefined;

  async function openFiles(): Promise<FileSystem> {
    if (!opening) {
      opening = node.allowWriting('files');
      visit.opened('A program', 'files for network transactions');
      void closed.then(backOut);
    }
    await opening;
    return node.files;
  }

  function backOut(): void {
    try {
      if (unprepared.size > 0) node.files.step((step) => step.backOut(unprepared.values()));
    } catch (error) {
      visit.journal.trouble('a network transaction', error);
    }
  }

  function idOf(networkId: string): number {
    const id = unprepared.get(networkId);
    if (id !== undefined) return id;
    throw new FileError(97, `transaction ${networkId}`, 'Its link was lost. Run it again.');
  }

  async function perform<T>(
    { networkId, definitionId, caller, lockTimeoutMs }: Omit<Request<'branch-lock'>, 'key'>,
    work: (transaction: OpenTransaction, file: FileDefinition) => T,
  ): Promise<T> {
    const files = await openFiles();
    const id = idOf(networkId);
    const patience = { waiting: () => [...unprepared.values()], timeoutMs: lockTimeoutMs };
    return node.runAs({ ...caller, program: caller.program as FileName }, () =>
      stepWhenUnlocked(files, patience, (step) =>
        work(step.resume(id), files.catalog.definition(definitionId)),
      ),
    );
  }

  function answerOfPart<T extends PartMessage>(type: T) {
    return async (request: Request<T>): Promise<Reply<T>> =>
      new AppliedPart(await openFiles(), idOf(request.networkId)).answers[type](request);
  }

  return {
    async 'part-file'({ name }) {
      return { json: JSON.stringify((await openFiles()).catalog.find(parseFileName(name))) };
    },
    async 'part-note'({ kind, key }) {
      return { json: JSON.stringify((await openFiles()).checkpoints.noted(kind, key)) };
    },
    async 'part-begin'({ networkId }) {
      unprepared.set(networkId, AppliedPart.begin(await openFiles(), networkId).transactionId);
      return {};
    },
    'part-apply': answerOfPart('part-apply'),
    'part-find': answerOfPart('part-find'),
    'part-first': answerOfPart('part-first'),
    'part-delete': answerOfPart('part-delete'),
    async 'branch-file'({ name }) {
      return { json: JSON.stringify((await openFiles()).catalog.get(parseFileName(name))) };
    },
    async 'branch-begin'({ networkId }) {
      const id = (await openFiles()).step((step) => {
        const transaction = step.begin();
        transaction.join(networkId);
        return transaction.id;
      });
      unprepared.set(networkId, id);
      return {};
    },
    'branch-lock': (request) =>
      perform(request, (transaction, file) => ({ record: transaction.lock(file, request.key) })),
    'branch-change': ({ change, ...request }) =>
      perform(request, (transaction, file) => {
        const whole = change.op === 'update' ? { ...change, revise: () => change.record } : change;
        makeChange(transaction, { ...whole, file });
        return {};
      }),
    async 'branch-prepare'({ networkId, notes }) {
      const files = await openFiles();
      const hasAudit = files.step((step) => {
        const transaction = step.resume(idOf(networkId));
        if (notes) transaction.noteAtCommit(notes);
        return transaction.prepare();
      });
      unprepared.delete(networkId);
      crashPoint('branch-after-prepare');
      return { hasAudit };
    },
    async 'branch-end'({ networkId, committedOn }) {
      (await openFiles()).step((step) => {
        const entry = step.transactions.all().find((each) => each.networkId === networkId);
        if (!entry) return;
        if (committedOn) step.resume(entry.id).commit(committedOn);
        else step.resume(entry.id).abort();
      });
      unprepared.delete(networkId);
      return {};
    },
  };
}
