import { Fault } from '@trailgate/diagnostics';
import type { LogDefinition, Node } from '@trailgate/nsk-emulator';
import type { Statement } from '@trailgate/params';
import { EVENT, Loggers, readGlobals, type Journal } from '@trailgate/runtime';

/** Long enough for many writes to share a flush, and too short for a person to notice. */
const DEFAULT_FLUSH_MS = 50;

/** One Logger's part of the configuration, as ALTER LOGGER changes it. */
export class Settings {
  log: LogDefinition;
  private globals: readonly Statement<'globals'>[];
  private version: number;

  constructor(
    private readonly node: Node,
    process: string,
    private readonly journal: Pick<Journal, 'info' | 'print'>,
  ) {
    this.version = node.files.ggslib.version;
    this.log = new Loggers(node).get(process);
    this.globals = readGlobals(node).statements;
    this.tellOfSuspensions([]);
  }

  get flushRecords(): number {
    const global = this.globals.findLast((each) => each.name === 'LOGGERFLUSHRECS');
    return this.log.flushRecords ?? global?.records ?? Infinity;
  }

  get flushMs(): number {
    const global = this.globals.findLast((each) => each.name === 'LOGGERFLUSHSECS');
    return this.log.flushMs ?? global?.ms ?? DEFAULT_FLUSH_MS;
  }

  /** Takes up a new configuration, if there is one. */
  follow(): void {
    const { version } = this.node.files.ggslib;
    if (version === this.version) return;
    const before = this.log;
    const log = new Loggers(this.node).get(before.process);
    if (log.trail !== before.trail) {
      throw new Fault('trail-changed', `LOGPARM now gives this Logger the trail ${log.trail}`, {
        remedy: 'Give START LOGGER.',
      });
    }
    [this.log, this.version] = [log, version];
    this.tellOfSuspensions(suspendedIn(before));
  }

  rereadGlobals(): void {
    this.globals = readGlobals(this.node).statements;
  }

  private tellOfSuspensions(before: readonly string[]): void {
    const now = suspendedIn(this.log);
    for (const files of now.filter((each) => !before.includes(each))) {
      this.journal.info(EVENT.loggingDisabled, `The logging of ${files} is suspended.`);
    }
    for (const { files } of this.log.entries) {
      if (!before.includes(files) || now.includes(files)) continue;
      this.journal.info(EVENT.loggingEnabled, `The logging of ${files} is active again.`);
    }
  }
}

function suspendedIn({ entries }: LogDefinition): string[] {
  return entries.filter(({ isSuspended }) => isSuspended).map(({ files }) => files);
}
