/** A byte of a log, by the number of its file and its relative byte address (RBA) in that file. */
export interface LogAddress {
  readonly seqno: number;
  readonly rba: number;
}

/**
 * How far a log has been read or written. `check` is the checksum of the block that holds the byte
 * before it. Each checksum covers its predecessor's, so a position fits only the very history that
 * it was taken from. A position that a user typed has no check.
 */
export interface LogPosition extends LogAddress {
  readonly check?: number;
}

export const LOG_START: LogPosition = { seqno: 0, rba: 0 };

export function compareAddresses(a: LogAddress, b: LogAddress): number {
  return a.seqno - b.seqno || a.rba - b.rba;
}

/** A place in PostgreSQL's log as it writes them, `16/B374D848`: the two halves of one number. */
export function formatLsn({ seqno, rba }: LogAddress): string {
  return `${seqno.toString(16)}/${rba.toString(16)}`.toUpperCase();
}

/** How much of a log of interleaved transactions has been delivered. */
export interface SourcePosition {
  /** Every transaction that committed before this is delivered. */
  readonly through: LogPosition;
  /** Where reading must resume: no transaction that was open at `through` began earlier. */
  readonly restart: LogPosition;
  /** The last change delivered of the transaction that commits at `through`, if only some are. */
  readonly partial?: LogAddress;
  /** All so far was before BEGIN. After that nothing is passed over, whatever the clock does. */
  readonly awaitsBegin?: boolean;
  /** In a sequence of files, the name of the one that `through` lies in. */
  readonly file?: string;
  /** How far each file of that sequence has been read, in a form that only its source knows. */
  readonly sequence?: string;
  /** The latest load that was sent among the changes. It comes before the commit at `through`. */
  readonly load?: LoadProgress;
}

/** The id of the transaction that a load travels in. TMF gives it to none. */
export const LOAD_TRANSACTION_ID = 0;

export interface LoadProgress {
  readonly id: number;
  /** It rises with each piece that is sent, across attempts too. */
  readonly step: number;
  readonly isDone: boolean;
}

export function compareSourcePositions(a: SourcePosition, b: SourcePosition): number {
  return (
    compareAddresses(a.through, b.through) ||
    compareAddresses(a.partial ?? LOG_START, b.partial ?? LOG_START) ||
    (a.load?.step ?? 0) - (b.load?.step ?? 0)
  );
}
