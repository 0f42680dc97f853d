import type { NodeName, TrailName } from '@trailgate/layouts';
import type { Collection } from '../storage/documents.ts';
import type { Store } from '../storage/store.ts';
import type { Caller } from './caller.ts';
import { HeldChanges } from './held-changes.ts';
import type { LogConfiguration } from './log-configuration.ts';
import { LogQueue } from './log-queue.ts';
import { Programs, type Binding } from './programs.ts';
import { Standing } from './standing.ts';

/** The age of the configuration that is in force. */
const IN_FORCE = -1;
const AGED_SEGMENTS = 99;

/**
 * What a node knows of logging: its configuration, its bound programs and its queues. It lies with
 * the files, so a change to it falls between two writes of an application, running or not.
 */
export class Ggslib {
  readonly programs: Programs;
  private readonly segments: Collection<LogConfiguration>;
  private readonly counters: Collection<number>;
  private readonly queues = new Map<TrailName, LogQueue>();
  private heldChanges: HeldChanges | undefined;
  private latest: { version: number; standing: Standing } | undefined;

  constructor(
    private readonly store: Store,
    private readonly node: NodeName,
    private readonly caller: () => Caller,
  ) {
    this.programs = new Programs(store.documents);
    this.segments = store.documents.collection('log-segment');
    this.counters = store.documents.collection('counter');
  }

  /** Rises with each change to the configuration or the bindings. */
  get version(): number {
    this.store.refresh();
    return this.counters.get('ggslib') ?? 0;
  }

  /** The one in force, or an earlier one: age 0 is the one before it. */
  configuration(age = IN_FORCE): LogConfiguration | undefined {
    this.store.refresh();
    return this.segments.get(age);
  }

  /**
   * Puts a configuration in force, or with none ends logging.
   * @param check may refuse it, at a moment when no application writes
   */
  configure(configuration: LogConfiguration | undefined, check: () => void): void {
    this.change(() => {
      check();
      if (this.configuration()) this.ageSegments();
      if (configuration) this.segments.put(IN_FORCE, configuration);
      else this.segments.remove(IN_FORCE);
    });
  }

  bind(bindings: readonly Binding[]): void {
    this.change(() => bindings.forEach((each) => this.programs.bindings.put(each.programs, each)));
  }

  queueOf(trail: TrailName): LogQueue {
    let queue = this.queues.get(trail);
    if (!queue) this.queues.set(trail, (queue = new LogQueue(this.store, this.node, trail)));
    return queue;
  }

  /** Removes all that was ever queued for a trail. */
  eraseQueue(trail: TrailName): void {
    this.store.write(() => this.queueOf(trail).log.erase());
  }

  get held(): HeldChanges {
    return (this.heldChanges ??= new HeldChanges(this.store.pending));
  }

  /** How this process stands now. */
  standing(): Standing {
    const { version } = this;
    const caller = this.caller();
    if (this.latest?.version !== version || this.latest.standing.caller !== caller) {
      const library = this.programs.bindingOf(caller.program)?.library;
      const logs = this.configuration()?.logs ?? [];
      this.latest = { version, standing: new Standing(this.node, logs, caller, library) };
    }
    return this.latest.standing;
  }

  private change(work: () => void): void {
    this.store.write(() => {
      this.store.documents.nextNumber('ggslib');
      work();
    });
  }

  private ageSegments(): void {
    for (let age = AGED_SEGMENTS - 1; age >= 0; age--) {
      const newer = this.segments.get(age - 1);
      if (newer) this.segments.put(age, newer);
    }
  }
}
