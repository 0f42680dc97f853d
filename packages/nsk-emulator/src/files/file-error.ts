import { Fault } from '@trailgate/diagnostics';

/** The Guardian file-system errors that the emulator gives, by number. */
const MEANINGS = {
  2: 'this kind of file does not allow the operation',
  3: 'a secondary partition is not available',
  4: 'an alternate key file is not available',
  10: 'the file or record already exists',
  11: 'the file or record does not exist',
  12: 'the file is in use',
  16: 'the file is not open',
  21: 'the record has an illegal length',
  45: 'the file is full',
  46: 'the key is not valid',
  48: "the file's security forbids it",
  60: 'the file is no longer the one that was opened',
  72: 'a secondary partition cannot be used by itself',
  73: 'the record is locked',
  75: 'no transaction is open',
  78: 'the transaction is not valid',
  79: 'the record was not locked first',
  97: 'the transaction has been backed out',
  550: 'the position is not valid',
  590: 'a parameter is not valid',
};
export type GuardianError = keyof typeof MEANINGS;

export class FileError extends Fault {
  /** @param subject what it happened to: a file's name, perhaps with a key */
  constructor(
    readonly error: GuardianError,
    readonly subject: string,
    remedy?: string,
  ) {
    super('file-error', `Guardian error ${error} on ${subject}: ${MEANINGS[error]}`, { remedy });
  }
}

/** A lock, and who has it. */
export interface HeldLock {
  readonly storedAt: Buffer;
  readonly transactionId: number;
  readonly pid: number;
}

/** Error 73. */
export class RecordLocked extends FileError {
  constructor(
    subject: string,
    readonly lock: HeldLock,
  ) {
    super(73, subject, `Transaction ${lock.transactionId} of process ${lock.pid} holds it.`);
  }
}
