import { Fault } from '@trailgate/diagnostics';
import { RecordLocked } from '@trailgate/nsk-emulator';

/** Ends the commit. It is no Fault, so that no rule takes it for that of a record or a file. */
export class Interruption extends Error {
  /** With no `fault`, writes have overtaken one that was refused. */
  constructor(readonly fault?: Fault) {
    super(fault?.message ?? 'writes are out of order');
  }
}

export function interrupt(error: unknown): never {
  throw error instanceof Fault ? new Interruption(error) : error;
}

/** For a refusal of something that is half done. Only a lock is worth another try. */
export function halfway(fault: Fault): Interruption {
  if (fault instanceof RecordLocked) return new Interruption(fault);
  return new Interruption(new Fault('half-done', fault.problem, fault.details));
}
