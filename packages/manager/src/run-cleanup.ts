import { counted, EVENT, titleOf } from '@trailgate/runtime';
import type { Office } from './office.ts';

/** CLEANUPSAVECOUNT: trims the history of each group's runs, after each midnight. */
export class RunCleanup {
  private lastDay: string;

  constructor(private readonly office: Office) {
    this.lastDay = this.today();
  }

  look(): void {
    const { groups, journal, settings } = this.office;
    const today = this.today();
    if (today === this.lastDay) return;
    for (const group of groups.all()) {
      const deleted = groups.history.trim(group, settings.runsKept);
      if (deleted === 0) continue;
      const news = `Deleted ${counted(deleted, 'old run')} from the history of ${titleOf(group)}.`;
      journal.info(EVENT.historyCleaned, news);
    }
    this.lastDay = today;
  }

  private today(): string {
    return new Date(this.office.nowMs()).toDateString();
  }
}
