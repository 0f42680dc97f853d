import { LOG_START, type LogAddress } from '@trailgate/trail-format';
import { isAlive, THIS_PROCESS, type ProcessIdentity } from '../processes.ts';
import type { Collection } from '../storage/documents.ts';
import type { Store } from '../storage/store.ts';

/** A reader's claim on the audit, from a place in the master trail on. */
export interface AuditPin {
  readonly reader: string;
  readonly from: LogAddress;
  /** If it lasts only as long as a process does. */
  readonly process?: ProcessIdentity;
}

/**
 * What the readers of the audit still need. Pins are in the control store, so that a group and its
 * pin change together, and so that moving one never waits for an application.
 */
export class AuditPins {
  private readonly pins: Collection<AuditPin>;

  constructor(private readonly control: Store) {
    this.pins = control.documents.collection('audit-pin');
  }

  all(): AuditPin[] {
    this.control.refresh();
    return this.pins.all().filter(({ process }) => !process || isAlive(process));
  }

  /** Call it while writing the control store. */
  set(reader: string, { seqno, rba }: LogAddress, process?: ProcessIdentity): void {
    this.pins.put(reader, { reader, from: { seqno, rba }, ...(process && { process }) });
  }

  /** Call it while writing the control store. */
  release(reader: string): void {
    this.pins.remove(reader);
  }

  /**
   * Pins everything while `work` looks at the audit and sets a pin from what it sees. Otherwise a
   * purge could come between the look and the pin. A purge that read the pins just before this is
   * harmless too: it goes by a state of the audit that is no later than the one that `work` sees.
   */
  holdingAll<T>(work: () => T): T {
    const reader = `process ${THIS_PROCESS.pid}`;
    this.control.write(() =>
      this.pins.put(reader, { reader, from: LOG_START, process: THIS_PROCESS }),
    );
    try {
      return work();
    } finally {
      this.control.write(() => this.release(reader));
    }
  }
}
