import t from 'tap';
import {
  fitSqlName,
  readDefinitions,
  sqlColumnFinder,
  sqlColumns,
  writeDefinitions,
} from '../index.ts';
import { layoutOf } from '../testing/layouts.ts';

const layout = layoutOf(`01 R.
  05 TRAN-ID PIC X.  05 TRAN_ID PIC X.  05 1ST PIC X.
  05 CITY PIC X.
  05 HOME. 10 CITY PIC X. 10 ZIP PIC X.
  05 OTHER REDEFINES HOME. 10 ZIP PIC XX.
  05 RATE PIC 9 OCCURS 2.
  05 LINE OCCURS 2. 10 PRICE PIC 9. 10 TAX PIC 9 OCCURS 2.
  05 A-NAME-THAT-IS-THIRTY-LONG-XYZ PIC X OCCURS 2.`);
const namesOf = (layout) => sqlColumns(layout).map(({ name }) => name);

t.test('each occurrence of each field has the shortest name that is its own', async (t) => {
  t.same(namesOf(layout).slice(0, -2), [
    ...[
      'TRAN_ID',
      'TRAN_ID_2',
      'C_1ST',
      'CITY',
      'HOME_CITY',
      'ZIP',
      'OTHER_ZIP',
      'RATE_1',
      'RATE_2',
    ],
    ...['LINE_1_PRICE', 'LINE_1_TAX_1', 'LINE_1_TAX_2', 'LINE_2_PRICE', 'LINE_2_TAX_1'],
    'LINE_2_TAX_2',
  ]);
  t.same(namesOf(layoutOf('01 R. 05 N PIC 9 OCCURS 2. 05 N-1 PIC 9.')), ['N_1_2', 'N_2', 'N_1']);
});

t.test('a definitions file gives the names that its source does', async (t) => {
  const table = { name: 'R', layout, keyColumns: [], syskey: false };
  const text = writeDefinitions([table], { includeRedefinitions: true });
  t.same(namesOf(readDefinitions(text, 'DEFS')[0].layout), namesOf(layout));
});

t.test('a name leads back to its field, however a database has had to spell it', async (t) => {
  const find = sqlColumnFinder(layout);
  for (const { name, column } of sqlColumns(layout)) {
    const spellings = [name.toLowerCase(), `${name}_`, fitSqlName(name, 30), fitSqlName(name, 12)];
    t.same(new Set(spellings.map((each) => find(each)?.name)), new Set([column.name]));
  }
  t.equal(fitSqlName('A_VERY_LONG_NAME_OF_THIRTY_CHR_1', 30), 'A_VERY_LONG_1E7444_HIRTY_CHR_1');
  t.match(find('line_all'), { name: 'LINE', sizeBytes: 6 });
  t.equal(find('price'), undefined);
});
