import { advised, Fault } from '@trailgate/diagnostics';
import { withoutNode, type FileName, type NodeName } from '@trailgate/layouts';
import {
  DEFAULT_LOCK_TIMEOUT_MS,
  THIS_PROCESS,
  type FileDefinition,
  type NetworkEntry,
  type Node,
  type RecordChange,
} from '@trailgate/nsk-emulator';
import { crashPoint } from '../daemon/crash-points.ts';
import type { Request } from '../link/messages.ts';
import { Branches } from './branches.ts';

/** Well within the time after which a link's silence is taken for its death. */
const LONGEST_LOCK_WAIT_MS = 60_000;

/**
 * Extends a program's open transactions to other nodes, and ends them by a two-phase commit. The
 * commit on the home node is the decision. If the program dies, `nsk backout` passes that on.
 */
export class NetworkTransactions {
  private readonly branches: Branches;
  /** By the id of the transaction on this node. */
  private readonly open = new Map<number, NetworkEntry>();
  private readonly lockTimeoutMs: number;

  constructor(
    private readonly node: Node,
    lockTimeoutMs = DEFAULT_LOCK_TIMEOUT_MS,
  ) {
    this.branches = new Branches(node);
    this.lockTimeoutMs = Math.min(lockTimeoutMs, LONGEST_LOCK_WAIT_MS);
  }

  spans(transactionId: number): boolean {
    return this.open.has(transactionId);
  }

  async fileOn(other: NodeName, name: FileName): Promise<FileDefinition> {
    const { json } = await this.branches.ask(other, 'branch-file', { name: withoutNode(name) });
    return JSON.parse(json) as FileDefinition;
  }

  /** @param change to a file that `fileOn` gave */
  async change(transactionId: number, other: NodeName, change: RecordChange): Promise<void> {
    const { node, branches, lockTimeoutMs } = this;
    const networkId = await this.join(transactionId, other);
    const { definitionId } = change.file;
    const subject = { networkId, definitionId, caller: node.caller, lockTimeoutMs };
    const send = (sent: Request<'branch-change'>['change']): Promise<unknown> =>
      branches.ask(other, 'branch-change', { ...subject, change: sent });
    if (change.op === 'insert') {
      await send({ op: 'insert', record: change.record, syskey: change.syskey });
    } else if (change.op === 'delete') {
      await send({ op: 'delete', key: change.key });
    } else {
      const { key } = change;
      const { record } = await branches.ask(other, 'branch-lock', { ...subject, key });
      await send({ op: 'update', key, record: change.revise(record) });
    }
  }

  /** @param onCommit is told once the commit is durable, though a branch may have yet to hear */
  async commit(transactionId: number, onCommit: () => void): Promise<void> {
    const { node, branches } = this;
    const entry = this.entryOf(transactionId);
    const { networkId } = entry;
    const votes = await Promise.all(
      entry.branches.map(async (name) => {
        const { hasAudit } = await branches.ask(name, 'branch-prepare', { networkId });
        return hasAudit ? [name] : [];
      }),
    );
    crashPoint('network-before-decision');
    const decided = node.files.step((step) => {
      const own = step.transactions.get(transactionId).began ? [node.name] : [];
      const committedOn = [...own, ...votes.flat()];
      step.resume(transactionId).commit(committedOn);
      node.files.network.entries.put(networkId, { ...entry, committedOn });
      return { ...entry, committedOn };
    });
    this.open.delete(transactionId);
    onCommit();
    crashPoint('network-after-decision');
    await branches.settle(decided).catch((error: unknown) => {
      const outlook = 'The transaction has committed, and Manager will see that it does there too.';
      throw error instanceof Fault ? advised(error, outlook) : error;
    });
  }

  async abort(transactionId: number): Promise<void> {
    const entry = this.entryOf(transactionId);
    this.node.files.step((step) => step.backOut([transactionId]));
    this.open.delete(transactionId);
    await this.branches.settle(entry);
  }

  /** Backs out what is still open. A branch that cannot be told now is told by Manager. */
  async close(): Promise<void> {
    await Promise.allSettled([...this.open.keys()].map((id) => this.abort(id)));
    this.branches.close();
  }

  private async join(transactionId: number, other: NodeName): Promise<string> {
    const { name, files } = this.node;
    const known = this.open.get(transactionId);
    if (known?.branches.includes(other)) return known.networkId;
    const networkId = known?.networkId ?? `${name.slice(1)}-${Date.now()}-${transactionId}`;
    const entry = { networkId, owner: THIS_PROCESS, branches: [...(known?.branches ?? []), other] };
    // Entered first, so that no branch exists which the home node could forget.
    files.step((step) => {
      if (!known) step.resume(transactionId).join(networkId);
      files.network.entries.put(networkId, entry);
    });
    this.open.set(transactionId, entry);
    await this.branches.ask(other, 'branch-begin', { networkId });
    return networkId;
  }

  private entryOf(transactionId: number): NetworkEntry {
    const entry = this.open.get(transactionId);
    if (!entry) throw new Error(`transaction ${transactionId} spans no other node`);
    return entry;
  }
}
