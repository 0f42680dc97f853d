import { setImmediate } from 'node:timers/promises';
import { FileError } from '../files/file-error.ts';
import type { FileSystem } from '../files/file-system.ts';
import { stepWhenUnlocked } from '../files/lock-wait.ts';
import type { Step } from '../files/step.ts';
import type { OpenTransaction } from '../files/transaction-kinds.ts';
import { TracedOpens } from '../ggslib/traced-opens.ts';
import type { Node } from '../node.ts';
import type { Transaction } from './index.ts';
import { Turns } from './turns.ts';

interface TransactionState {
  readonly id: number;
  readonly turns: Turns;
  hasCommitted: boolean;
}

/** One connection's use of a node: its transactions, and the steps that its calls become. */
export class Session {
  readonly opens: TracedOpens;
  private readonly files: FileSystem;
  private readonly states = new WeakMap<Transaction, TransactionState>();
  private readonly openIds = new Set<number>();
  private readonly calls = new Set<Promise<unknown>>();
  private closing: Promise<void> | undefined;

  constructor(
    private readonly node: Node,
    private readonly lockTimeoutMs: number | undefined,
  ) {
    this.files = node.files;
    this.opens = new TracedOpens(this.files);
  }

  /** Reads what is committed, and waits for no writer. */
  look<T>(work: (files: FileSystem) => T): Promise<T> {
    return this.call(() => work(this.files));
  }

  /** Runs `work` in `transaction`, or else in one of its own, and again if it meets a lock. */
  async perform<T>(
    transaction: Transaction | undefined,
    work: (open: OpenTransaction, files: FileSystem) => T,
  ): Promise<T> {
    if (!transaction) return this.step([], (step) => step.alone((own) => work(own, this.files)));
    const state = this.stateOf(transaction);
    return state.turns.take(() => this.resume(state, (open) => work(open, this.files)));
  }

  async begin(): Promise<Transaction> {
    const id = await this.call(() => {
      const { id } = this.files.step((step) => step.begin());
      this.openIds.add(id);
      return id;
    });
    const state = { id, turns: new Turns(), hasCommitted: false };
    const transaction: Transaction = {
      end: () => state.turns.take(() => this.commit(state)),
      abort: () => state.turns.take(() => this.abort(state)),
    };
    this.states.set(transaction, state);
    return transaction;
  }

  /** A caller that heard of a failure after a commit might well do its work a second time. */
  endUnlessCommitted(transaction: Transaction): Promise<void> {
    const state = this.stateOf(transaction);
    return state.turns.take(async () => {
      if (!state.hasCommitted) await this.commit(state);
    });
  }

  close(): Promise<void> {
    return (this.closing ??= Promise.allSettled(this.calls).then(async () => {
      try {
        if (this.openIds.size > 0) this.files.step((step) => step.backOut(this.openIds));
        this.opens.closeAll();
      } finally {
        await this.node.close();
      }
    }));
  }

  private async commit(state: TransactionState): Promise<void> {
    await this.resume(state, (open) => open.commit());
    state.hasCommitted = true;
    this.openIds.delete(state.id);
  }

  private async abort({ id }: TransactionState): Promise<void> {
    if (!this.openIds.has(id)) return;
    try {
      await this.step([], (step) => step.backOut([id]));
      this.openIds.delete(id);
    } catch (error) {
      if (!this.closing) throw error;
      await this.closing;
    }
  }

  private resume<T>(state: TransactionState, work: (open: OpenTransaction) => T): Promise<T> {
    const { id, hasCommitted } = state;
    if (hasCommitted) throw new FileError(78, `transaction ${id}`, 'It has committed already.');
    return this.step([id], (step) => work(step.resume(id)));
  }

  private stateOf(transaction: Transaction): TransactionState {
    const state = this.states.get(transaction);
    if (state) return state;
    throw new FileError(78, this.node.name, "Give what this connection's begin() resolved to.");
  }

  private step<T>(waiting: readonly number[], work: (step: Step) => T): Promise<T> {
    const patience = { waiting: () => waiting, timeoutMs: this.lockTimeoutMs };
    return this.call(() =>
      stepWhenUnlocked(this.files, patience, (step) => {
        this.requireOpen();
        return work(step);
      }),
    );
  }

  private async call<T>(work: () => T | Promise<T>): Promise<T> {
    // The event loop turns first, or a busy task would starve those that wait on a timer.
    const call = setImmediate().then(() => {
      this.requireOpen();
      return work();
    });
    this.calls.add(call);
    try {
      return await call;
    } finally {
      this.calls.delete(call);
    }
  }

  private requireOpen(): void {
    if (this.closing) throw new FileError(16, this.node.name, 'Its connection has been closed.');
  }
}
