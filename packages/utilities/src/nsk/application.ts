import { Fault, placed, type Place } from '@trailgate/diagnostics';
import {
  FileError,
  makeChange,
  RecordLocked,
  stepWhenUnlocked,
  type FileSystem,
  type Node,
  type Step,
} from '@trailgate/nsk-emulator';
import { ChangeParser, type Action } from './change-parser.ts';
import { FarActions } from './far-actions.ts';
import type { Line } from './formats/lines.ts';

export interface ApplicationOptions {
  /** What messages call the input. */
  readonly inputName: string;
  readonly lockTimeoutMs?: number | undefined;
  /** Told of the nth commit once it is durable. */
  readonly onCommit?: ((commit: number) => void) | undefined;
}

interface PlacedAction {
  readonly action: Action;
  readonly place: Place;
}

/**
 * Plays an input as a NonStop application would. What has arrived together goes in one step, so a
 * busy input shares its flushes. The first fault ends it, and backs out whatever is open.
 */
export class Application {
  private readonly files: FileSystem;
  private readonly parser: ChangeParser;
  private readonly far: FarActions;
  /** The open transactions, by label, and the lines that began them. */
  private readonly open = new Map<string, { readonly id: number; readonly place: Place }>();
  private commits = 0;

  constructor(
    node: Node,
    private readonly options: ApplicationOptions,
  ) {
    this.files = node.files;
    this.parser = new ChangeParser(this.files);
    this.far = new FarActions(node, options.lockTimeoutMs);
  }

  async run(input: AsyncIterable<Line[]>): Promise<void> {
    try {
      for await (const lines of input) {
        const { actions, fault } = this.parse(lines);
        // The lines before a bad one take effect, however the input came to be cut into chunks.
        await this.perform(actions);
        if (fault) throw fault;
      }
      this.requireAllEnded();
      this.parser.closeFiles();
    } finally {
      await this.far.transactions.close();
      this.backOut();
    }
  }

  private parse(lines: readonly Line[]): { actions: PlacedAction[]; fault?: Fault } {
    this.parser.refresh();
    const actions: PlacedAction[] = [];
    for (const { bytes, number } of lines) {
      const place = { file: this.options.inputName, line: number };
      try {
        actions.push({ action: this.parser.parse(bytes), place });
      } catch (fault) {
        if (!(fault instanceof Fault)) throw fault;
        return { actions, fault: fault.at(place) };
      }
    }
    return { actions };
  }

  private async perform(actions: PlacedAction[]): Promise<void> {
    const { lockTimeoutMs, onCommit } = this.options;
    const patience = { waiting: () => this.openIds(), timeoutMs: lockTimeoutMs };
    for (let [first] = actions; first; [first] = actions) {
      const { place } = first;
      if (this.reachesOut(first.action)) {
        await this.actAfar(first).catch((error: unknown) => {
          throw placed(error, place);
        });
        actions = actions.slice(1);
        continue;
      }
      const { done, commits, fault } = await stepWhenUnlocked(this.files, patience, (step) =>
        this.tryAll(step, actions),
      ).catch((error: unknown) => {
        throw error instanceof FileError ? error.at(place) : error;
      });
      for (let count = 1; count <= commits; count++) onCommit?.(this.commits + count);
      this.commits += commits;
      if (fault) throw fault;
      actions = actions.slice(done);
    }
  }

  private tryAll(
    step: Step,
    actions: readonly PlacedAction[],
  ): { done: number; commits: number; fault?: Fault } {
    let commits = 0;
    for (const [done, each] of actions.entries()) {
      if (this.reachesOut(each.action)) return { done, commits };
      try {
        if (this.act(step, each) === 'committed') commits++;
      } catch (fault) {
        if (!(fault instanceof Fault)) throw fault;
        const isLocked = fault instanceof RecordLocked;
        if (!isLocked) return { done, commits, fault: fault.at(each.place) };
        // What has been done is acknowledged first, and the next step does the waiting.
        if (done > 0) return { done, commits };
        throw fault;
      }
    }
    return { done: actions.length, commits };
  }

  private act(step: Step, { action, place }: PlacedAction): 'committed' | undefined {
    const id = this.open.get(action.txn)?.id;
    if (action.op === 'far') throw new Error('a step must not wait for another node');
    if (action.op === 'begin') {
      if (id !== undefined) throw openAlready(action.txn);
      this.open.set(action.txn, { id: step.begin().id, place });
    } else if (action.op === 'commit' || action.op === 'abort') {
      if (id === undefined) throw notOpen(action.txn);
      step.resume(id)[action.op]();
      this.open.delete(action.txn);
      if (action.op === 'commit') return 'committed';
    } else if (id !== undefined) {
      makeChange(step.resume(id), action);
    } else if (action.txn === '') {
      step.alone((transaction) => makeChange(transaction, action));
      return 'committed';
    } else {
      throw notOpen(action.txn);
    }
    return undefined;
  }

  /** Whether it needs another node, which no step may wait for. */
  private reachesOut({ op, txn }: Action): boolean {
    if (op !== 'commit' && op !== 'abort') return op === 'far';
    const id = this.open.get(txn)?.id;
    return id !== undefined && this.far.transactions.spans(id);
  }

  private async actAfar({ action, place }: PlacedAction): Promise<void> {
    const { transactions } = this.far;
    const open = this.open.get(action.txn)?.id;
    if (open === undefined && action.txn !== '') throw notOpen(action.txn);
    const id = open ?? this.files.step((step) => step.begin()).id;
    if (open === undefined) this.open.set(action.txn, { id, place });
    if (action.op === 'far') {
      await this.far.change(id, action);
      if (open !== undefined) return;
    }
    if (action.op === 'abort') await transactions.abort(id);
    else await transactions.commit(id, () => this.options.onCommit?.(this.commits + 1));
    if (action.op !== 'abort') this.commits++;
    this.open.delete(action.txn);
  }

  private openIds(): number[] {
    return Array.from(this.open.values(), ({ id }) => id);
  }

  private requireAllEnded(): void {
    for (const [label, { place }] of this.open) {
      throw new Fault('bad-change', `the input ended with ${named(label)} open`, {
        place,
        remedy: 'It was backed out. End each transaction with commit or abort.',
      });
    }
  }

  private backOut(): void {
    if (this.open.size === 0) return;
    try {
      this.files.step((step) => step.backOut(this.openIds()));
    } catch {
      // TMF backs them out once this process has gone, and the first fault is the one to report.
    }
  }
}

function named(label: string): string {
  return label === '' ? 'a transaction' : `transaction "${label}"`;
}

function openAlready(label: string): Fault {
  const remedy = 'End it first, or give this one another "txn".';
  return new Fault('bad-change', `${named(label)} is open already`, { remedy });
}

function notOpen(label: string): Fault {
  const problem = label === '' ? 'no transaction is open' : `${named(label)} is not open`;
  return new Fault('bad-change', problem, { remedy: 'Open it first with {"op":"begin"}.' });
}
