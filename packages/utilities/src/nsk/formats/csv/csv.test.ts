import { buffer } from 'node:stream/consumers';
import t from 'tap';
import {
  checkOutcomes,
  chunksOf,
  outcome,
  read,
  recordsWith,
  shapeWith,
  written,
} from '../../testing/formats.ts';
import { utf8Of } from '../text/text-input.ts';

const ACCOUNT = shapeWith(
  'ACCT-ID PIC 9(3)',
  'NAME PIC X(16)',
  'SUM PIC S9(7)V99',
  'DAY TYPE SQL DATE',
);
const HEADER = 'ACCT-ID,NAME,SUM,DAY\n';
const CLEAN = `${HEADER}1,José Müller,1234.50,2024-01-31\n2,"Lowe, Ann",-0.05,2023-02-01\n`;
const RECORDS = ['1|José Müller|1234.50|2024-01-31', '2|Lowe, Ann|-0.05|2023-02-01'];
const GERMAN =
  'Acct id;name;Sum;day\n1;José Müller;1.234,50;31.01.2024\n2;Lowe, Ann;-0,05;1.2.2023';

const dated = (first, second) => CLEAN.replace('2024-01-31', first).replace('2023-02-01', second);
const row = (text) => `${HEADER}${text}\n`;

t.test('a file as people save it loads as its clean form does', (t) =>
  checkOutcomes(
    t,
    'csv',
    ACCOUNT,
    Object.entries({
      clean: CLEAN,
      'a byte-order mark': `\ufeff${CLEAN}`,
      'UTF-16': Buffer.from(`\ufeff${CLEAN}`, 'utf16le'),
      'UTF-16, big-endian and unmarked': Buffer.from(CLEAN, 'utf16le').swap16(),
      'Windows-1252': Buffer.from(CLEAN, 'latin1'),
      CRLF: CLEAN.replaceAll('\n', '\r\n'),
      'CR alone': CLEAN.replaceAll('\n', '\r'),
      'semicolons, decimal commas and loose names': GERMAN,
      tabs: GERMAN.replaceAll(';', '\t'),
      "Excel's sep= line": `sep=;\n${GERMAN}`,
      'a title': `Accounts, "2024\n\n${CLEAN}`,
      'blank rows': `\n${CLEAN.replaceAll('\n', '\n\n,,,\n')}\x1a`,
      'an empty last column': CLEAN.replaceAll('\n', ',\n'),
      'thousands and brackets': CLEAN.replace('1234.50', '"1,234.5"').replace('-0.05', '(0.05)'),
      'the day first': dated('31/01/2024', '01/02/2023'),
      'the month first': dated('1/31/2024', '2/1/2023'),
      'names of months': dated('31 Jan 2024', '"February 1, 2023"'),
    }).map(([title, input]) => [title, input, RECORDS]),
  ),
);

t.test('what is ambiguous is refused with the flag that settles it', (t) => {
  const day = row('1,a,1,01/02/2024');
  const sum = row('1,a,"1,230",2024-01-01');
  const bare = '1,a,1,2024-01-01\n';
  const one = ['1|a|1.00|2024-01-01'];
  const cyrillic = Buffer.from(row('1,\xc8\xe2\xe0\xed,1,2024-01-01'), 'latin1');
  return checkOutcomes(t, 'csv', ACCOUNT, [
    ['a date', day, /^in:2: field DAY: "01\/02\/2024" can start .* --date-order dmy/],
    ['--date-order', day, ['1|a|1.00|2024-01-02'], { dateOrder: 'mdy' }],
    ['mixed orders', dated('31/01/2024', '2/28/2023'), /^in:3: .*not in the order dmy/],
    ['a number', sum, /^in:2: field SUM: "1,230" can be 1230 or 1.230\. Give --decimal/],
    ['--decimal', sum, ['1|a|1.23|2024-01-01'], { decimal: 'comma' }],
    ['mixed marks', CLEAN.replace('-0.05', '"0,05"'), /^in:3: .*has no decimal point/],
    ['no header', bare, /--no-header/],
    ['--no-header', bare, one, { header: false }],
    ['a record above the header', `${bare}${row(bare)}`, /^in:1: .*--skip 1/],
    ['--skip', `${bare}${row(bare)}`, one, { skip: 1 }],
    ['a stray column', 'ACCT-ID,Nam\n1,a', /Did you mean NAME\?.*--ignore 'Nam'/],
    ['--ignore', 'ACCT-ID,Nam\n1,a', ['1||0.00|0001-01-01'], { ignore: ['nam'] }],
    ['another code page', cyrillic, /^in:2: .*neither UTF-8 nor Western/],
    ['--encoding', cyrillic, ['1|Иван|1.00|2024-01-01'], { encoding: 'windows-1251' }],
  ]);
});

t.test('a bad record is reported by line and field', (t) =>
  checkOutcomes(t, 'csv', ACCOUNT, [
    [
      'after a cell of two lines',
      row('1,"a\nb",1,2024-01-01\n\n2,c,x,2024-01-01'),
      /^in:5: field SUM: "x"/,
    ],
    ['an empty amount', row('1,a,,2024-01-01'), /^in:2: field SUM: the cell is empty/],
    ['rounding', row('1,a,1.2345,2024-01-01'), /^in:2: field SUM: .*would be rounded/],
    ['no such day', row('1,a,1,2023-02-29'), /^in:2: field DAY: /],
    ['too few cells', row('1,a,1'), /^in:2: the row has 3 of the 4 cells/],
    ['too many', row('1,a,b,1,2024-01-01'), /^in:2: cell 5 is under no heading/],
    ['an open quote', `${CLEAN}3,"a,1\n4`, /^in:4: this row never ends/],
    ['totals', `${CLEAN},Total,1234.45,`, /^in:4: this looks like a row of totals/],
    ['a cut number', row('1,4.85945E+15,1,2024-01-01'), /^in:2: field NAME: .*spreadsheet has cut/],
  ]),
);

t.test(
  'the user is told of a guessed code page, a title, and fields that are left out',
  async (t) => {
    const notes = [];
    const input = Buffer.from('Report\nACCT-ID,NAME\n1,René\n', 'latin1');
    await read('csv', ACCOUNT, input, { note: (sentence) => notes.push(sentence) });
    t.match(notes, [/Windows-1252/, /header is on line 2/, /leaves out SUM, DAY/]);
  },
);

t.test('no cell of a dump runs as a formula, and each loads back unchanged', async (t) => {
  const shape = shapeWith('NOTE PIC X(20)', 'SUM PIC S9V9');
  const notes = [
    '=1+1',
    '+1',
    '-1',
    '@SUM(A1)',
    ' =1',
    '\t=1',
    "'=1",
    'a;=1',
    "a\n@b;'-1;c",
    '\\N',
    "'a",
  ];
  const records = recordsWith(shape, ...notes.map((NOTE) => ({ NOTE, SUM: '-1.5' })));
  const dump = String(await written('csv', shape, records));
  const cells = [
    "'=1+1",
    "'+1",
    "'-1",
    "'@SUM(A1)",
    "' =1",
    `"'\t'=1"`,
    "''=1",
    `"'a;'=1"`,
    `"'a\n'@b;''-1;c"`,
    "'\\N",
    "'a",
  ];
  t.equal(dump, `NOTE,SUM\n${cells.map((cell) => `${cell},-1.5\n`).join('')}`);
  t.same(
    await outcome('csv', shape, dump),
    notes.map((note) => `${note}|-1.5`),
  );
});

t.test(
  'a dump has a column of bytes only if a record needs it, and edits win over it',
  async (t) => {
    const shape = shapeWith('N PIC 9', 'FILLER PIC X');
    const dump = async (text, flags) =>
      String(await written('csv', shape, [{ bytes: Buffer.from(text) }], flags));
    t.equal(await dump('1 '), 'N\n1\n');
    t.equal(await dump('1x'), 'N,$BYTES\n1,\\x3178\n');
    t.equal(await dump('1x', { exact: false }), 'N\n1\n');
    t.equal(String((await read('csv', shape, 'N,$BYTES\n2,\\x3178\n'))[0].bytes), '2x');
  },
);

t.test('a cell that is emptied beside the bytes does not keep its old value', (t) =>
  checkOutcomes(t, 'csv', shapeWith('N PIC 9', 'M PIC 9 SQLNULLABLE', 'FILLER PIC X'), [
    ['an amount', 'N,M,$BYTES\n,2,\\x3100003278', /^in:2: field N: the cell is empty/],
    ['one that can be NULL', 'N,M,$BYTES\n1,,\\x3100003278', ['1|null']],
  ]),
);

t.test(
  'a header that comes again is no record, yet a record that is like it is kept',
  async (t) => {
    const shape = shapeWith('A PIC X(4)', 'B PIC X(4)');
    t.match(await outcome('csv', shape, 'a,b\n1,2\n\ufeffa,b\n3,4'), /^in:3: this is a header/);
    t.match(await outcome('csv', shape, 'A,B\n1,2', { header: false }), /^in:1: this is a header/);
    const dump = await written('csv', shape, recordsWith(shape, { A: 'A', B: 'B' }));
    t.same(await outcome('csv', shape, dump), ['A|B']);
  },
);

t.test('bytes with no ASCII among them are passed on or refused as they come', async (t) => {
  let sentBytes = 0;
  async function* chunks(bytes) {
    for await (const chunk of chunksOf(bytes, 50_000)) {
      sentBytes += chunk.length;
      yield chunk;
    }
  }
  const decoded = async (bytes) => String(await buffer(utf8Of(chunks(bytes), undefined, () => {})));
  await t.rejects(decoded(Buffer.alloc(1_000_000, 0x80)), /the text cannot be read/);
  t.equal(sentBytes, 100_000);
  const text = '€𝄞é'.repeat(100_000);
  t.ok((await decoded(text)) === text, 'and no character is cut in two');
});
