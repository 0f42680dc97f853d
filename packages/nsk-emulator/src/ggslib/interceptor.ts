import { getPriority } from 'node:os';
import type { TrailName } from '@trailgate/layouts';
import type { Edit, RecordWriter } from '@trailgate/trail-format';
import type { FileDefinition } from '../files/file-definition.ts';
import { THIS_PROCESS } from '../processes.ts';
import { changedRanges } from '../tmf/audit-compression.ts';
import type { AuditWriter } from '../tmf/audit-writer.ts';
import type { Ggslib } from './ggslib.ts';
import type { LogQueue } from './log-queue.ts';
import { writeQueueRecord, type QueuedChange, type QueuedEvent } from './queue-records.ts';
import type { Standing } from './standing.ts';
import type { LogRule } from './verdicts.ts';

/** GGSLIB during one step: it queues for the Loggers what that step does to the files. */
export class Interceptor {
  private readonly queues = new Map<TrailName, LogQueue>();
  /** The trails whose transaction has yet to be ended. */
  private readonly unended = new Set<TrailName>();
  /** Those of this step. One that is undone with its write must be given again. */
  private readonly warnings = new Set<string>();
  private current: Standing | undefined;

  constructor(
    private readonly ggslib: Ggslib,
    private readonly audit: Pick<AuditWriter, 'timeUs' | 'position'>,
  ) {}

  /** Under what a write to the file is logged, if it is. A Logger hears of one that it misses. */
  ruleFor(file: FileDefinition, isBulk = false): LogRule | undefined {
    const { standing } = this;
    const rule = standing.ruleFor(file);
    if (!rule || (standing.library && (!isBulk || rule.entry.takesBulkWrites))) return rule;
    this.tellMissed(rule, file, standing.library ? 'bulk' : 'unbound');
    return undefined;
  }

  /** Queues a change, as part of what the next `end` closes. */
  change(trail: TrailName, change: QueuedChange): void {
    writeQueueRecord(this.messageFor(trail), change);
    this.unended.add(trail);
  }

  hold(trail: TrailName, change: QueuedChange, index: number): void {
    this.ggslib.held.hold(trail, change, index);
  }

  /** Queues what a transaction has held back, as one transaction of each trail. */
  commitHeld(transactionId: number): void {
    this.ggslib.held.release(transactionId, (trail, record) => {
      this.messageFor(trail).add(record);
      this.unended.add(trail);
    });
    this.end();
  }

  dropHeld(transactionId: number): void {
    this.ggslib.held.release(transactionId);
  }

  end(): void {
    if (this.unended.size === 0) return;
    for (const trail of this.unended) writeQueueRecord(this.messageFor(trail), { type: 'end' });
    this.unended.clear();
  }

  event(trail: TrailName, event: QueuedEvent): void {
    writeQueueRecord(this.messageFor(trail), event);
    writeQueueRecord(this.messageFor(trail), { type: 'end' });
  }

  /** A rename goes to the log of the old name, or failing that of the new. */
  fileOperation(before: FileDefinition, after: FileDefinition, event: QueuedEvent): void {
    const rule = this.ruleFor(before) ?? this.ruleFor(after);
    if (rule) this.event(rule.log.trail, event);
  }

  save(): void {
    for (const queue of this.queues.values()) queue.send(this.audit.timeUs);
    for (const warning of this.warnings) this.standing.warnings.add(warning);
  }

  discard(): void {
    for (const queue of this.queues.values()) queue.message.take();
    for (const warning of this.warnings) this.standing.warnings.delete(warning);
    this.warnings.clear();
  }

  private get standing(): Standing {
    return (this.current ??= this.ggslib.standing());
  }

  private tellMissed({ log }: LogRule, { name }: FileDefinition, why: 'unbound' | 'bulk'): void {
    const { standing } = this;
    const warning = `${why} ${name}`;
    if (standing.warnings.has(warning) || this.warnings.has(warning)) return;
    this.warnings.add(warning);
    writeQueueRecord(this.messageFor(log.trail), { type: 'missed', file: name, why });
    if (why === 'bulk') return;
    const { program } = standing.caller;
    this.ggslib.programs.sightings.put(program, { program, file: name, seenAtMs: Date.now() });
  }

  /** A message with room for one more record. */
  private messageFor(trail: TrailName): RecordWriter {
    const { timeUs } = this.audit;
    let queue = this.queues.get(trail);
    if (!queue) {
      this.queues.set(trail, (queue = this.ggslib.queueOf(trail)));
      queue.message.take(); // What a step that was undone left behind.
    }
    if (queue.message.isFull) queue.send(timeUs);
    if (queue.message.isEmpty) {
      const { caller, library } = this.standing;
      const { seqno, rba } = this.audit.position;
      const sender = { ...caller, library, identity: THIS_PROCESS, nice: getPriority() };
      writeQueueRecord(queue.message, { type: 'heading', sender, timeUs, place: { seqno, rba } });
    }
    return queue.message;
  }
}

/** What a FILE entry keeps of an edit that has both its images whole. Nothing if it omits it. */
export function loggedEdit({ entry }: LogRule, file: FileDefinition, edit: Edit): Edit | undefined {
  const { op, image, before, syskey } = edit;
  if (entry.omits.includes(op)) return undefined;
  if (!before) return edit;
  // A compressed record cannot tell of a new length.
  const compresses = entry.compressesUpdates && before.length === image.length;
  const present = compresses ? changedRanges(file, before, image) : undefined;
  return { op, image, syskey, present, before: entry.takesBeforeImages ? before : undefined };
}
