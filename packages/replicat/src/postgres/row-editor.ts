import { rowFrom } from '@trailgate/layouts';
import type { Connection, Outcome } from '@trailgate/postgres';
import { describeColumns, noIdentity, severalRecords } from '@trailgate/runtime';
import { isLock, isRecordError } from '../errors/failure.ts';
import type { TargetOperation } from '../target.ts';
import { copyData } from './encodings.ts';
import { duplicateRow, missingRow, refusalOf } from './refusals.ts';
import { Way, type RowWrite, type Shape } from './row-writes.ts';
import type { Savepoints } from './savepoints.ts';
import { planSets } from './set-plan.ts';
import {
  copyStatement,
  doubtStatement,
  findStatement,
  rowStatement,
  setStatement,
  type Statement,
} from './statements.ts';

/** One step of a plan, with all that can be done before the server is free already done. */
type Sending = () => Promise<void>;

/** Makes the edits of one commit: in sets where it can, and singly to find one that is refused. */
export class RowEditor {
  /** How many edits it tries at once. It halves at a refusal, and doubles again when all goes well. */
  private stride = Infinity;
  /** What `applyAll` has just stopped at. The caller comes straight back to ask why. */
  private refused: { readonly edit: unknown; readonly fault: unknown } | undefined;

  private readonly expected = new WeakMap<readonly TargetOperation[], Sending[]>();

  constructor(
    private readonly connection: Connection,
    private readonly savepoints: Savepoints,
  ) {}

  async apply(operation: TargetOperation): Promise<void> {
    const { refused } = this;
    this.refused = undefined;
    if (refused?.edit === operation.edit) throw refused.fault;
    await this.savepoints.guard(() => this.applyAlone(operation));
  }

  expect(operations: readonly TargetOperation[]): void {
    try {
      if (operations.length <= this.stride) this.expected.set(operations, this.plan(operations));
    } catch (fault) {
      // `applyAll` will come upon it in its turn.
      if (!isRecordError(fault)) throw fault;
    }
  }

  async applyAll(operations: readonly TargetOperation[]): Promise<number> {
    const whole = this.expected.get(operations);
    this.expected.delete(operations);
    this.refused = undefined;
    let [done, suspectEnd] = [0, 0];
    for (let first = operations[0]; first; first = operations[done]) {
      const some = operations.slice(done, done + this.stride);
      try {
        const planned = some.length === operations.length ? whole : undefined;
        await (some.length > 1 ? this.send(planned ?? this.plan(some)) : this.apply(first));
        done += some.length;
        if (done >= suspectEnd) this.stride *= 2;
      } catch (fault) {
        if (!isRecordError(fault)) throw fault;
        this.stride = Math.ceil(some.length / 2);
        suspectEnd = done + some.length;
        if (some.length === 1) {
          this.refused = { edit: first.edit, fault };
          break;
        }
        // It has had its wait. Each half need not have another.
        if (isLock(fault)) await this.connection.query('SET LOCAL lock_timeout = 1');
      }
    }
    return done;
  }

  async find(operation: TargetOperation): Promise<Buffer | undefined> {
    const way = Way.of(operation.route);
    const { op, image } = operation.edit;
    if (op === 'insert' && !way.holdsIdentity(image)) return undefined;
    const write = way.writeOf(op === 'insert' ? asDelete(operation) : operation);
    return this.savepoints.guard(() => this.search(write));
  }

  private plan(operations: readonly TargetOperation[]): Sending[] {
    return planSets(operations).map((step) =>
      'rows' in step ? this.encoded(step.shape, step.rows) : () => this.applyAlone(step),
    );
  }

  private send(plan: readonly Sending[]): Promise<void> {
    return this.savepoints.guard(async () => {
      for (const step of plan) await step();
    });
  }

  private encoded(shape: Shape, rows: readonly RowWrite[]): Sending {
    const { table, op, written } = shape;
    const refused = (error: unknown): never => {
      throw refusalOf(error, table.name);
    };
    if (rows.length === 1 || (op === 'insert' && written.length === 0)) {
      return async () => {
        for (const row of rows) await this.write(row);
      };
    }
    if (op === 'insert') {
      const images = rows.map(({ image }) => image);
      const data = copyData(images, written);
      return async () =>
        void (await this.connection.copyIn(copyStatement(shape), data).catch(refused));
    }
    const { sql, values } = setStatement(shape, rows);
    return async () => {
      // Never prepared: the best plan depends on how many rows there are.
      const { count } = await this.connection.execute(sql, values).catch(refused);
      if (count < rows.length) throw missingRow(table.name);
    };
  }

  private async applyAlone(operation: TargetOperation): Promise<void> {
    const way = Way.of(operation.route);
    const { edit, change } = operation;
    const isIdentified = way.holdsIdentity(edit.before ?? edit.image);
    // The overwriting of a row whose key is left to the table: there is none to overwrite.
    if (edit.op === 'update' && change?.op === 'insert' && !isIdentified && !edit.before)
      throw missingRow(way.table.name);
    if (edit.op === 'insert' && way.checksInserts && isIdentified) {
      const twin = way.writeOf(asDelete(operation));
      if (await this.search(twin)) throw duplicateRow(subjectOf(twin));
    }
    const write = way.writeOf(operation);
    // Rows that a map cannot tell apart are as good as each other. Those that compression cannot are not.
    const mayMistake = write.shape.takesAny && change?.present && !edit.before;
    if (mayMistake && (await this.run(doubtStatement(write), write)).count > 0)
      throw noIdentity(way.table, edit.op);
    await this.write(write);
  }

  private async write(write: RowWrite): Promise<void> {
    const { table, op, matched } = write.shape;
    const { count } = await this.run(rowStatement(write), write);
    if (op === 'insert' || count === 1) return;
    if (count > 1) throw severalRecords(table, matched, write.sought);
    // A trigger may have taken the write upon itself, or found it needless.
    if (!table.firesOn.has(op) || !(await this.search(write))) throw missingRow(subjectOf(write));
  }

  private async search(write: RowWrite): Promise<Buffer | undefined> {
    const { table, matched, takesAny } = write.shape;
    const { rows } = await this.run(findStatement(write), write);
    if (rows.length > 1 && !takesAny) throw severalRecords(table, matched, write.sought);
    return rows[0] && rowFrom(table.layout, rows[0]);
  }

  private async run({ sql, values }: Statement, write: RowWrite): Promise<Outcome> {
    try {
      return await this.connection.execute(sql, values, write.shape.table.fingerprint);
    } catch (error) {
      throw refusalOf(error, subjectOf(write));
    }
  }
}

/** What would remove the row that an insert makes, and so what finds its twin. */
function asDelete({ route, edit: { image } }: TargetOperation): TargetOperation {
  return { route, edit: { op: 'delete', image } };
}

function subjectOf({ shape: { table, matched, written, takesAny }, sought }: RowWrite): string {
  if (takesAny) return `${table.name}, a row with these values`;
  const key = matched.length > 0 ? matched : written.filter(({ isKey }) => isKey);
  return key.length > 0 ? `${table.name}, key ${describeColumns(key, sought)}` : table.name;
}
