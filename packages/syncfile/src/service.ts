import { parseCommand } from '@trailgate/params';
import {
  comesDue,
  LOOPBACK,
  parameterHost,
  reportRollovers,
  syncfileMemory,
  type CompanionContext,
  type Handlers,
  type Schedule,
  type Service,
} from '@trailgate/runtime';
import { Breakdowns } from './breakdowns.ts';
import { settingsOf } from './settings.ts';
import { Statistics } from './statistics.ts';
import { Syncfile } from './syncfile.ts';

const TICK_MS = 1000;
const ALL_OF_THE_RUN = { period: 'TOTALS', resets: false, files: undefined } as const;

/** A Syncfile group as Manager and GGSCI meet it. */
export class SyncfileService implements Service {
  readonly host = LOOPBACK;
  readonly ports = [0];
  readonly syncfile: Syncfile;
  private readonly rollovers: readonly Schedule[];

  constructor(private readonly context: CompanionContext<'syncfile'>) {
    const { node, group, statements, journal, nowMs } = context;
    const settings = settingsOf(context);
    const homeTerminal = statements.findLast((each) => each.name === 'HOMETERMMESSAGES');
    if (homeTerminal) journal.tellsHomeTerminal = homeTerminal.on;

    this.rollovers = reportRollovers(node, statements, nowMs);
    this.syncfile = new Syncfile({
      ...context,
      settings,
      memory: syncfileMemory(node, group),
      statistics: new Statistics(nowMs),
      breakdowns: new Breakdowns(context, settings.abortWindowMs),
      trace: (step) => void (settings.traces && journal.info(undefined, step)),
    });
  }

  serve(): Handlers {
    return { send: ({ text }) => ({ text: this.answer(text).join('\n') }) };
  }

  async run(): Promise<void> {
    const ticks = setInterval(() => this.rollReportIfDue(), TICK_MS);
    try {
      await this.syncfile.run();
    } finally {
      clearInterval(ticks);
      this.context.journal.print([
        '',
        ...this.syncfile.context.statistics.report(ALL_OF_THE_RUN),
        '',
      ]);
    }
  }

  rollReportIfDue(): void {
    if (comesDue(this.rollovers)) this.context.journal.rollReportIfAble();
  }

  /** @param text what followed SEND SYNCFILE and the group's name */
  private answer(text: string): string[] {
    const { node, journal } = this.context;
    const command = parseCommand(`SEND SYNCFILE * ${text}`, undefined, parameterHost(node));
    if (command?.name !== 'SEND SYNCFILE') throw new Error('a SEND was read as another command');
    const { request } = command;
    switch (request.kind) {
      case 'STOP':
        this.context.stop('soon');
        return ['It is stopping.'];
      case 'STATUS':
        return [`It is ${this.syncfile.activity}.`];
      case 'ROLLREPORT':
        return [`The report so far is now ${journal.rollReport()}.`];
      case 'REPORT': {
        const lines = this.syncfile.context.statistics.report(request.value);
        journal.print(['', ...lines, '']);
        return lines;
      }
    }
  }
}
