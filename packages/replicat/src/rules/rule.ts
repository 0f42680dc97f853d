import type { Fault } from '@trailgate/diagnostics';
import type { Handling } from '@trailgate/mapping';
import type { TrailChange } from '@trailgate/trail-format';
import type { Delivery } from '../delivery.ts';
import { guardianNumberOf } from '../errors/failure.ts';
import type { Route } from '../route.ts';
import type { TargetOperation } from '../target.ts';

/** One record's worth of a change, on its way to a target. */
export interface Write extends TargetOperation {
  readonly route: Route;
  readonly change: TrailChange;
  readonly handling?: Handling | undefined;
  /** The edit is a user exit's, so mapping the change again would not give it. */
  readonly isFromExit?: boolean;
  /** It mends a collision, whatever the target holds, so there is no conflict to look for. */
  readonly overwrites?: boolean;
}

/** Passes a write to the rules further in, and at last to the target. Throws if it is refused. */
export type Next = (write: Write) => Promise<void>;

/** Stands between a map and its target. A Fault that it lets out is left to REPERROR. */
export interface Rule {
  /** It must see every write. Otherwise it is spared those that the target takes as they are. */
  readonly isEager: boolean;
  /** While it does, the target must search for a duplicate that no key would refuse. */
  handlesCollisions?(route: Route): boolean;
  apply(write: Write, next: Next, delivery: Delivery): Promise<void>;
}

/** Gives the error if the target finds the record there already, or not there. Throws any other. */
export async function collisionOf(write: Write, next: Next): Promise<Fault | undefined> {
  try {
    await next(write);
    return undefined;
  } catch (error) {
    if (isDuplicate(error) || isMissing(error)) return error as Fault;
    throw error;
  }
}

export function isDuplicate(error: unknown): boolean {
  return guardianNumberOf(error) === 10;
}

function isMissing(error: unknown): boolean {
  return guardianNumberOf(error) === 11;
}
