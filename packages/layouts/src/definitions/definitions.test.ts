import t from 'tap';
import {
  expandColumns,
  leafColumns,
  parseExpandOptions,
  readDefinitions,
  writeDefinitions,
} from '../index.ts';
import { faultOf, layoutOf, mapOf } from '../testing/layouts.ts';

const expand = (fields, options) =>
  expandColumns(layoutOf(`01 R. ${fields}`), parseExpandOptions(options));
const names = (fields, options) =>
  expand(fields, options)
    .map(({ name }) => name)
    .join(' ');
const leaves = (fields, options) =>
  expand(fields, options)
    .flatMap(({ name, elementary }) => (elementary ? name : []))
    .join(' ');

t.test('an array becomes a column for each occurrence, after one for the whole', async (t) => {
  const array = '03 F PIC 9 OCCURS 2.';
  t.equal(names(array, ''), 'F F-1 F-2');
  t.equal(names(array, 'USEBRACKETS'), 'F F[1] F[2]');
  t.equal(names(array, 'usetwounderscores, zerofill 3'), 'F F__001 F__002');
  t.equal(leaves(array, 'NOEXPANSION'), 'F');
  t.match(leaves('03 F PIC 9 OCCURS 10.', 'ZEROFILL ARRAYWIDTH'), /^F-01 .* F-10$/);
});

t.test('fields inherit the subscripts of their groups only when asked', async (t) => {
  const nested = '03 X OCCURS 2. 04 B PIC 9. 04 Y PIC 9 OCCURS 1.';
  t.equal(leaves(nested, 'USEUNDERSCORE'), 'B Y_1 B Y_1');
  t.equal(leaves(nested, 'USEUNDERSCORE EXPANDGROUPARRAYS'), 'B_1 Y_1_1 B_2 Y_2_1');
});

t.test('each way of resolving duplicates gives distinct names', async (t) => {
  const dates = '03 OPENED. 04 D. 05 YY PIC 99. 03 CLOSED. 04 D. 05 YY PIC 99. 03 N PIC 9.';
  t.ok(expand(dates, 'NORESOLVEDUPS')[2].duplicate);
  t.equal(leaves(dates, 'RESOLVEDUPINDEX'), 'YY-1 YY-2 N');
  t.equal(leaves(dates, 'RESOLVEDUPALPHAINDEX'), 'YY-A YY-B N');
  t.equal(leaves(dates, 'RESOLVEDUPGROUP'), 'OPENED-YY CLOSED-YY N');
  t.equal(leaves(dates, 'USEUNDERSCORE RESOLVEDUPFULLNAME'), 'OPENED_D_YY CLOSED_D_YY N');

  const options = {
    ...parseExpandOptions('RESOLVEDUPGROUP MAXCOLNAMELEN 8'),
    shortNames: new Map([['OPENED-YY', 'OY']]),
  };
  const columns = expandColumns(layoutOf(`01 R. ${dates}`), options);
  t.same(
    columns.filter(({ tooLong }) => tooLong).map(({ name }) => name),
    ['CLOSED-YY'],
  );
  t.equal(columns[2].name, 'OY');
});

t.test('redefinitions are left out unless included, and a wrong option is refused', async (t) => {
  const fields = '03 A PIC X. 03 B REDEFINES A PIC 9. 03 FILLER PIC X.';
  t.equal(names(fields, ''), 'A');
  t.equal(names(fields, 'INCLUDEREDEFS'), 'A B');
  t.match(
    faultOf(() => parseExpandOptions('USEDASHH')),
    'Did you mean USEDASH?',
  );
  t.match(
    faultOf(() => parseExpandOptions('ZEROFILL')),
    'needs a number',
  );
});

const FOREIGN = `*+- Defgen version 2.0, Encoding UTF-8\r
Database type: ORACLE
*
Definition for table SHOP.SALE
Record length: 70
Syskey: 0
Columns: 3
SALE_ID  134 11  0 2 0 1 0  8  8  8 0 0 0 0 1 0 1 3 2 -1 0 0 0
TOWN      64 20 12 0 0 1 0 20 20  0 0 0 0 0 1 0 0 0
SOLD     192 29 38 0 0 1 0 29 29 29 0 6 0 0 1 0 0 0
End of definition`;

t.test("GoldenGate's definitions become layouts, at the offsets that they give", async (t) => {
  const [{ name, layout, keyColumns }] = readDefinitions(FOREIGN, 'defs');
  t.same([name, layout.sizeBytes, keyColumns], ['SHOP.SALE', 70, ['SALE_ID']]);
  t.equal(mapOf(layout), 'SALE_ID@0+10 TOWN@12+24 SOLD@38+31');
  t.match(layout.fields, [
    { nullable: true, type: { kind: 'binary', scale: 2, signed: true } },
    { type: { kind: 'varchar' } },
    { type: { kind: 'datetime', from: 'year', to: 'second', fractionDigits: 9 } },
  ]);
});

t.test('a damaged definitions file is refused at its line', async (t) => {
  for (const [from, to, message] of [
    ['End of definition', '', 'defs:4: SHOP.SALE has no "End of definition"'],
    ['Columns: 3', 'Columns: 4', 'declares 4 columns, but lists 3'],
    ['length: 70', 'length: 60', 'defs:10: column SOLD does not lie within'],
    ['  64 20 12', '  77 20 12', 'defs:9: column TOWN has type 77'],
    ['  64 20 12', '  64 20 8', 'starts before column SALE_ID ends'],
    ['  64 20 12', '  64 20 x', 'number 3 is x'],
    ['134', '132', 'cannot be 8 bytes long'],
    ['Database type:', 'EXTRACT', 'defs:2: expected "Definition for table"'],
  ]) {
    t.match(
      faultOf(() => readDefinitions(FOREIGN.replace(from, to), 'defs')),
      message,
    );
  }
});

t.test('every type, place and key survives a definitions file, expanded or not', async (t) => {
  const layouts = [
    `DEF R. 02 K. 03 A PIC X(3) JUSTIFIED. 03 B PIC T9V9. 02 C PIC S99. 02 D PIC 99S. 02 E PIC 9T.
      02 F TYPE BINARY 8 UNSIGNED. 02 G TYPE BINARY 64,2. 02 H TYPE FLOAT 64. 02 I TYPE TIMESTAMP.
      02 J TYPE INTERVAL DAY 3 TO FRACTION(2). 02 L TYPE VARCHAR 3 SQLNULLABLE OCCURS 2. END`,
    `01 R. 05 K. 10 A PIC 9(4) COMP-3. 10 B PIC 99PP BLANK ZERO. 05 FILLER PIC X.
      05 C OCCURS 2. 10 D PIC 9(5) COMP OCCURS 2. 05 E REDEFINES C PIC N(2). 66 F RENAMES B.`,
  ].map((text) => layoutOf(text));
  const meaning = (layout, redefinitions) =>
    leafColumns(layout, { redefinitions }).map(({ offset, sizeBytes, field }) => [
      offset,
      sizeBytes,
      field.type,
      field.nullable,
    ]);

  for (const options of ['INCLUDEREDEFS', 'NOEXPANSION INCLUDEREDEFS']) {
    const tables = layouts.map((layout) => ({
      name: '\\NY.$A.B.C',
      layout,
      keyColumns: ['K'],
      syskey: true,
    }));
    const read = readDefinitions(writeDefinitions(tables, parseExpandOptions(options)), 'defs');
    t.equal(read.length, 2);
    read.forEach((table, index) => {
      t.strictSame(meaning(table.layout, true), meaning(layouts[index], true));
      t.strictSame(meaning(table.layout, false), meaning(layouts[index], false));
      t.same([table.name, table.keyColumns, table.syskey], ['\\NY.$A.B.C', ['K.A', 'K.B'], true]);
    });
  }
});

t.test('of two options for one setting, neither is dropped in silence', (t) => {
  t.throws(() => parseExpandOptions('USEDASH USEBRACKETS'), /USEBRACKETS cannot go with USEDASH/);
  const layout = layoutOf(
    '01 R. 02 A. 03 P. 04 X PIC X. 03 Q. 04 X PIC X. 02 B. 03 P. 04 Y PIC X. 03 Q. 04 Y PIC X. 02 C. 03 D. 04 X PIC X.',
  );
  const options = parseExpandOptions('RESOLVEDUPFULLNAME RESOLVEDUPGROUP');
  const names = expandColumns(layout, options).flatMap((each) =>
    each.elementary ? each.name : [],
  );
  t.same(names, ['A-P-X', 'A-Q-X', 'B-P-Y', 'B-Q-Y', 'D-X']);
  t.end();
});

t.test('a definitions file is held to the limit on occurrences', (t) => {
  const text = `Definition for table A.B
    Record length: 1000001
    Columns: 1
    BYTE 0 1 0 0 0 0 0 1 1 1 0 0 0 0 1 1000001 0 0
    End of definition`;
  t.throws(() => readDefinitions(text, 'defs'), /defs:1: A.B has more than 1000000 occurrences/);
  t.end();
});
