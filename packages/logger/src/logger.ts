import { setImmediate, setTimeout } from 'node:timers/promises';
import type { LogDefinition, LogQueue, Node } from '@trailgate/nsk-emulator';
import { counted, crashPoint, EVENT, type Life } from '@trailgate/runtime';
import { compareAddresses, positionIn, type LogPosition } from '@trailgate/trail-format';
import { LogTrail } from './log-trail.ts';
import { PriorityFollower } from './priority-follower.ts';
import { Senders } from './senders.ts';
import { Settings } from './settings.ts';
import { Transcriber } from './transcriber.ts';

/** Input that is silent this long is idle. */
const LULL_MS = 2;
const MOST_UNSTORED_BYTES = 4 * 1024 * 1024;
const TEND_INTERVAL_MS = 1000;
const HEARTBEAT_INTERVAL_MS = 60_000;

/** Moves what GGSLIB has queued into a log trail, which stores its place in the queue with it. */
export class Logger {
  readonly settings: Settings;
  readonly trail: LogTrail;
  readonly senders = new Senders();
  readonly priority: PriorityFollower;
  readonly transcriber: Transcriber;
  readonly queue: LogQueue;
  /** How far the queue is transcribed. The trail may not have stored all of that yet. */
  private position: LogPosition;
  private unstored: { records: number; sizeBytes: number; sinceMs: number } | undefined;
  private hasWarnedOfQueue = false;
  private tendedAtMs = -Infinity;
  private beatAtMs = -Infinity;

  constructor(
    readonly node: Node,
    process: string,
    readonly life: Life,
    private readonly lull: () => Promise<unknown> = () => setTimeout(LULL_MS),
  ) {
    this.settings = new Settings(node, process, life.journal);
    this.queue = node.files.ggslib.queueOf(this.log.trail);
    this.trail = new LogTrail(node, this.settings, life.journal);
    this.priority = new PriorityFollower(() => this.log.priority, life);
    this.transcriber = new Transcriber(this);
    this.position = this.trail.position;
  }

  get log(): LogDefinition {
    return this.settings.log;
  }

  async run(): Promise<void> {
    const { stopping, halting, journal } = this.life;
    while (!stopping.aborted) {
      const hasRead = this.drain();
      this.tend();
      if (!hasRead || this.isDue()) this.store();
      if (!hasRead) await this.queue.changed(stopping);
      else await (this.isBehind(this.queue.log.end()) ? setImmediate() : this.lull());
    }
    journal.info(EVENT.loggerStopRequested, 'Told to stop.');
    const end = this.queue.log.end();
    while (!halting.aborted && this.isBehind(end) && this.drain()) await setImmediate();
    this.transcriber.traceStatistics(this.senders.all());
    this.store();
  }

  store(): void {
    this.transcriber.putWaitingNotices();
    if (!this.unstored && this.trail.encoder.isEmpty) return;
    crashPoint('logger-before-store');
    this.trail.store(this.position, this.transcriber.inTransaction);
    crashPoint('logger-after-store');
    this.unstored = undefined;
    // Only now: until the trail has stored them, the queue holds the one copy.
    this.queue.release(this.position);
  }

  /** Transcribes the next run of messages, and says whether there was one. */
  private drain(): boolean {
    const { settings, life } = this;
    settings.follow();
    this.watchQueue();
    const blocks = this.queue.log.read(this.position);
    for (const block of blocks) {
      const unstored = (this.unstored ??= { records: 0, sizeBytes: 0, sinceMs: life.nowMs() });
      unstored.records += this.transcriber.put(block);
      unstored.sizeBytes += block.bytes.length;
      this.position = positionIn(block);
      const isFull = unstored.sizeBytes >= MOST_UNSTORED_BYTES;
      if (isFull || unstored.records >= settings.flushRecords) this.store();
    }
    return blocks.length > 0;
  }

  private isDue(): boolean {
    const { unstored, settings, life } = this;
    return !!unstored && Math.abs(life.nowMs() - unstored.sinceMs) >= settings.flushMs;
  }

  private isBehind(end: LogPosition): boolean {
    return compareAddresses(this.position, end) < 0;
  }

  /** RECEIVEQWARN. It warns again only after the queue has been empty. */
  private watchQueue(): void {
    this.hasWarnedOfQueue &&= this.isBehind(this.queue.log.end());
    const waiting = this.hasWarnedOfQueue ? 0 : this.queue.countAfter(this.position);
    if (waiting <= this.log.queueWarning) return;
    this.hasWarnedOfQueue = true;
    const news = `The queue holds ${counted(waiting, 'message')}`;
    this.life.journal.warn(undefined, `${news}, more than RECEIVEQWARN ${this.log.queueWarning}.`);
  }

  private tend(): void {
    const nowMs = this.life.nowMs();
    if (Math.abs(nowMs - this.tendedAtMs) < TEND_INTERVAL_MS) return;
    this.tendedAtMs = nowMs;
    this.trail.recycle();
    this.priority.review();
    // In this order: a process that was dead before the queue was empty has no more in it.
    const ended = this.senders.ended();
    if (this.isBehind(this.queue.log.end())) return;
    this.transcriber.traceStatistics(ended);
    this.senders.forget(ended);
    if (!this.log.hasHeartbeat || Math.abs(nowMs - this.beatAtMs) < HEARTBEAT_INTERVAL_MS) return;
    this.beatAtMs = nowMs;
    this.transcriber.notify({ kind: 'heartbeat', node: this.node.name, group: this.log.process });
  }
}
