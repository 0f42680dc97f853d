import { withoutUrlPasswords } from './secrets.ts';

/** A spot in a text that a user wrote. Lines and columns count from 1. */
export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column?: number;
  /** Where the macro was called, or the file included, that holds this spot. */
  readonly via?: Place;
}

export interface FaultDetails {
  /** A spot in a text, or words for another kind of place: `record 7, field AMOUNT`. */
  readonly place?: Place | string;
  /** What to do about it, as one or more whole sentences. */
  readonly remedy?: string;
  /** The number under which operators know this kind of fault. */
  readonly event?: number;
  readonly cause?: unknown;
}

/**
 * A failure that a user can act on. Programs print its message alone; any other error is a bug.
 *
 * `EXTCARD:4:1: unknown parameter RMTRAIL (event 101). Did you mean RMTTRAIL?`
 */
export class Fault extends Error {
  readonly problem: string;
  readonly details: FaultDetails;

  /**
   * @param code names the kind of fault for programs, in kebab case
   * @param problem says what is wrong, starting in lower case, with no full stop
   */
  constructor(
    readonly code: string,
    problem: string,
    details: FaultDetails = {},
  ) {
    super(withoutUrlPasswords(compose(problem, details)), { cause: details.cause });
    this.problem = withoutUrlPasswords(problem);
    const { remedy } = details;
    this.details = remedy ? { ...details, remedy: withoutUrlPasswords(remedy) } : details;
  }

  /** The same fault at `place`. A place that it had already becomes part of the problem. */
  at(place: Place | string): Fault {
    return new Fault(this.code, this.placedProblem, { ...this.details, place });
  }

  /** The problem, after its place if it has one. */
  get placedProblem(): string {
    const { place } = this.details;
    return place === undefined ? this.problem : `${formatPlace(place)}: ${this.problem}`;
  }
}

/** Every fault that one pass over an input found, a line each. */
export class FaultList extends Fault {
  constructor(readonly faults: readonly [Fault, ...Fault[]]) {
    super(faults[0].code, faults[0].problem, faults[0].details);
    this.message = faults.map((fault) => fault.message).join('\n');
  }

  static throwIfAny([first, ...rest]: readonly Fault[]): void {
    if (first) throw new FaultList([first, ...rest]);
  }
}

export function formatPlace(place: Place | string): string {
  if (typeof place === 'string') return place;
  return [place.file, place.line, place.column].filter((part) => part !== undefined).join(':');
}

function compose(problem: string, { place, event, remedy }: FaultDetails): string {
  let message = place === undefined ? problem : `${formatPlace(place)}: ${problem}`;
  for (let via = typeof place === 'object' ? place.via : undefined; via; via = via.via) {
    message += `, reached from ${formatPlace(via)}`;
  }
  if (event !== undefined) message += ` (event ${event})`;
  return remedy === undefined ? `${message}.` : `${message}. ${remedy}`;
}

/** `error`, placed if it is a Fault. */
export function placed(error: unknown, place: Place | string): unknown {
  return error instanceof Fault ? error.at(place) : error;
}

/** The same fault, with one more sentence of remedy. */
export function advised(fault: Fault, advice: string): Fault {
  const { remedy } = fault.details;
  const details = { ...fault.details, remedy: remedy ? `${remedy} ${advice}` : advice };
  return new Fault(fault.code, fault.problem, details);
}
