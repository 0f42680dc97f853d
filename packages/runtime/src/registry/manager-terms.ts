import type { ControlStore } from '@trailgate/nsk-emulator';
import type { Statement } from '@trailgate/params';

const KEY = 'terms';

/** The process that takes over from Manager, under BACKUPCPU. */
export const STANDBY_RUN = 'BACKUP MANAGER';

/** The options of START MANAGER. */
export interface ManagerPlacement {
  readonly cpu?: number | undefined;
  readonly backupCpu?: number | undefined;
  readonly priority?: number | undefined;
}

/**
 * What Manager was told at its start or latest REFRESH. Its helpers and its standby go by this, so
 * that a MGRPARM which is being edited has no effect yet.
 */
export interface ManagerTerms {
  /** Those of GLOBALS, and then those of MGRPARM, which outrank them. */
  readonly statements: readonly Statement<'globals' | 'manager'>[];
  readonly placement: ManagerPlacement;
}

export function managerTerms(control: ControlStore): ManagerTerms {
  control.refresh();
  const terms = control.documents.collection<ManagerTerms>('manager').get(KEY);
  return terms ?? { statements: [], placement: {} };
}

export function recordManagerTerms(control: ControlStore, terms: ManagerTerms): void {
  control.write(() => control.documents.collection<ManagerTerms>('manager').put(KEY, terms));
}

/** BACKUPCPU in MGRPARM outranks that of START MANAGER. */
export function backupCpuOf({ statements, placement }: ManagerTerms): number | undefined {
  return statements.findLast((each) => each.name === 'BACKUPCPU')?.cpu ?? placement.backupCpu;
}
