import t from 'tap';
import { compileDdl, RecordCodec } from '../index.ts';
import { codecOf, entriesOf, faultOf, faultsOf, layoutOf, mapOf } from '../testing/layouts.ts';

const refusal = (text) => faultOf(() => compileDdl(text, { file: 'src' }));

t.test('words start at even offsets, in groups, arrays and redefinitions too', async (t) => {
  const map = (fields) => mapOf(layoutOf(`DEF R. 02 A PIC X. ${fields} END`)).replace('A@0+1 ', '');
  t.equal(map('02 B TYPE BINARY 8. 02 C PIC X. 02 D PIC S9(5) COMP.'), 'B@1+1 C@2+1 D@4+4');
  t.equal(
    map('02 G OCCURS 2. 03 N TYPE BINARY. 03 T PIC X.'),
    'G[1].N@2+2 G[1].T@4+1 G[2].N@6+2 G[2].T@8+1',
  );
  t.equal(map('02 T PIC XX. 02 N REDEFINES T TYPE BINARY 16.'), 'T@2+2 N@2+2');
  t.equal(map('02 V TYPE SQL VARCHAR 3 SQLNULLABLE OCCURS 2 TIMES.'), 'V[1]@2+7 V[2]@10+7');
});

t.test(
  'a definition keeps its shape, its counter and its defaults wherever it is used',
  async (t) => {
    const layout = layoutOf(`
    constant most value %H2.  ! lower case, and a comment
    def kind type enum begin. 89 sale. 89 void as "Void". end
    def list. 02 tag pic "X" value "t". 02 n type binary 16.
      02 item pic x(most) occurs 0 to most times depending on n. end.
    def r. 02 a pic x. 02 kind type * value void. 02 b pic x. 02 one type list. 02 two type list. end`);
    t.match(mapOf(layout), 'B@4+1 ONE.TAG@6+1 ONE.N@8+2 ONE.ITEM[1]@10+2');
    const codec = new RecordCodec(layout);
    t.equal(
      codec.toJson(codec.fromValues({ two: { item: ['ab'] } })),
      '{"A":"","KIND":"1","B":"","ONE":{"TAG":"t","N":"0","ITEM":[]},"TWO":{"TAG":"t","N":"1","ITEM":["ab"]}}',
    );
  },
);

t.test('a record describes its file and its keys', async (t) => {
  const [, record] = entriesOf(`
DEF BODY. 02 ID PIC 9(4). 02 DETAIL. 03 CITY PIC X(6) NULL " ". 03 CODE PIC XX. END
?FUP OUT !
RECORD R.
  FILE IS "cards" KEY-SEQUENCED AUDIT AUDITCOMPRESS CODE 101 EXT (10, 20) NO BUFFERED.
  DEF IS BODY.
  KEY IS R.ID DUPLICATES NOT ALLOWED.
  KEY "CI" IS CITY FILE IS $DATA.A.ALT.
  KEY 16718 IS DETAIL.CODE DUPLICATES NOT ALLOWED.
END`);
  t.strictSame(record.file, {
    name: 'cards',
    type: 'key-sequenced',
    audited: true,
    auditCompress: true,
    code: 101,
    key: { offset: 0, sizeBytes: 4 },
    alternateKeys: [
      {
        specifier: 'CI',
        offset: 4,
        sizeBytes: 6,
        unique: false,
        nullByte: 32,
        file: '$DATA.A.ALT',
      },
      { specifier: 'AN', offset: 10, sizeBytes: 2, unique: true },
    ],
  });
  const [tagged] = entriesOf('RECORD R. FILE IS F. 02 A PIC X. 02 B PIC X KEYTAG 0. END');
  t.match(tagged.file, { type: 'key-sequenced', key: { offset: 1 } });
});

t.test('changes come in order, as plain data, and build on the dictionary', async (t) => {
  const stored = entriesOf(
    'CONSTANT N VALUE 3. DEF TIMESTAMP TYPE BINARY 64. DEF G. 02 A PIC X OCCURS 2. END',
  );
  t.strictSame(JSON.parse(JSON.stringify(stored)), stored);
  const known = (kind, name) => stored.find((entry) => entry.kind === kind && entry.name === name);
  const { changes } = compileDdl('DELETE DEF R, X. DEF R TYPE TIMESTAMP OCCURS N.', {
    file: 'src',
    known,
  });
  t.match(changes, [
    { action: 'delete', kind: 'definition', name: 'R' },
    { action: 'delete', name: 'X' },
    { action: 'store', entry: { layout: { sizeBytes: 24 } } },
  ]);
  t.match(
    faultOf(() => entriesOf('DELETE DEF G. DEF R TYPE G.', { known })),
    'no definition G',
  );
});

t.test('SQLNULLABLE passes from a group to its fields', async (t) => {
  const codec = codecOf(
    'DEF R SQLNULLABLE. 02 A PIC X. 02 B PIC X NOT SQLNULLABLE. 02 C PIC 9 VALUE 1. END',
  );
  t.equal(codec.toJson(codec.fromValues({})), '{"A":null,"B":"","C":"1"}');
});

t.test('one run reports every fault once, with its line and column', async (t) => {
  const text = `DEF MONEY PIC 9(5)V99.
DEF A.
  02 B PICC X.
  02 C TYPE MONY.
  02 D PIC 9 VALUE 12.
END
RECROD X.
  02 Y PIC X.
END
RECORD Z. FILE IS F. 02 NAME PIC X.
  KEY IS NAEM.
END`;
  t.same(
    faultsOf(() => entriesOf(text)),
    [
      'src:3:8: expected a clause of B, but found PICC. Did you mean PIC?',
      'src:4:13: there is no definition MONY. Did you mean MONEY?',
      'src:5:3: VALUE of D: 12 does not fit: the field holds 0 to 9.',
      'src:7:1: expected a DDL statement, but found RECROD. Did you mean RECORD?',
      'src:11:10: Z has no field NAEM. Did you mean NAME?',
    ],
  );
});

t.test('what is not understood is refused by name', async (t) => {
  for (const [text, message] of [
    ['?FIELDALIGN_SHARED8\nDEF A PIC X.', '?FIELDALIGN_SHARED8 is not supported'],
    ['?SOURCE OTHER', '?SOURCE is not supported'],
    ['DEF A TYPE BIT 3.', 'TYPE BIT is not supported'],
    ['TOKEN-TYPE A VALUE 1.', 'TOKEN-TYPE statement is not supported'],
    ['DEF A TYPE BINARY 24.', 'found 24'],
    ['DEF A PIC 9(19) COMP.', 'at most 18 digits'],
    ['DEF A PIC 9T9.', 'picture 9T9 is not valid'],
    ['DEF A PIC X(0).', 'not a number above 0'],
    ['DEF A PIC X VALUE ALL ALL "*".', 'expected a value, but found ALL'],
    ['DEF A PIC X PIC 9.', 'second PIC'],
    ['DEF A PIC X VALUE "a.', 'no closing quote'],
    ['DEF A. 02 B PIC X\n 02 C PIC X. END', 'B has no full stop'],
    ['DEF A. 02 B PIC X.', 'A has no END'],
    ['DEF A. 02 B. END', 'B has no PIC or TYPE'],
    ['DEF A. 02 B PIC X. 02 B PIC X. END', 'B is declared twice'],
    ['DEF A PIC X. DEF A PIC X.', 'defined twice'],
    ['DEF A. 02 B PIC X KEYTAG 0. END', 'KEYTAG'],
    ['RECORD A. FILE IS F KEY-SEQUENCED. 02 B PIC X. END', 'needs a primary key'],
    ['RECORD A. FILE IS F RELATIVE. 02 B PIC X. KEY IS B. END', 'cannot have a primary key'],
    ['RECORD A. FILE IS "TOOLONGNAME". 02 B PIC X. END', 'not a valid file name'],
    ['! nothing', 'declares nothing'],
  ]) {
    t.match(refusal(text), message, text);
  }
});

t.test('a layout past a limit is refused before it is built', async (t) => {
  const chain = (count, body) =>
    [
      'DEF D0 PIC X.',
      ...Array.from({ length: count }, (_, n) => `DEF D${n + 1}. ${body(`D${n}`)} END`),
    ].join('\n');
  t.match(
    refusal('DEF A PIC X(99999999999999999999).'),
    '16777216 bytes, which is the limit. Check',
  );
  t.match(refusal('DEF A. 02 B OCCURS 9999. 03 C PIC X OCCURS 999. END'), 'more than 1000000');
  t.match(refusal(chain(60, (type) => `02 A TYPE ${type}.`)), 'more than 49 groups deep');
  t.match(
    refusal(chain(40, (type) => `02 A TYPE ${type}. 02 B TYPE ${type}.`)),
    'more than 100000 fields',
  );
});

t.test('EXIT may end the source, but hides nothing after it', (t) => {
  t.equal(layoutOf('DEF A PIC XX.\nEXIT').sizeBytes, 2);
  t.throws(() => layoutOf('EXIT\nDEF A PIC XX.'), /nothing after EXIT/);
  t.end();
});

t.test('a VALUE that fills a varchar leaves its length sound', async (t) => {
  const codec = codecOf(
    'DEF R. 02 A TYPE VARCHAR 2 VALUE SPACES. 02 B TYPE VARCHAR 3 VALUE ALL "*" SQLNULLABLE. END',
  );
  t.equal(codec.toJson(codec.fromValues({})), '{"A":"  ","B":"***"}');
});
