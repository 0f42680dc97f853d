import { parseTemplate, TEMPLATES } from '@trailgate/mapping';
import t from 'tap';
import { parseSwitches } from './command-line.ts';
import { writeScript } from './script.ts';
import { compiledEntries, entrySources } from './sources.ts';

/** On one line, with single spaces. `words` are the arguments. */
function script(ddl, { template = 'postgresql', words = '', ...naming } = {}) {
  const sources = entrySources(compiledEntries(ddl, { file: 'DDL' }), [], 'DDL');
  const parsed = parseTemplate(TEMPLATES.get(template) ?? template, 'TMPL');
  const settings = { ...parsed, ...parseSwitches([words]) };
  return writeScript(sources, settings, { variables: new Map(), ...naming }).replace(/\s+/g, ' ');
}
const record = (fields) => `RECORD R. FILE IS "$D.S.T". 02 ID PIC 9. ${fields} KEY IS ID. END `;
const typeOf = (field, template) =>
  /\W+F\W? +(.*?)(?: NULL)?, (?:--|PRIMARY)/i.exec(
    script(record(`02 F ${field}.`), { template }),
  )[1];

const PLAIN = record('02 A PIC X. 02 B PIC X SQLNULLABLE.');
const OVERLAID = record('02 A PIC X(2). 02 B REDEFINES A PIC 99.');

t.test('OMITNULL and INCLUDENULL say whether NULL is written', async (t) => {
  t.match(script(PLAIN, { words: 'INCLUDENULL' }), '"a" varchar(1) NULL,');
  t.match(script(PLAIN, { template: 'oracle', words: 'OMITNULL' }), '"A" CHAR(1),');
  t.match(
    script(PLAIN, { template: 'TYPE CHAR C\nTYPE DECIMAL N\nEACH TABLE\n?COLUMNS' }),
    'A C NULL,',
  );
});

t.test('OMITNOTNULL and INCLUDENOTNULL say whether NOT NULL is written', async (t) => {
  t.match(script(PLAIN, { words: 'INCLUDENOTNULL' }), '"id" numeric(1,0) NOT NULL,');
  t.notMatch(script(PLAIN, { words: 'OMITNOTNULL' }), 'NOT NULL');
});

t.test('USESAMENULLS lets a column be NULL only if its field can lack a value', async (t) => {
  const words = 'USESAMENULLS OMITCOMMENTS';
  t.match(script(PLAIN, { words }), '"a" varchar(1) NOT NULL, "b" varchar(1),');
  t.match(script(PLAIN), '"a" varchar(1), "b" varchar(1),');
  const varying = record('02 N PIC 9. 02 A PIC X OCCURS 0 TO 2 TIMES DEPENDING ON N.');
  t.match(script(varying, { words }), '"n" numeric(1,0) NOT NULL, "a_1" varchar(1),');
});

t.test('redefinitions get columns unless OMITREDEFS is given', async (t) => {
  for (const words of ['', 'INCLUDEREDEFS', 'INCLUDREDEFS'])
    t.match(script(OVERLAID, { words }), '"a" varchar(2), "b" numeric(2,0), -- redefines A');
  t.notMatch(script(OVERLAID, { words: 'OMITREDEFS' }), '"b"');
});

t.test(
  'text that may hold the bytes of a packed number is binary, even with OMITREDEFS',
  async (t) => {
    const packed = record('02 A PIC X(2). 02 B REDEFINES A PIC 999 COMP-3.');
    t.match(script(packed, { words: 'OMITREDEFS' }), '"a" bytea,');
  },
);

t.test('comments tell what was changed, unless OMITCOMMENTS is given', async (t) => {
  const array = record('02 A PIC X OCCURS 2 TIMES.');
  t.match(script(array, { words: 'INCLUDECOMMENTS' }), '"a_2" varchar(1), -- from A[2]');
  t.notMatch(script(array, { words: 'OMITCOMMENTS' }), '--');
});

t.test('each database gets a type that holds every value of a field', async (t) => {
  const types = (field) => [...TEMPLATES.keys()].map((each) => typeOf(field, each)).join(' | ');
  const SERVER_TEXT = 'COLLATE Latin1_General_100_BIN2_UTF8';
  t.equal(types('PIC 9(4) COMP'), 'integer | INTEGER | NUMBER(5,0) | INT | INTEGER | INT');
  t.equal(
    types('TYPE BINARY 64,2'),
    'numeric(19,2) | NUMERIC(18,2) | NUMBER(19,2) | DECIMAL(19,2) | DECIMAL(19,2) | DECIMAL(19,2)',
  );
  t.equal(
    types('PIC SV9(32) COMP-3'),
    'numeric(32,32) | VARCHAR(35) | NUMBER(32,32) | DECIMAL(32,32) | VARCHAR(35) | VARCHAR(35)',
  );
  t.equal(
    types('PIC X(3000)'),
    `varchar(3000) | CHAR(3000) | VARCHAR2(3000) | VARCHAR(3000) ${SERVER_TEXT} | VARCHAR(3000) | LONGTEXT`,
  );
  t.equal(
    types('TYPE SQL TIMESTAMP'),
    'timestamp(6) | DATETIME YEAR TO FRACTION(6) | TIMESTAMP(6) | DATETIME2(6) | TIMESTAMP(6) | DATETIME(6)',
  );
  t.equal(typeOf('PIC 99PP'), 'numeric(4,0)');
  t.throws(() => typeOf('PIC X(5000)', 'sqlmp'), /\$D.S.T: the template has no type for F/);
});

t.test('an array that the table has no room for is one column', async (t) => {
  const wide = record('02 A PIC X OCCURS 2 TIMES. 02 G. 03 B PIC X OCCURS 2000 TIMES.');
  t.match(script(wide, { words: 'OMITCOMMENTS' }), '"a_2" varchar(1), "g_b_all" bytea, PRIMARY');
  const flat = record(Array.from({ length: 500 }, (_, at) => `02 F${at} PIC X.\n`).join(''));
  t.throws(
    () => script(flat, { template: 'db2' }),
    /its 501 columns are more than a table can hold/,
  );
});

t.test("a user's names stay names, and two tables never share one", async (t) => {
  const naming = { schema: 'a"; DROP', table: 'b]`$&' };
  t.match(script(PLAIN, naming), 'CREATE TABLE "a""; DROP"."b]`$&" (');
  t.match(script(PLAIN, { ...naming, template: 'sqlserver' }), '[a"; DROP].[b]]`$&] (');
  t.throws(() => script(PLAIN, { table: 'a;b', template: 'sqlmp' }), /not a valid file name/);
  const twins = PLAIN + PLAIN.replace('RECORD R', 'RECORD Q').replace('.S.', '.U.');
  t.throws(() => script(twins), /\$D.S.T and \$D.U.T would both be "t"/);
});

t.test('every fault of a template is reported, with its line', async (t) => {
  const template = 'OMITNUL\nTYPE CHARS x\nMAXNAMELEN 3\nTYPE CHAR x UPTO\nQUOTES "\nEACH TABLE\nx';
  t.throws(
    () => script(PLAIN, { template }),
    /TMPL:1: .*OMITNULL\?\nTMPL:2: .*CHAR\?\nTMPL:3: .*12 or more.*\nTMPL:4: .*\nTMPL:5: .*\nTMPL: it has no EACH TABLE/,
  );
  const unset = `${TEMPLATES.get('db2')} IN ?SPACE`;
  t.throws(() => script(PLAIN, { template: unset }), /Give --set SPACE=TEXT/);
});
