import t from 'tap';
import { parseJson, RecordCodec, type Layout } from '../index.ts';
import { codecOf, faultOf, layoutOf } from '../testing/layouts.ts';

const order = layoutOf(`01 ORDERS.
  05 ORDER-KEY. 10 SHOP PIC XX. 10 SERIAL PIC 999.
  05 FILLER PIC X VALUE '/'.
  05 BODY PIC X(4).
  05 AMOUNT REDEFINES BODY PIC 99V99.
  05 STATE PIC X VALUE 'N'.
  05 USED PIC 9.
  05 LINE OCCURS 0 TO 2 DEPENDING ON USED. 10 QTY PIC 99.`);
const codec = new RecordCodec(order);
const key = { offset: 0, sizeBytes: 5 };
const bytes = (text) => Buffer.from(text);
const refusal = (values) => faultOf(() => codec.fromValues(values));

t.test('a record is one line, without fillers, redefinitions or unused occurrences', async (t) => {
  t.equal(
    codec.toJson(bytes('NY007/ab  N105??')),
    '{"ORDER-KEY":{"SHOP":"NY","SERIAL":"7"},"BODY":"ab","STATE":"N","USED":"1","LINE":[{"QTY":"5"}]}',
  );
});

t.test('a picked redefinition is shown and checked in place of the first layout', async (t) => {
  const picked = new RecordCodec(order, { redefines: 'amount' });
  t.match(picked.toJson(bytes('NY007/1250N0')), '},"AMOUNT":"12.50","STATE"');
  t.equal(
    faultOf(() => codec.check(bytes('NY007/abcdN0'))),
    '',
  );
  t.match(
    faultOf(() => picked.check(bytes('NY007/abcdN0'))),
    'field AMOUNT: "abcd"',
  );
  t.match(
    faultOf(() => new RecordCodec(order, { redefines: 'BODY' })),
    'BODY redefines nothing',
  );
});

t.test('fields that are left out are spaces, zero or their default', async (t) => {
  t.equal(codec.fromValues({}).toString(), '  000/    N00000');
  t.equal(codec.fromValues({ amount: 1.5, Line: [{ qty: 3 }] }).toString(), '  000/0150N10300');
});

t.test('an update changes only the fields that it names, in a copy', async (t) => {
  const base = bytes('NY bad!ab X0????');
  t.equal(codec.fromValues({ STATE: 'Y' }, base).toString(), 'NY bad!ab Y0????');
  t.equal(base.toString(), 'NY bad!ab X0????');
  t.equal(codec.fromValues({ STATE: 'Y' }, bytes('NY007/a')).toString(), 'NY007/a   Y');
  t.equal(codec.fromValues({ LINE: [{}] }, bytes('NY007/a')).toString(), 'NY007/a   N100');
  t.match(
    faultOf(() => codec.fromValues({}, bytes('NY1'))),
    'ends after 3 bytes',
  );
});

t.test('values that do not suit the layout are refused at their field', async (t) => {
  t.equal(refusal({ STAET: 'Y' }), 'field STAET: there is no such field. Did you mean STATE?');
  t.match(refusal({ SHOP: 'NY' }), 'inside the object ORDER-KEY');
  t.match(refusal({ LINE: [{}, { QTY: 100 }] }), 'field LINE[2].QTY: 100 does not fit');
  t.match(refusal({ LINE: [{}, {}, {}] }), '3 values are given, and it holds 2');
  t.match(refusal({ LINE: [{}], USED: 2 }), 'field USED: it is 2, but LINE has 1 values');
  t.match(refusal({ USED: 3 }), 'must be 0 to 2');
  t.match(refusal({ AMOUNT: 1, BODY: 'x' }), 'shares its bytes with AMOUNT');
  t.match(refusal({ state: 'A', STATE: 'B' }), 'given twice');
  t.match(refusal({ STATE: true }), 'field STATE: expected a string or a number, but found true');
  t.match(refusal([]), 'expected an object of fields, but found an array');
});

t.test('check names the first bad field in use', async (t) => {
  t.match(
    faultOf(() => codec.check(bytes('NY007/    N201 2'))),
    'field LINE[2].QTY: " 2" (hex 2032)',
  );
  t.match(
    faultOf(() => codec.check(bytes('NY007/    N30102'))),
    'field USED',
  );
  t.match(
    faultOf(() => codec.check(bytes('NY007/    N201'))),
    'field LINE[2].QTY: the record ends',
  );
  t.match(
    faultOf(() => codec.check(Buffer.alloc(17))),
    'the record has 17 bytes, and ORDERS has 16',
  );
});

t.test('a key takes all of its fields, nested or flat, and no other', async (t) => {
  t.equal(codec.keyFrom({ 'order-key': { shop: 'NY', serial: 7 } }, key).toString(), 'NY007');
  t.equal(codec.keyFrom({ SERIAL: '7', SHOP: 'NY' }, key).toString(), 'NY007');
  t.match(
    faultOf(() => codec.keyFrom({ SHOP: 'NY' }, key)),
    'field SERIAL: the key needs its value',
  );
  t.match(
    faultOf(() => codec.keyFrom({ SHOP: 'NY', SERIAL: 1, STATE: 'N' }, key)),
    'field STATE',
  );
  const deep = parseJson(`{"SHOP":${'['.repeat(20_000)}"NY"${']'.repeat(20_000)}}`);
  t.match(
    faultOf(() => codec.keyFrom(deep, key)),
    'it is not a field of the key',
  );
  t.equal(codec.describeKey(bytes('NY007'), key), 'SHOP=NY, SERIAL=7');
  t.equal(codec.describeKey(bytes('  ?07'), key), `SHOP="", SERIAL=X'3F3037'`);
});

t.test('a short line gets back its spaces, but never an invented number', async (t) => {
  const mixed = codecOf('01 R. 05 N PIC 9(4) COMP. 05 T PIC X(3).');
  t.equal(mixed.padShort(bytes('..a')).toString(), '..a  ');
  t.match(
    faultOf(() => mixed.padShort(bytes('.'))),
    'field N: the record ends after 1 bytes',
  );
  t.equal(codec.toJson(bytes('NY007/ab')), '{"ORDER-KEY":{"SHOP":"NY","SERIAL":"7"},"BODY":"ab"}');
});

t.test('JSON numbers keep every digit', async (t) => {
  const text =
    '{"a": 12345678901234567890, "b":[0.1000000000000000055,7], "c":"x\\":1.50", "d":-1E2}';
  t.strictSame(parseJson(text), {
    a: '12345678901234567890',
    b: ['0.1000000000000000055', 7],
    c: 'x":1.50',
    d: '-1E2',
  });
  t.match(
    faultOf(() => parseJson('{"a":01}')),
    'not valid JSON',
  );
});

t.test('a JSON member is never lost to a later one of the same name', async (t) => {
  for (const text of ['{"a":1,"a":2}', '{"b":[{"a":{},"\\u0061" :2}]}']) {
    t.match(
      faultOf(() => parseJson(text)),
      /(a|u0061)" is given twice/,
    );
  }
  const alike = { a: { a: '":{' }, b: [{ a: 1 }, { a: 2 }], c: '"a":' };
  t.strictSame(parseJson(JSON.stringify(alike)), alike);
});

t.test("a table's columns follow SQL's defaults and limits", async (t) => {
  const table: Layout = {
    name: 'T',
    sizeBytes: 12,
    fields: [
      {
        name: 'ID',
        offset: 0,
        sizeBytes: 2,
        type: { kind: 'binary', scale: 0, signed: true, digits: 3, limitedToDigits: true },
        default: { kind: 'required' },
      },
      {
        name: 'DAY',
        offset: 2,
        sizeBytes: 10,
        type: { kind: 'datetime', from: 'year', to: 'day', fractionDigits: 0 },
        default: { kind: 'current' },
      },
    ],
  };
  const rows = new RecordCodec(table, { nowMs: () => Date.UTC(2030, 4, 6, 12) });
  t.equal(rows.toJson(rows.fromValues({ id: 1 })), '{"ID":"1","DAY":"2030-05-06"}');
  t.match(
    faultOf(() => rows.fromValues({})),
    'field ID: it has no default',
  );
  t.match(
    faultOf(() => rows.fromValues({ id: 1000 })),
    'holds -999 to 999',
  );
});

t.test('named fields inside a FILLER group are not lost', async (t) => {
  const odd = codecOf('01 R. 05 FILLER. 10 A PIC X.');
  t.equal(odd.toJson(odd.fromValues({ 'FILLER-1': { A: 'a' } })), '{"FILLER-1":{"A":"a"}}');
});

t.test('a default of the current time goes to every occurrence', async (t) => {
  const layout = layoutOf(`DEF D.
    02 DUE TYPE SQL DATE VALUE CURRENT OCCURS 2 TIMES.
    02 STEP OCCURS 2 TIMES. 03 SEEN TYPE SQL DATE VALUE CURRENT. END`);
  const stamping = new RecordCodec(layout, { nowMs: () => Date.UTC(2030, 4, 6, 12) });
  t.equal(stamping.fromValues({}).toString(), '2030-05-06'.repeat(4));
});
