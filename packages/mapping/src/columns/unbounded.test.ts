import { presentIn, rowDefinition, rowFrom, spellingOf } from '@trailgate/layouts';
import t from 'tap';
import { mapOf } from '../testing/fixtures.ts';

/** Its key is the column called id. */
function table(columns) {
  const described = Object.entries(columns).map(([name, sqlType]) => ({
    name,
    sqlType,
    isKey: name === 'id',
  }));
  return { name: 'public.t', ...rowDefinition('t', described) };
}
const spellings = ({ layout }, row) =>
  layout.fields.map((field) => {
    const spelling = spellingOf(row, field);
    return spelling && spelling.toString();
  });

/** What the column v of a table holds after a record with this field is mapped to it. */
function stored(field, value, sqlType) {
  const target = table({ id: 'integer', v: sqlType });
  const { apply } = mapOf('%', `02 ID PIC 9. 02 V ${field}.`, target);
  return spellings(target, apply('insert', { ID: 1, V: value }).image)[1];
}

t.test('fields go into columns as PostgreSQL spells them, and are never rounded', (t) => {
  t.equal(stored('PIC S9(5)V99 COMP', '-12.50', 'numeric(12,3)'), '-12.500');
  t.equal(stored('PIC 9V99', '7.00', 'bigint'), '7');
  t.equal(stored('PIC X(8)', 'é a', 'text'), 'é a');
  t.equal(stored('PIC X(3)', 'a', 'bytea'), '\\x612020');
  t.equal(stored('PIC X(8)', 'a\0 \0', 'text'), 'a');
  t.equal(
    stored('PIC X(30)', '2026-01-31:23:59:50.120', 'timestamp with time zone'),
    '2026-01-31 23:59:50.12+00',
  );
  t.equal(stored('PIC X(30)', '10:20:30', 'time without time zone'), '10:20:30');
  t.equal(stored('PIC X(30)', 'infinity', 'date'), 'infinity');
  t.throws(() => stored('PIC 9V99', '7.25', 'numeric(5,1)'), /field v.*more than 1 decimal/);
  t.throws(() => stored('PIC 9(9)', '123456789', 'real'), /would be rounded/);
  t.throws(
    () => stored('PIC X(30)', '2026-01-31:23:59:50.5', 'timestamp(0) without time zone'),
    /does not fit/,
  );
  t.throws(() => stored('PIC X(30)', 'now', 'date'), /not a valid date/);
  t.throws(() => stored('PIC X(8)', 'a\0b', 'text'), /field v.*holds a NUL/);
  t.end();
});

t.test('columns go into fields by value, and what no field can hold is refused', (t) => {
  const source = table({ name: 'character(6)', id: 'integer', amount: 'numeric', raw: 'bytea' });
  const { insert } = mapOf(
    '%',
    source,
    '02 ID PIC 9. 02 NAME PIC X(4). 02 AMOUNT PIC S99V99. 02 RAW PIC XX.',
  );
  const row = (...values) => rowFrom(source.layout, values);
  t.same(insert(row('Ann   ', '1', '-1.5', '\\x4142')), {
    ID: '1',
    NAME: 'Ann',
    AMOUNT: '-1.50',
    RAW: 'AB',
  });
  t.throws(() => insert(row('Ann', '2', 'NaN', '\\x')), /key ID=2.*field AMOUNT.*not a number/);
  t.end();
});

t.test('between tables every value keeps its spelling, and a missing one stays missing', (t) => {
  const source = table({ id: 'text', n: 'numeric', at: 'timestamp with time zone', big: 'text' });
  const target = table({
    big: 'text',
    at: 'timestamp with time zone',
    n: 'numeric(9,2)',
    id: 'text',
    extra: 'text',
  });
  const { apply } = mapOf('ASSUMETARGETDEFS; %', source, target);
  const big = 'x'.repeat(20_000_000);
  const inserted = apply('insert', rowFrom(source.layout, ['a', 'NaN', '-infinity', big]));
  t.ok(String(spellings(target, inserted.image)) === `${big},-infinity,NaN,a,`);

  const image = rowFrom(source.layout, ['b', '1', null, undefined]);
  const before = rowFrom(source.layout, ['a']);
  const updated = apply('update', image, { before, present: presentIn(source.layout, image) });
  t.strictSame(spellings(target, updated.image), [undefined, null, '1.00', 'b', undefined]);
  t.strictSame(spellings(target, updated.before), [
    undefined,
    undefined,
    undefined,
    'a',
    undefined,
  ]);
  t.same(updated.present, presentIn(target.layout, updated.image));
  t.equal(mapOf('%', source, source).map.isVerbatim, true);
  t.end();
});

t.test('columns whose names differ only in case or a hyphen each keep their own value', (t) => {
  const names = ['id', 'a', 'A', 'a-b', 'a_b'];
  const [source, target] = [names, names.toReversed()].map((order) =>
    table(Object.fromEntries(order.map((name) => [name, 'text']))),
  );
  const { image } = mapOf('%', source, target).apply('insert', rowFrom(source.layout, names));
  t.same(spellings(target, image), names.toReversed());
  t.end();
});

t.test('filters and expressions read columns by their types', (t) => {
  const source = table({ id: 'integer', FILLER: 'text', n: 'numeric' });
  const { insert } = mapOf('%, WHERE (n > 9), COLMAP (USEDEFAULTS, n = n * 2)', source);
  t.equal(insert({ id: '1', FILLER: 'a', n: '8' }), undefined);
  t.same(insert({ id: '1', FILLER: 'a', n: '10.5' }), { ID: '1', FILLER: 'a', N: '21.0' });
  t.end();
});

t.test('a conflict between rows is settled by value', (t) => {
  const source = table({ id: 'integer', n: 'integer', note: 'text' });
  const rule = 'RESOLVECONFLICT (UPDATEROWEXISTS, (sums, USEDELTA, COLS (n)))';
  const { map } = mapOf(`%, COMPARECOLS (ON UPDATE ALL), ${rule}`, source);
  const row = (...values) => rowFrom(source.layout, values);
  const edit = { op: 'update', before: row('1', '10', 'a'), image: row('1', '15', 'a') };
  t.same(spellings(source, map.judge(edit, row('1', '99', 'b')).image), ['1', '104', 'b']);
  t.end();
});

t.test(
  'USEMAX orders numbers that are not finite as PostgreSQL does, and refuses intervals',
  (t) => {
    const rule = '%, RESOLVECONFLICT (INSERTROWEXISTS, (DEFAULT, USEMAX (v)))';
    for (const sqlType of ['numeric', 'double precision']) {
      const source = table({ id: 'integer', v: sqlType });
      const { judge } = mapOf(rule, source).map;
      const rows = ['-Infinity', '-7', '9', 'Infinity', 'NaN'].map((v) =>
        rowFrom(source.layout, ['1', v]),
      );
      const wins = (image, current) => judge({ op: 'insert', image }, current) !== 'ignore';
      t.same(
        rows.map((row) => rows.filter((other) => wins(row, other)).length),
        [0, 1, 2, 3, 4],
      );
    }
    t.throws(() => mapOf(rule, table({ id: 'integer', v: 'interval' })), /cannot be put in order/);
    t.end();
  },
);
