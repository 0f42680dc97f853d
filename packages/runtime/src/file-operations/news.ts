import type { Settings } from '@trailgate/params';
import type { FileOperation } from '@trailgate/trail-format';
import { EVENT } from '../daemon/events.ts';
import type { Journal } from '../daemon/journal.ts';
import { describeOperation } from './kinds.ts';

/** Tells what became of each file operation, as far as the SUPPRESS parameters allow. */
export class OperationNews {
  private readonly alters = new Set<string>();

  constructor(private readonly journal: Pick<Journal, 'info' | 'warn'>) {}

  replicated(
    operation: FileOperation,
    to: string,
    settings: Settings,
    event = EVENT.fileOperation,
  ): void {
    if (settings.SUPPRESSFILEOPMESSAGES || this.isRepeat(operation, `to ${to}`, settings)) return;
    this.journal.info(event, `${describeOperation(operation)} is replicated to ${to}.`);
  }

  withheld(operation: FileOperation, from: string, reason: string, settings: Settings): void {
    if (this.isRepeat(operation, `not to ${from}`, settings)) return;
    const remedy = 'Do the same on the target, if it is to stay in step.';
    const news = `${describeOperation(operation)} is not replicated to ${from}: ${reason}.`;
    this.journal.warn(EVENT.fileOperation, `${news} ${remedy}`);
  }

  private isRepeat({ op, definition }: FileOperation, fate: string, settings: Settings): boolean {
    if (op !== 'alter' || !settings.SUPPRESSALTERMESSAGES) return false;
    const subject = `${definition.name} ${fate}`;
    const isRepeat = this.alters.has(subject);
    this.alters.add(subject);
    return isRepeat;
  }
}
