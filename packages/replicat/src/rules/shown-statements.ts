// SHOWSYNTAX: each write, as the SQL that would make it.
import {
  compileReader,
  hasTail,
  Invalid,
  keyColumns,
  leafColumns,
  spellingOf,
  type ByteRange,
  type Column,
  type Layout,
} from '@trailgate/layouts';
import { covers, endOf, sqlLiteral, within } from '@trailgate/mapping';
import { decodeSyskey } from '@trailgate/nsk-emulator';
import type { Pairing } from '../finders.ts';
import type { StatementLog } from '../statement-log.ts';
import type { Rule, Write } from './rule.ts';

type Pair = readonly [name: string, literal: string];

/** It stands innermost, so that it shows what the other rules try as well. */
export function showingRule(pairing: Pairing, log: StatementLog): Rule {
  const { entry, file, map } = pairing;
  const table = entry.options.SQLNAME?.value ?? file.name;
  const statements = new Statements(table, file.layout ?? map.target.layout);
  const label = log.labelOf(pairing);
  return {
    isEager: true,
    apply(write, next) {
      log.show(label, statements.of(write));
      return next(write);
    },
  };
}

class Statements {
  private readonly columns: readonly Column[] | undefined;

  constructor(
    private readonly table: string,
    private readonly layout: Layout | undefined,
  ) {
    this.columns = layout && leafColumns(layout);
  }

  of(write: Write): string {
    const { op, image, present } = write.edit;
    const values = this.valuesOf(image, present);
    if (op === 'insert') {
      const all = [...syskeyOf(write), ...values];
      const [names, literals] = [all.map(([name]) => name), all.map(([, literal]) => literal)];
      return `INSERT INTO ${this.table} (${names.join(', ')}) VALUES (${literals.join(', ')})`;
    }
    const identity = this.identityOf(write);
    const where = identity
      .map(([name, literal]) => `${name} ${literal === 'NULL' ? 'IS' : '='} ${literal}`)
      .join(' AND ');
    if (op === 'delete') return `DELETE FROM ${this.table} WHERE ${where}`;
    // SQL lets no key be set, even to what it is.
    const changes = values.filter((pair) => !identity.some((key) => key.join() === pair.join()));
    const set = (changes.length > 0 ? changes : values).map((pair) => pair.join(' = '));
    return `UPDATE ${this.table} SET ${set.join(', ')} WHERE ${where}`;
  }

  private identityOf(write: Write): Pair[] {
    const { file, finder } = write.route;
    const { before, image, present } = write.edit;
    const record = before ?? image;
    if (finder.by === 'image') return this.valuesOf(record, before ? undefined : present);
    if (finder.by === 'columns') return finder.columns.map((column) => pairOf(column, record));
    if (!file.key) return syskeyOf(write);
    const key = this.layout ? keyColumns(this.layout, file.key) : [];
    const pairs = key.map((column) => pairOf(column, record));
    return [...(pairs.length > 0 ? pairs : [bytesOf(file.key, record)]), ...syskeyOf(write)];
  }

  /** What no whole column holds is shown as bytes. */
  private valuesOf(record: Buffer, present: readonly ByteRange[] | undefined): Pair[] {
    if (this.columns && this.layout && hasTail(this.layout)) {
      const held = this.columns.filter((column) => spellingOf(record, column) !== undefined);
      return held.map((column) => pairOf(column, record));
    }
    const known = present ?? [{ offset: 0, sizeBytes: record.length }];
    if (!this.columns) return known.map((range) => bytesOf(range, record));
    return this.columns.flatMap((column) =>
      covers(known, column)
        ? [pairOf(column, record)]
        : within(known, column.offset, endOf(column)).map((part) => bytesOf(part, record)),
    );
  }
}

function pairOf(column: Column, record: Buffer): Pair {
  const value = compileReader(column)(record) ?? null;
  return [column.name, value instanceof Invalid ? `X'${value.hex}'` : sqlLiteral(value)];
}

function bytesOf(range: ByteRange, record: Buffer): Pair {
  const literal = sqlLiteral(record.subarray(range.offset, endOf(range)));
  return [`BYTES(${range.offset}, ${range.sizeBytes})`, literal];
}

function syskeyOf({ route, edit: { syskey } }: Write): Pair[] {
  return route.file.hasSyskey && syskey ? [['SYSKEY', String(decodeSyskey(syskey))]] : [];
}
