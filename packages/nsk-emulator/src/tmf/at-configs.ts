import type { SubvolumeName } from '@trailgate/layouts';
import type { ControlStore } from '../node.ts';
import type { Collection } from '../storage/documents.ts';
import { auditTrailName } from './audit-settings.ts';

/** How Manager looks after one audit trail, as ADD ATCONFIG gives it. */
export interface AtConfig {
  readonly trail: number;
  /** ALTLOC. */
  readonly subvolume?: SubvolumeName | undefined;
  /** DUP: each file that an Extract needs is duplicated. */
  readonly duplicatesNeeded: boolean;
  /** DUPFILES: so many of the newest files are, whether needed or not. */
  readonly duplicatesNewest?: number | undefined;
  /** PURGE: a duplicate goes once nothing needs it. */
  readonly purges: boolean;
}

/** They are in the control store, so that changing one never waits for an application. */
export class AtConfigs {
  private readonly configs: Collection<AtConfig>;

  constructor(private readonly control: ControlStore) {
    this.configs = control.documents.collection('at-config');
  }

  /** The master trail's comes first. */
  all(): AtConfig[] {
    this.control.refresh();
    return this.configs.all().sort((a, b) => a.trail - b.trail);
  }

  of(trail: number): AtConfig | undefined {
    this.control.refresh();
    return this.configs.get(auditTrailName(trail));
  }

  /** Call it while writing. */
  put(config: AtConfig): void {
    this.configs.put(auditTrailName(config.trail), config);
  }

  /** Call it while writing. */
  remove(trail: number): void {
    this.configs.remove(auditTrailName(trail));
  }
}
