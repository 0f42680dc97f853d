import { trailFileName, type TrailName } from '@trailgate/layouts';
import {
  counted,
  EVENT,
  formatDuration,
  loggerRunId,
  Loggers,
  titleOf,
  type Group,
} from '@trailgate/runtime';
import type { LogAddress } from '@trailgate/trail-format';
import { lookAtFarTrail } from './far-trails.ts';
import type { Office } from './office.ts';

/** Tells when a Logger, or a reader of its trail, falls behind. */
export class LogWatch {
  /** The trails whose queues it has told of, until they move again. */
  private readonly overdue = new Set<TrailName>();

  constructor(private readonly office: Office) {}

  /** LOGGERTIMEOUTSECS. No application waits, and its writes stay queued. */
  lookAtQueues(): void {
    const { node, journal, nowMs } = this.office;
    const { logs = [], timeoutMs = Infinity } = node.files.ggslib.configuration() ?? {};
    for (const log of logs) {
      const waitedMs = new Loggers(node).lagMsOf(log.trail, nowMs());
      if (waitedMs <= timeoutMs) {
        this.overdue.delete(log.trail);
      } else if (!this.overdue.has(log.trail)) {
        this.overdue.add(log.trail);
        const news = `A write has waited ${formatDuration(waitedMs / 1000)} for ${loggerRunId(log)}`;
        journal.warn(EVENT.loggerTrouble, `${news}. It stays queued: see STATUS LOGGER.`);
      }
    }
  }

  /** LOGFILESBEHIND and LOGFILESBEHINDINFO, for the groups of this node. */
  async lookAtReaders(): Promise<void> {
    const { groups, journal, settings } = this.office;
    const limitOf = (name: 'LOGFILESBEHIND' | 'LOGFILESBEHINDINFO'): number =>
      settings.statements.flatMap((each) => (each.name === name ? each.files : [])).at(-1) ??
      Infinity;
    const [critical, notable] = [limitOf('LOGFILESBEHIND'), limitOf('LOGFILESBEHINDINFO')];
    if (Math.min(critical, notable) === Infinity) return;
    const looks = groups.all().map(async (group) => {
      if (group.source.kind !== 'trail' || !group.source.isLog) return;
      const { trail } = group.source;
      const at = groups.progressOf(group).position.restart;
      const behind = (await this.endOf(trail, group)).seqno - at.seqno;
      if (behind < Math.min(critical, notable)) return;
      const news = `${titleOf(group)} is at ${trailFileName(trail, at.seqno)}`;
      const level = behind >= critical ? 'warn' : 'info';
      journal[level](
        EVENT.logReaderBehind,
        `${news}, ${counted(behind, 'file')} behind its Logger.`,
      );
    });
    await Promise.all(looks);
  }

  private async endOf(trail: TrailName, group: Group): Promise<LogAddress> {
    const { office } = this;
    const end = await lookAtFarTrail(office, group, trail, (link) => link.request('trail-end', {}));
    return end ?? office.node.trail(trail).log.end();
  }
}
