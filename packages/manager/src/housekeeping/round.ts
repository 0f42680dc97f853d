import { AtConfigs } from '@trailgate/nsk-emulator';
import { describeError, EVENT, RemoteCheckpoints } from '@trailgate/runtime';
import type { Office } from '../office.ts';
import { careForAudit } from './audit-care.ts';
import { askRemoteCheckpoints } from './remote-readers.ts';
import { purgeTasks } from './task-purge.ts';
import { purgeTrails } from './trail-purge.ts';

interface Chore {
  /** It completes "Cannot ...". */
  readonly purpose: string;
  isAskedFor(office: Office): boolean;
  perform(office: Office): Promise<void>;
}

/** In this order: a task that goes frees its trail, and only the last waits for applications. */
const CHORES: readonly Chore[] = [
  {
    purpose: 'purge old tasks',
    isAskedFor: ({ settings }) => settings.taskPurges.length > 0,
    async perform(office) {
      await office.node.allowWriting('trails');
      purgeTasks(office);
    },
  },
  {
    purpose: 'purge old trail files',
    isAskedFor: ({ node, settings }) =>
      settings.trailPurges.length > 0 || new RemoteCheckpoints(node.control).all().length > 0,
    async perform(office) {
      await office.node.allowWriting('trails');
      purgeTrails(office, await askRemoteCheckpoints(office));
    },
  },
  {
    purpose: 'look after the audit',
    isAskedFor: ({ node }) => new AtConfigs(node.control).all().length > 0,
    async perform(office) {
      await office.node.allowWriting('files');
      careForAudit(office);
    },
  },
];

export function hasChores(office: Office): boolean {
  return CHORES.some((chore) => chore.isAskedFor(office));
}

/** One round of housekeeping. It may wait for any store's writer, so Manager itself never does it. */
export async function keepHouse(office: Office): Promise<void> {
  for (const chore of CHORES.filter((each) => each.isAskedFor(office))) {
    try {
      await chore.perform(office);
    } catch (error) {
      const trouble = `Cannot ${chore.purpose}: ${describeError(error)}`;
      office.journal.warn(EVENT.housekeeperTrouble, trouble);
    }
  }
}
