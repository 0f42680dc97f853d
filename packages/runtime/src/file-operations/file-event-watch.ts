import { setTimeout } from 'node:timers/promises';
import { matchesFile, type FileName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import type { Statement, StatementOf } from '@trailgate/params';
import type { FileOperation, FileVerb } from '@trailgate/trail-format';
import { EVENT } from '../daemon/events.ts';
import type { Journal } from '../daemon/journal.ts';
import { asFault } from '../errors.ts';
import { describeOperation } from './kinds.ts';

type Rule = StatementOf<'WAITFILEEVENT'>;

const LOOK_AGAIN_MS = 200;
const DEFAULT_WINDOW_MS = 20 * 3_600_000;
const EVENTS: Partial<Record<FileVerb, { option: keyof Rule['options']; done: string }>> = {
  create: { option: 'CREATES', done: 'created' },
  purge: { option: 'PURGES', done: 'purged' },
  rename: { option: 'RENAMES', done: 'renamed' },
};

/** Something to do, with nothing held, before a file operation is looked at again. */
export interface Pause {
  readonly reason: string;
  readonly take: (signal: AbortSignal) => Promise<void>;
  /** It takes the place of the operation, and must not be taken twice. */
  readonly standsIn?: true;
}

interface Context {
  readonly node: Node;
  readonly statements: readonly Statement[];
  readonly journal: Journal;
}

interface Wait {
  readonly key: string;
  readonly reason: string;
  readonly sinceMs: number;
  isOverdue: boolean;
}

/** WAITFILEEVENT: holds a group at a file operation until this node has had the like of it. */
export class FileEventWatch {
  /** A commit that is undone meets its operations again. */
  private readonly over = new Set<string>();
  private wait: Wait | undefined;

  constructor(
    private readonly context: Context,
    private readonly runTacl: (
      node: Node,
      line: string,
      print: (line: string) => void,
    ) => Promise<void>,
  ) {}

  get waitingFor(): string | undefined {
    return this.wait?.reason;
  }

  ruleFor({ op, definition }: FileOperation): Rule | undefined {
    const event = EVENTS[op];
    return this.context.statements.findLast(
      (each): each is Rule =>
        each.name === 'WAITFILEEVENT' &&
        !!(event && each.options[event.option]) &&
        matchesFile(each.source, definition.name),
    );
  }

  /** What must come first, if anything. Ask only once all that precedes the operation is delivered. */
  pauseFor(
    operation: FileOperation,
    atUs: number,
    targets: readonly FileName[],
  ): Pause | undefined {
    const { op, definition, logged } = operation;
    const key = `${definition.name} ${logged.seqno}/${logged.rba}`;
    const rule = this.ruleFor(operation);
    if (!rule || this.over.has(key)) return undefined;
    const { EXEC, CREATIONWINDOW, WARNAFTER } = rule.options;
    if (EXEC) {
      const reason = `EXEC is running for the ${describeOperation(operation)}`;
      return { reason, standsIn: true, take: () => this.execute(key, operation, EXEC.value) };
    }
    const notBeforeMs = atUs / 1000 - (CREATIONWINDOW?.value ?? DEFAULT_WINDOW_MS);
    const late = targets.find((name) => !this.hasHappened(op, name, notBeforeMs));
    if (!late) {
      const news = `The wait after the ${describeOperation(operation)} is over.`;
      if (this.wait?.key === key) this.context.journal.info(EVENT.waitEnded, news);
      return void this.end(key);
    }
    const reason = `${late} has yet to be ${EVENTS[op]?.done}, after the ${describeOperation(operation)}`;
    this.tellOfWait(key, reason, WARNAFTER?.value ?? Infinity);
    const take: Pause['take'] = (signal) =>
      setTimeout(LOOK_AGAIN_MS, undefined, { signal }).catch(() => undefined);
    return { reason, take };
  }

  /** SEND BYPASSFILEEVENT. Gives the answer. */
  bypass(): string {
    if (!this.wait) return 'No file event is awaited.';
    const news = `The wait is bypassed, though ${this.wait.reason}.`;
    this.context.journal.warn(EVENT.waitBypassed, news);
    this.end(this.wait.key);
    return news;
  }

  /** The window tells today's event from yesterday's, to a file of the same name. */
  private hasHappened(verb: FileVerb, name: FileName, notBeforeMs: number): boolean {
    const { catalog } = this.context.node.files;
    const exists = catalog.find(name) !== undefined;
    const isRecent = (catalog.lastOperatedAtMs(verb, name) ?? -Infinity) >= notBeforeMs;
    if (verb === 'create') return exists && isRecent;
    return isRecent || (verb === 'purge' && !exists);
  }

  private tellOfWait(key: string, reason: string, warnAfterMs: number): void {
    const { journal } = this.context;
    if (this.wait?.key !== key || this.wait.reason !== reason) {
      this.wait = { key, reason, sinceMs: Date.now(), isOverdue: false };
      journal.info(EVENT.waitBegun, `Waiting: ${reason}.`);
    }
    if (this.wait.isOverdue || Date.now() - this.wait.sinceMs < warnAfterMs) return;
    this.wait.isOverdue = true;
    journal.error(
      EVENT.waitOverdue,
      `Still waiting: ${reason}. SEND BYPASSFILEEVENT goes on without it.`,
    );
  }

  private async execute(key: string, operation: FileOperation, line: string): Promise<void> {
    const { node, journal } = this.context;
    journal.info(EVENT.fileOperation, `In place of the ${describeOperation(operation)}: ${line}`);
    try {
      // It stands for a replicated operation, so it must not echo either.
      await node.files.actingAs('replicat', () =>
        this.runTacl(node, line, (output) => journal.print([`  ${output}`])),
      );
    } catch (error) {
      const fault = asFault(error);
      if (!fault) throw error;
      journal.warn(EVENT.fileOperation, `EXEC has failed, and is passed over: ${fault.message}`);
    }
    this.end(key);
  }

  private end(key: string): void {
    this.over.add(key);
    this.wait = undefined;
  }
}
