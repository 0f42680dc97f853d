import { parseFileName, type FileName } from '@trailgate/layouts';
import {
  FileError,
  makeChange,
  stepWhenUnlocked,
  type FileDefinition,
  type FileSystem,
  type OpenTransaction,
} from '@trailgate/nsk-emulator';
import { crashPoint, type Handlers, type Request } from '@trailgate/runtime';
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

  return {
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
    async 'branch-prepare'({ networkId }) {
      const files = await openFiles();
      const hasAudit = files.step((step) => step.resume(idOf(networkId)).prepare());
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
