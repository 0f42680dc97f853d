import type { Fault } from '@trailgate/diagnostics';
import type { LastError } from '@trailgate/mapping';
import type { Change } from '@trailgate/trail-format';
import type { EitherContext } from '../daemon/group-context.ts';
import { describeError } from '../errors.ts';
import { TransactionParameters } from './call-parameters.ts';
import { Caller } from './caller.ts';
import type { Draft, Side } from './draft.ts';
import { ExitFiles } from './exit-files.ts';
import { loadExit } from './loader.ts';
import type { Offer, Whereabouts } from './offer.ts';
import { exitProgramOf, isMappedByExit } from './parameters.ts';
import { RecordCall } from './record-call.ts';

/** More calls than this for one change mean that `moreRecs` is stuck. */
const MAX_PASSES = 10_000;

/**
 * A group's user exit. Its methods throw a Fault to abend, and one with the code `stopped` when the
 * exit stops the group. Either way the transaction in hand must be given up.
 */
export class GroupExit {
  /** Set once the exit has asked to stop after the work in hand. */
  private ending: Fault | undefined;

  private constructor(
    private readonly caller: Caller,
    private readonly files: ExitFiles,
  ) {}

  /** Loads the exit that the parameters ask for, if they do. */
  static async load(context: EitherContext): Promise<GroupExit | undefined> {
    const { node, group, statements, journal } = context;
    const program = exitProgramOf(group, statements, journal);
    if (!program) return undefined;
    const caller = new Caller(program, await loadExit(node, program, journal), context);
    if (statements.some(isMappedByExit) && !caller.takes('processRecord')) {
      throw caller.fault('has no processRecord, which EXITMAP needs');
    }
    journal.print([`The user exit ${program} is loaded.`]);
    return new GroupExit(caller, new ExitFiles(node));
  }

  /** Whether it will refuse another transaction. */
  get isEnding(): boolean {
    return this.ending !== undefined;
  }

  /** Call it before work that the exit is not told of, such as a file operation. */
  refuseIfEnding(): void {
    if (this.ending) throw this.ending;
  }

  async start(): Promise<void> {
    await this.notify('start').catch((error: unknown) => this.abend(error));
  }

  /** Tells the exit of the end of `run`, however that comes. */
  async stopAfter(run: Promise<void>): Promise<void> {
    await run.catch((error: unknown) => this.abend(error));
    await this.caller.call('stop', { ...this.caller.common, abend: undefined });
  }

  async beginTransaction(where: Whereabouts): Promise<void> {
    const { caller } = this;
    this.refuseIfEnding();
    const result = await caller.call('beginTrans', new TransactionParameters(caller.common, where));
    if (result === 'stop') throw caller.stop('beginTrans');
  }

  async endTransaction(where: Whereabouts): Promise<void> {
    const { caller } = this;
    const result = await caller.call('endTrans', new TransactionParameters(caller.common, where));
    if (result === 'stop') this.ending = caller.stop('endTrans');
  }

  checkpoint(): Promise<void> {
    return this.notify('checkpoint');
  }

  async fileClosed(sourceFile: string): Promise<void> {
    const { caller } = this;
    const result = await caller.call('fileClose', { ...caller.common, sourceFile });
    if (result === 'stop') this.ending = caller.stop('fileClose');
  }

  /** The records that the exit makes of an offer. Each is asked for once the last has been taken. */
  async *process(offer: Offer): AsyncGenerator<Change> {
    const { caller, files } = this;
    const { edit, change, map } = offer;
    if (!caller.takes('processRecord')) {
      yield { ...edit, definition: map.target, logged: change.logged };
      return;
    }
    const hasAfter = edit.present?.length !== 0;
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      const callFor = (side: Side): RecordCall =>
        new RecordCall(caller, files, { offer, side, pass });
      const [first, second] = [
        edit.before && callFor('before'),
        hasAfter ? callFor('after') : undefined,
      ];
      const before = await first?.make();
      const after = second ? await second.make() : before && { ...before, present: [] };
      if (after) yield this.joined(offer, before, after);
      if (!first?.moreRecs && !second?.moreRecs) return;
    }
    throw caller.fault(`set moreRecs ${MAX_PASSES} times for one change`);
  }

  /** The change as the discard file is to show it, unless the exit has dealt with it. */
  async discard(offer: Offer, error: LastError): Promise<Change | undefined> {
    const { caller, files } = this;
    const { change } = offer;
    if (!caller.takes('discardRecord')) return change;
    const errInfo = { errNum: error.number, fileError: error.guardianNumber, text: error.message };
    const ask = (side: Side): Promise<Draft | undefined> =>
      new RecordCall(caller, files, { offer, side, pass: 0, errInfo }).make();
    const before = change.before && (await ask('before'));
    const after = await ask('after');
    return after && this.joined(offer, before, after);
  }

  /** One change from the two images, as the exit has left them. */
  private joined(offer: Offer, earlier: Draft | undefined, after: Draft): Change {
    const { edit, change, needsBefore } = offer;
    const { file, op, image, present, syskey } = after;
    if (earlier && earlier.op !== edit.op && earlier.op !== op) {
      const remedy = 'A before image makes no record of its own. Set it in the call that follows.';
      throw this.caller.fault('set updateType for a before image alone', remedy);
    }
    const before = op === 'update' ? earlier : undefined;
    if (op === 'update' && edit.before && !before && needsBefore) {
      throw this.caller.fault('ignored a before image that the update cannot be applied without');
    }
    if (before && (before.file !== file || before.present)) {
      throw this.caller.fault('left a before image compressed, or in another file than its update');
    }
    const { definition } = file;
    const { logged } = change;
    return {
      op,
      image,
      before: before?.image,
      present,
      syskey,
      tokens: edit.tokens,
      definition,
      logged,
    };
  }

  private async notify(type: 'start' | 'checkpoint'): Promise<void> {
    const { caller } = this;
    if ((await caller.call(type, caller.common)) === 'stop') this.ending = caller.stop(type);
  }

  private async abend(error: unknown): Promise<never> {
    const call = { ...this.caller.common, abend: describeError(error) };
    // The first failure is the one to abend with. The stack of a second is in the report.
    await this.caller.call('stop', call).catch(() => undefined);
    throw error;
  }
}
