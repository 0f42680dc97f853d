import t from 'tap';
import { meaningOf, parseFile, parsePart } from '../testing/parsing.ts';
import { MAX_MACRO_DEPTH } from './macros.ts';

const colmap = (assignments: string) => `MAP A, TARGET B, COLMAP (${assignments});`;
const expandsTo = (t, text: string, plain: string) =>
  t.strictSame(meaningOf('replicat', text), meaningOf('replicat', plain));
const faultsOf = (text: string) => parsePart('replicat', text).faults;

t.test('arguments replace parameters, through macros that call macros', async (t) => {
  const macros = `
    MACRO #join PARAMS (#a, #ab) BEGIN @STRCAT (#a, #ab) END;
    MACRO #set
    PARAMS (#To, #from) -- in any case
    BEGIN
      #to = #JOIN (#join (#from, ", ("), @STREXT (X, 1, 2))
    END;\n`;
  expandsTo(
    t,
    macros + colmap('#set (A,\n B)'),
    colmap('A = @STRCAT (@STRCAT (B, ", ("), @STREXT (X, 1, 2))'),
  );
});

t.test('a body may hold several statements, and braces an argument with commas', async (t) => {
  expandsTo(
    t,
    'MACRO #m PARAMS (#keys)\nBEGIN\nIGNOREDELETES\nEND RUNTIME\nMAP A, TARGET B,\nKEYCOLS (#keys);\nEND;\n#m ({X, Y})',
    'IGNOREDELETES\nEND RUNTIME\nMAP A, TARGET B, KEYCOLS (X, Y);',
  );
});

t.test('strings are left alone, except under EMBEDDEDMACROS', async (t) => {
  const macro = 'MACRO #m PARAMS (#p) BEGIN A = "#p #other" END;\n';
  expandsTo(t, macro + colmap('#m (x)'), colmap('A = "#p #other"'));
  expandsTo(t, `${macro}EMBEDDEDMACROS\n${colmap('#m (x)')}`, colmap('A = "x #other"'));
  const undone = `${macro}EMBEDDEDMACROS\nNOEMBEDDEDMACROS\n`;
  expandsTo(t, undone + colmap('#m (x)'), colmap('A = "#p #other"'));
});

t.test('MACROCHAR changes the mark, once and before any macro', async (t) => {
  expandsTo(
    t,
    'MACROCHAR $\nMACRO $m PARAMS ($p) BEGIN TARGET $p END;\nMAP $A.B.C, $m ($D.E.F);',
    'MAP $A.B.C, TARGET $D.E.F;',
  );
  t.match(faultsOf('MACRO #m BEGIN END;\nMACROCHAR ^'), [/^P:2:1: MACROCHAR comes too late/]);
});

t.test('the mark inside a device name is no call', async (t) => {
  t.match(meaningOf('globals', 'ADD DEFINE =LOG, FILE $S.#LOG'), [
    { definition: { options: { FILE: { value: '$S.#LOG' } } } },
  ]);
});

t.test('a fault in a macro gives its place and that of each call', async (t) => {
  t.same(
    faultsOf('MACRO #in\nBEGIN\n  GROUPTRANSOPS x\nEND;\nMACRO #out BEGIN #in END;\n\n #out'),
    ['P:3:17: expected a count, but found x, reached from P:5:18, reached from P:7:2.'],
  );
});

t.test('a fault in an argument is shown where the argument is written', async (t) => {
  t.same(faultsOf('MACRO #n PARAMS (#p) BEGIN GROUPTRANSOPS #p END;\n#n (x)'), [
    'P:2:5: expected a count, but found x.',
  ]);
});

t.test('a bad call is one fault, and spoils only its own statement', async (t) => {
  const macro = 'MACRO #keys PARAMS (#k) BEGIN KEYCOLS (#k) END;\n';
  const { faults, statements } = parsePart(
    'replicat',
    `${macro}MAP A,\n#kyes (X)\nTARGET B;\nMAP A, #keys (X, Y), TARGET B;\nCHECKPARAMS`,
  );
  t.same(faults, [
    'P:3:1: unknown macro #KYES. Did you mean #KEYS?',
    'P:5:8: #KEYS takes 1 argument, not 2. Write #KEYS (#K).',
  ]);
  t.same(
    statements.map(({ name }) => name),
    ['CHECKPARAMS'],
  );
});

t.test('a bad definition is refused', async (t) => {
  t.same(parseFile('replicat', 'REPLICAT R\nMACRO #m BEGIN\nMAP A, TARGET B;').faults, [
    'P:2:1: the macro #M never ends. Close it with END;',
  ]);
  t.match(faultsOf('MACRO #a BEGIN\nEND\nMACRO #b BEGIN END;'), [
    /^P:1:1: the macro #A never ends/,
  ]);
  t.match(faultsOf('MACRO m BEGIN END;'), [/does not start as it should/]);
  t.match(faultsOf('MACRO #m PARAMS (#a, #A) BEGIN END;'), [/two parameters of one name/]);
});

t.test('a macro that calls itself, or nests too deep, is refused', async (t) => {
  t.match(faultsOf('MACRO #a BEGIN #b END;\nMACRO #b BEGIN #a END;\n#a'), [
    /^P:2:16: the macro #A calls itself/,
  ]);
  const chain = (depth: number) =>
    Array.from(
      { length: depth },
      (_, n) => `MACRO #m${n} BEGIN ${n ? `#m${n - 1}` : 'CHECKPARAMS'} END;\n`,
    ).join('') + `#m${depth - 1}`;
  t.same(faultsOf(chain(MAX_MACRO_DEPTH)), []);
  t.match(faultsOf(chain(MAX_MACRO_DEPTH + 1)), [/macros nest more than 32 deep.*\. Write/]);
});

t.test('macros that multiply are cut short, whether or not they make text', async (t) => {
  for (const seed of ['GETINSERTS;', '']) {
    const levels = Array.from(
      { length: 20 },
      (_, n) => `MACRO #m${n + 1} BEGIN ${`#m${n} `.repeat(10)} END;\n`,
    );
    t.same(faultsOf(`MACRO #m0 BEGIN ${seed} END;\n${levels.join('')}#m20\n#m20`), [
      'P:22:1: macros and included files expand to more than 4000000 characters. Look for one that is used many times by another.',
    ]);
  }
  const doubled = `MACRO #d PARAMS (#x) BEGIN #x #x #x #x END;\n${'#d ('.repeat(30)}A${')'.repeat(30)}`;
  t.match(faultsOf(doubled), [/expand to more than/]);
});
