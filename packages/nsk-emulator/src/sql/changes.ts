// INSERT, UPDATE and DELETE. Each finds all its rows before it changes any, so that it never meets
// its own changes.
import type { Place } from '@trailgate/diagnostics';
import { defaultRecord, formatValue } from '@trailgate/layouts';
import { encodeSyskey, syskeyOf } from '../files/record-keys.ts';
import type { Transaction } from '../files/transaction.ts';
import type { Compilation } from './query/compilation.ts';
import { compileConjuncts } from './query/conditions.ts';
import { Join } from './query/joins.ts';
import { typed, type Operand } from './query/operand.ts';
import type { Source, Target } from './query/relation.ts';
import { rowOf, type Evaluate, type Run, type StoredRecord } from './query/run.ts';
import { Scope } from './query/scope.ts';
import { compileValue } from './query/values.ts';
import { columnNamed, refuseRepeats } from './schema/objects.ts';
import type { TableColumn } from './schema/table.ts';
import { badStatement, placing, SqlError } from './sql-error.ts';
import type { Change, Expression, Name, StatementOf } from './syntax/tree.ts';
import { cut } from './values/time.ts';

export interface CompiledChange {
  readonly description: readonly string[];
  /** Gives how many rows it changed. After a throw, its caller undoes what it has done. */
  apply(run: Run, transaction: Transaction): number;
}

/** The table or protection view that a statement changes. */
interface Subject extends Target {
  readonly source: Source;
  readonly scope: Scope;
}

/** Gives one column of a record its value. */
interface Setter {
  readonly column: TableColumn;
  readonly evaluate: Evaluate;
  readonly place: Place;
}

export function compileChange(change: Change, compilation: Compilation): CompiledChange {
  const source = compilation.source(change);
  const { target, name } = source.relation;
  if (!target) {
    const remedy = 'Change its table, or a view that was made FOR PROTECTION.';
    throw badStatement(
      `${name} is a shorthand view, which can only be read`,
      change.name.place,
      remedy,
    );
  }
  const subject = { ...target, source, scope: new Scope(compilation, [source]) };
  switch (change.kind) {
    case 'insert':
      return compileInsert(change, subject);
    case 'update':
      return compileUpdate(change, subject);
    case 'delete':
      return forEachMatch(
        change.where,
        subject,
        (_, { file, key }) =>
          (transaction) =>
            transaction.delete(file, key),
      );
  }
}

function compileUpdate(
  { assignments, where, place }: StatementOf<'update'>,
  subject: Subject,
): CompiledChange {
  refuseRepeats(assignments.map(({ column }) => column));
  const [primary] = subject.table.keys;
  const setters = assignments.map(({ column: name, value }) => {
    const column = columnOf(subject, name);
    if (primary.columns.some(({ field }) => field.name === column.name)) {
      const remedy = 'Delete the row, and insert it with its new key.';
      throw badStatement(
        `${name.text} is part of the key, which cannot be updated`,
        name.place,
        remedy,
      );
    }
    return setterOf(column, compileValue(value, subject.scope), value.place);
  });
  return forEachMatch(where, subject, (run, { file, key, record: before }) => {
    const record = filled(before, setters, run);
    return (transaction) => {
      checkOption(subject, run, { key, record }, place);
      transaction.update(file, record, syskeyOf(file, key));
    };
  });
}

function forEachMatch(
  where: Expression | undefined,
  { source, scope }: Subject,
  prepare: (run: Run, row: StoredRecord) => (transaction: Transaction) => void,
): CompiledChange {
  const join = new Join([{ source }], compileConjuncts(where, scope));
  return {
    description: join.description,
    apply(run, transaction) {
      const edits = [];
      for (const { rows } of join.matches(run)) {
        const stored = rows[source.slot]?.stored;
        if (!stored) continue;
        run.memory.hold('rows', [stored.key, stored.record]);
        edits.push(prepare(run, stored));
      }
      for (const edit of edits) edit(transaction);
      return edits.length;
    },
  };
}

function compileInsert(insert: StatementOf<'insert'>, subject: Subject): CompiledChange {
  const { table, scope } = subject;
  const { place } = insert;
  const columns = insertedColumns(insert, subject);
  const { values, description, rows } = insertedValues(insert, scope.compilation);
  if (values.length !== columns.length) {
    const names = columns.map(({ name }) => name).join(', ');
    throw badStatement(
      `${values.length} values are given for ${columns.length} columns`,
      place,
      `They are ${names}.`,
    );
  }
  const given = columns.flatMap((column, at) =>
    values[at] ? setterOf(column, ...values[at]) : [],
  );
  const omitted = table.columns.filter((column) => !columns.includes(column));
  const setters = [...given, ...omitted.flatMap((column) => defaultSetter(column, place))];
  const syskeySetter = given.find(({ column }) => !column.cell);
  const defaults = defaultRecord(table.layout);
  return {
    description,
    apply(run, transaction) {
      const records = Array.from(rows(run), () => {
        const record = filled(defaults, setters, run);
        const syskey =
          syskeySetter && encodeSyskey(formatValue(syskeySetter.evaluate(run) ?? 'NULL'));
        run.memory.hold('rows', [record, syskey]);
        return { record, syskey };
      });
      for (const { record, syskey } of records) {
        const key = transaction.insert(table.file, record, syskey);
        checkOption(subject, run, { key, record }, place);
      }
      return records.length;
    },
  };
}

function insertedColumns(
  { columns, place }: StatementOf<'insert'>,
  subject: Subject,
): TableColumn[] {
  const shown = subject.source.relation.columns.filter(({ isHidden }) => !isHidden);
  const names = columns.flatMap((each) =>
    each === '*' ? shown.map(({ name }) => ({ text: name, place })) : each,
  );
  refuseRepeats(names);
  return names.map((name) => {
    const column = columnOf(subject, name);
    if (column.cell || subject.table.file.type === 'relative') return column;
    throw badStatement(
      'only in a relative table can a row be given its SYSKEY',
      name.place,
      'List the other columns.',
    );
  });
}

/** The values of an INSERT, and what stops at each row of them. */
function insertedValues(
  { source }: StatementOf<'insert'>,
  compilation: Compilation,
): {
  values: [Operand, Place][];
  description: readonly string[];
  rows: Evaluate<Iterable<unknown>>;
} {
  if (Array.isArray(source)) {
    const scope = new Scope(compilation, []);
    const values = source.map((value): [Operand, Place] => [
      compileValue(value, scope),
      value.place,
    ]);
    return { values, description: ['one row of values'], rows: () => [undefined] };
  }
  const query = compilation.query(source);
  const { description, rows } = query.plan();
  const slot = compilation.newSlot(source.place);
  return {
    values: query.columns.map(({ type, constant, expression }, index) => [
      { type, constant, evaluate: (run) => run.rows[slot]?.value(index) ?? null },
      (expression ?? source).place,
    ]),
    description,
    *rows(run) {
      for (const values of rows(run)) yield (run.rows[slot] = rowOf(values));
    },
  };
}

function defaultSetter(column: TableColumn, place: Place): Setter[] {
  const { name, field, type } = column;
  if (field.default?.kind === 'required') {
    throw new SqlError('null-not-allowed', `${name} has no default, so it needs a value`, {
      place,
    });
  }
  if (field.default?.kind !== 'current' || type.kind !== 'datetime') return [];
  return [{ column, evaluate: (run) => cut(run.now, type.range), place }];
}

function columnOf({ source: { relation }, table, columns }: Subject, name: Name): TableColumn {
  const column = table.columns[columns[columnNamed(relation.columns, name, relation.name)] ?? -1];
  if (!column) throw new Error(`${relation.name} has a column that its table lacks`);
  return column;
}

function setterOf(column: TableColumn, operand: Operand, place: Place): Setter {
  return { column, evaluate: typed(operand, column.type, place).evaluate, place };
}

function filled(base: Buffer, setters: readonly Setter[], run: Run): Buffer {
  const record = Buffer.from(base);
  for (const { column, evaluate, place } of setters) {
    placing(place, 'bad-statement', () => column.cell?.write(record, evaluate(run)));
  }
  return record;
}

function checkOption(
  { admits, table, source }: Subject,
  run: Run,
  row: Omit<StoredRecord, 'file'>,
  place: Place,
): void {
  if (!admits || admits(run, table.row(row))) return;
  const problem = `${source.relation.name} has WITH CHECK OPTION, and would not show this row`;
  throw new SqlError('constraint', problem, { place });
}
