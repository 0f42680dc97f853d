// The objects that an exit is called with. Their functions are bound, so that it can destructure them.
import { JULIAN_1970_US } from '@trailgate/layouts';
import { tokenValue, type SourceChange } from '@trailgate/mapping';
import type { Operation } from '@trailgate/trail-format';
import type * as api from './api.ts';
import { changeable, draftOf, type Draft, type Side } from './draft.ts';
import type { ExitFile } from './exit-file.ts';
import { ExitRecord, RecordBuffer } from './exit-record.ts';
import { FunctionError } from './function-error.ts';
import type { Offer, Whereabouts } from './offer.ts';

export class TransactionParameters implements api.TransactionCall {
  readonly program: api.Call['program'];
  readonly group: string;
  readonly reportMessage: api.Call['reportMessage'];
  readonly emsMessage: api.Call['emsMessage'];
  readonly transactionId: number;
  readonly auditTimestamp: bigint;
  readonly extseqno: number;
  readonly extrba: number;

  constructor(common: api.Call, { transaction, at }: Whereabouts) {
    ({ program: this.program, group: this.group } = common);
    ({ reportMessage: this.reportMessage, emsMessage: this.emsMessage } = common);
    this.transactionId = transaction.id;
    this.auditTimestamp = BigInt(transaction.committedAtUs) + JULIAN_1970_US;
    this.extseqno = at.seqno;
    this.extrba = at.rba;
  }
}

/** What a call is about. */
export interface Subject {
  readonly offer: Offer;
  readonly side: Side;
  readonly pass: number;
  /** Only for a record that is being discarded. */
  readonly errInfo?: api.ErrorInfo;
}

/** What the parameters of a call work on. */
interface Workings {
  readonly subject: Subject;
  readonly draft: Draft;
  readonly sourceFile: ExitFile;
  moreRecs: boolean;
  redirect(name: string): void;
  fetch(): Promise<ExitRecord | undefined>;
}

export class RecordParameters extends TransactionParameters implements api.RecordCall {
  readonly record: RecordBuffer;
  readonly beforeAfter: Side;
  readonly exitParam: string | undefined;
  readonly transactionInd: api.RecordCall['transactionInd'];
  readonly pass: number;
  readonly errInfo: api.ErrorInfo | undefined;
  readonly #call: Workings;
  #source: ExitRecord | undefined;

  constructor(common: api.Call, call: Workings) {
    const { offer, side, pass, errInfo } = call.subject;
    super(common, offer);
    this.#call = call;
    this.record = new RecordBuffer(call.draft);
    this.beforeAfter = offer.isOfBefore || offer.change.op === 'delete' ? 'before' : side;
    this.exitParam = offer.entry.options.EXITPARAM?.value;
    this.transactionInd = placeOf(offer.change);
    this.pass = pass;
    this.errInfo = errInfo;
  }

  get source(): ExitRecord {
    const { sourceFile, subject } = this.#call;
    this.#source ??= new ExitRecord(draftOf(sourceFile, subject.offer.change, this.beforeAfter));
    return this.#source;
  }

  get moreRecs(): boolean {
    return this.#call.moreRecs;
  }

  set moreRecs(on: boolean) {
    if (typeof on !== 'boolean')
      throw new FunctionError('INVALID_PARAM', 'moreRecs is true or false.');
    if (on && this.errInfo) {
      throw new FunctionError('INVALID_CONTEXT', 'Only processRecord can ask for more records.');
    }
    changeable(this.#call.draft);
    this.#call.moreRecs = on;
  }

  get sourceFile(): string {
    const { draft, sourceFile } = this.#call;
    return (this.program === 'EXTRACT' ? draft.file : sourceFile).definition.name;
  }

  set sourceFile(name: string) {
    if (this.program !== 'EXTRACT') {
      throw new FunctionError('INVALID_CONTEXT', 'Only Extract lets an exit set sourceFile.');
    }
    this.#call.redirect(String(name));
  }

  get updateType(): Operation {
    return this.#call.draft.op;
  }

  set updateType(op: Operation) {
    if (!['insert', 'update', 'delete'].includes(op)) {
      throw new FunctionError('INVALID_PARAM', "updateType is 'insert', 'update' or 'delete'.");
    }
    changeable(this.#call.draft).op = op;
  }

  readonly getUserTokenValue = (name: string): string | null | undefined => {
    const { tokens } = this.#call.subject.offer.edit;
    const value = tokenValue(tokens, Buffer.from(String(name).toUpperCase()));
    if (typeof value !== 'object' || value === null) return value;
    throw new FunctionError('INVALID_CONTEXT', `${name} cannot be read: ${value.problem}.`);
  };

  readonly fetchCurrentRecord = (): Promise<ExitRecord | undefined> => this.#call.fetch();
}

function placeOf({ isFirst, isLast }: SourceChange): api.RecordCall['transactionInd'] {
  if (isFirst) return isLast ? 'whole' : 'first';
  return isLast ? 'last' : 'middle';
}
