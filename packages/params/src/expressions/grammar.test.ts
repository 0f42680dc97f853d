import t from 'tap';
import { parseExpression, type Expression } from '../index.ts';
import { essence, meaningOf } from '../testing/parsing.ts';
import { MAX_EXPRESSION_DEPTH, MAX_OPERATORS } from './grammar.ts';

function grouped(node: Expression): string {
  switch (node.kind) {
    case 'number':
      return node.text;
    case 'string':
      return JSON.stringify(node.value);
    case 'column':
      return node.name;
    case 'keyword':
      return `:${node.word}`;
    case 'call':
      return `${node.name}{${node.args.map(grouped).join(' ')}}`;
    case 'unary':
      return `(${node.operator} ${grouped(node.operand)})`;
    case 'presence':
      return `(${grouped(node.operand)} ${node.negated ? 'is not' : 'is'} ${node.state})`;
    default:
      return `(${grouped(node.left)} ${node.operator} ${grouped(node.right)})`;
  }
}

const parse = (text: string) => parseExpression(text, 'X');
const shape = (text: string) => grouped(parse(text));

t.test('operators have the usual precedence, and group from the left', async (t) => {
  t.equal(shape('1 - 2 - 3 * -a / (4 + 5) \\ 6'), '((1 - 2) - (((3 * (- A)) / (4 + 5)) \\ 6))');
  t.equal(shape('a or not b + 1 >= 2 and c != 3'), '(A OR ((NOT ((B + 1) >= 2)) AND (C <> 3)))');
});

t.test('numbers keep every digit', async (t) => {
  t.same(['-123456789012345678901.50', '.5', '7.', '+1'].map(shape), [
    '-123456789012345678901.50',
    '0.5',
    '7',
    '1',
  ]);
});

t.test('strings keep their case, and other quotes as data', async (t) => {
  t.same(
    [`'it''s'`, `"say “Hi”"`, `'a "b"' "c"`, '""'].map((text) => essence(parse(text)).value),
    ["it's", 'say “Hi”', 'a "b"c', ''],
  );
});

t.test('a column may be hyphenated, qualified and subscripted', async (t) => {
  t.match(parse('group1[3].Field-1[2][4]'), {
    name: 'GROUP1[3].FIELD-1[2][4]',
    path: [
      { name: 'GROUP1', subscripts: [3] },
      { name: 'FIELD-1', subscripts: [2, 4] },
    ],
  });
  t.equal(shape('OR-CODE - 1ST-LINE or NOTE'), '((OR-CODE - 1ST-LINE) OR NOTE)');
});

t.test('a bare word is a keyword only where its function takes one', async (t) => {
  t.equal(
    shape('@IF (@coltest (NULL, null, Missing), @STRNUM (LEFT, RIGHT 4), @DATENOW ())'),
    'IF{COLTEST{NULL :NULL :MISSING} STRNUM{LEFT :RIGHT 4} DATENOW{}}',
  );
  t.throws(
    () => parse('@COLSTAT (MISING)'),
    /X:1:11: expected MISSING, INVALID or NULL.*Did you mean MISSING/,
  );
});

t.test('@NULL, @PRESENT and @ABSENT test a column', async (t) => {
  t.equal(shape('A = @present AND B <> @NULL'), '((A is PRESENT) AND (B is not NULL))');
  t.throws(() => parse('A > @NULL'), /can only follow = or <>/);
});

t.test('each node knows its place', async (t) => {
  t.match(parse('A +\n  @STRLEN (B)'), {
    place: { line: 1, column: 3 },
    right: { place: { line: 2, column: 3 }, args: [{ place: { column: 12 } }] },
  });
});

t.test('an unknown function or a wrong number of arguments is refused', async (t) => {
  t.throws(() => parse('@STRUPP (A)'), /unknown function @STRUPP. Did you mean @STRUP\?/);
  t.throws(() => parse('@STRSUB (A, "a", "b", "c")'), /takes 3, 5, 7... arguments, not 4/);
  t.throws(() => parse('@STREQ (A B)'), /expected "," or "\)", but found B/);
  t.throws(() => parse('A B'), /expected the end of the expression/);
});

t.test('no tree is deep enough to overflow the stack of whoever walks it', async (t) => {
  const nested = (depth: number) => `${'('.repeat(depth)}1${')'.repeat(depth)}`;
  t.equal(shape(nested(MAX_EXPRESSION_DEPTH)), '1');
  for (const text of [
    nested(MAX_EXPRESSION_DEPTH + 1),
    'NOT '.repeat(1e5),
    '- '.repeat(1e5),
    '@STRUP ('.repeat(1e5),
  ]) {
    t.throws(() => parse(text), /nests more than 64 deep\. Write/);
  }
  t.throws(() => parse(`1${' + 1'.repeat(MAX_OPERATORS + 1)}`), /1000 operators\. To test/);
});

t.test("FILTER's options may stand on either side of its condition", async (t) => {
  const [{ options }] = meaningOf(
    'replicat',
    'MAP A, TARGET B, FILTER (ON UPDATE, ON > 1, ON DELETE, RAISEERROR 21000), FILTER (B IGNORE INSERT), RANGE (1, 3 OF 5);',
  );
  t.match(options.FILTER, [
    { value: { condition: { left: { name: 'ON' } }, on: ['update', 'delete'], raiseError: 21000 } },
    { value: { condition: { name: 'B' }, ignore: ['insert'] } },
  ]);
  t.same(options.RANGE.value, { shares: [1, 3], of: 5 });
});
