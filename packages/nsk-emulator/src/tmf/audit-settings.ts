import { Fault } from '@trailgate/diagnostics';
import type { Collection } from '../storage/documents.ts';
import type { Store } from '../storage/store.ts';

/** Audit trails go by number: the master is 0, and the auxiliary ones are from 1 to this. */
export const LAST_AUXILIARY = 15;
export const MASTER = 0;
const KEY = 'settings';

export interface AuditTrailSettings {
  readonly fileSizeBytes: number;
  /** How many of its newest files stay, the current one included, though nothing needs them. */
  readonly filesKept: number;
  /** Each file is dumped when it closes, and is not purged until it has been. */
  readonly isDumped: boolean;
  /** DUMPSKEPT: the dumps of files before that many closed ones go, once nothing needs them. */
  readonly dumpsKept?: number;
  /** ALTLOC: where a reader looks for the copy of a purged file, before it turns to the dumps. */
  readonly alternateSubvolume?: string | undefined;
}

export interface AuditSettings {
  readonly trails: Readonly<Record<number, AuditTrailSettings>>;
  /** The trail that takes each volume's changes. Other volumes use the master. */
  readonly volumes: Readonly<Record<string, number>>;
}

const DEFAULT_TRAIL: AuditTrailSettings = {
  fileSizeBytes: 64 * 1024 * 1024,
  filesKept: 5,
  isDumped: false,
};
const DEFAULTS: AuditSettings = { trails: { [MASTER]: DEFAULT_TRAIL }, volumes: {} };

/** `MAT`, or `AUX01`. */
export function auditTrailName(trail: number): string {
  return trail === MASTER ? 'MAT' : `AUX${String(trail).padStart(2, '0')}`;
}

/** What the names of a trail's files start with: from `$AUDIT.ZTMFAT.AA` to `$AUDIT.ZTMFAT.PP`. */
export function auditPrefix(trail: number): string {
  return `$AUDIT.ZTMFAT.${String.fromCharCode('A'.charCodeAt(0) + trail).repeat(2)}`;
}

export function settingsOfTrail({ trails }: AuditSettings, trail: number): AuditTrailSettings {
  const settings = trails[trail];
  if (settings) return settings;
  const name = auditTrailName(trail);
  throw new Fault('no-audit-trail', `there is no audit trail ${name}`, {
    remedy: `Add it with ADD AUDITTRAIL ${name}.`,
  });
}

/**
 * How TMF is set up. Any of it may change at any time, even under an open transaction: the master
 * trail says where each change went, so no reader depends on it.
 */
export class AuditConfiguration {
  private readonly documents: Collection<AuditSettings>;

  constructor(private readonly store: Store) {
    this.documents = store.documents.collection('tmf');
  }

  read(): AuditSettings {
    this.store.refresh();
    return this.documents.get(KEY) ?? DEFAULTS;
  }

  addTrail(trail: number, given: Partial<AuditTrailSettings>): void {
    this.change(({ trails }) => {
      if (!trails[trail]) return { trails: { ...trails, [trail]: { ...DEFAULT_TRAIL, ...given } } };
      const name = auditTrailName(trail);
      throw new Fault('audit-trail-exists', `audit trail ${name} exists already`, {
        remedy: `Change it with ALTER AUDITTRAIL ${name}.`,
      });
    });
  }

  alterTrail(trail: number, changes: Partial<AuditTrailSettings>): void {
    this.change((settings) => ({
      trails: { ...settings.trails, [trail]: { ...settingsOfTrail(settings, trail), ...changes } },
    }));
  }

  assign(volumes: readonly string[], trail: number): void {
    this.change((settings) => {
      settingsOfTrail(settings, trail);
      const assigned = Object.fromEntries(volumes.map((volume) => [volume, trail]));
      return { volumes: { ...settings.volumes, ...assigned } };
    });
  }

  private change(changes: (settings: AuditSettings) => Partial<AuditSettings>): void {
    this.store.write(() => {
      const settings = this.read();
      this.documents.put(KEY, { ...settings, ...changes(settings) });
    });
  }
}
