import type { FileName, NodeName } from '@trailgate/layouts';
import type { Caller } from './caller.ts';
import type { LogDefinition } from './log-configuration.ts';
import { ruleFor, type LogRule, type Subject } from './verdicts.ts';

/** What one configuration means for one caller. */
export class Standing {
  /** What the Loggers have been told that they miss. */
  readonly warnings = new Set<string>();
  private readonly rules = new WeakMap<Subject['file'], LogRule | undefined>();

  /** @param library none if the caller is not bound */
  constructor(
    private readonly node: NodeName,
    private readonly logs: readonly LogDefinition[],
    readonly caller: Caller,
    readonly library: FileName | undefined,
  ) {}

  /** Whether or not the caller is bound. */
  ruleFor(file: Subject['file']): LogRule | undefined {
    const { node, logs, caller, rules } = this;
    if (logs.length === 0) return undefined;
    if (!rules.has(file)) rules.set(file, ruleFor({ node, file, caller }, logs));
    return rules.get(file);
  }

  /** The logs that want to hear of this open or close. */
  tracersOf(call: 'open' | 'close', file: Subject['file']): LogDefinition[] {
    if (!this.library) return [];
    const own = this.ruleFor(file)?.log;
    return this.logs.filter(
      (log) => log.traces.includes('all-opens') || (log === own && log.traces.includes(`${call}s`)),
    );
  }
}
