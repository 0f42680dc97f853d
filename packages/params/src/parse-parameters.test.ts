import { Fault, formatPlace } from '@trailgate/diagnostics';
import t from 'tap';
import { definesIn, inferProgram } from './index.ts';
import { PARAMETERS } from './parameters/table.ts';
import { essence, meaningOf, parseFile, parsePart } from './testing/parsing.ts';

const messages = (faults: readonly Fault[]) => faults.map(({ message }) => message);

t.test("an Extract's file comes back as typed statements, each with its place", async (t) => {
  const parsed = parseFile(
    'extract',
    'extract extcard\nRMTHOST la, MGRPORT 7810\n  RMTTRAIL ggsdat.rt\nTABLE $data01.card.*;\n',
  );
  t.match(essence(parsed.statements), [
    { name: 'EXTRACT', group: 'EXTCARD' },
    { name: 'RMTHOST', host: 'la', options: { MGRPORT: { value: 7810 } } },
    { name: 'RMTTRAIL', trail: '$DATA01.GGSDAT.RT' },
    { name: 'FILE', source: '$DATA01.CARD.*' },
  ]);
  t.same(
    parsed.statements.map(({ place }) => formatPlace(place)),
    ['P:1:1', 'P:2:1', 'P:3:3', 'P:4:1'],
  );
  t.match(parsed.statements[1], { options: { MGRPORT: { place: { line: 2, column: 13 } } } });
  t.same([parsed.faults, parsed.unsupported, parsed.notes], [[], [], []]);
});

t.test('a misspelt parameter is one fault, with a suggestion', async (t) => {
  const { faults } = parseFile('extract', 'EXTRACT E\nRMTHOST la\n\nRMTRAIL $D.S.RT\nFILE $A.B.C;');
  t.same(faults, ['P:4:1: unknown parameter RMTRAIL (event 101). Did you mean RMTTRAIL?']);
});

t.test('a parameter of another program says where it is valid', async (t) => {
  t.same(parsePart('replicat', 'RMTHOST la\nHEARTBEAT 5').faults, [
    'P:1:1: RMTHOST is not valid for Replicat (event 101). It is a parameter of Extract.',
    'P:2:1: HEARTBEAT is not valid for Replicat (event 101). It is a parameter of GLOBALS, Extract and Logger.',
  ]);
});

t.test('one run finds every fault, and keeps only the sound statements', async (t) => {
  const { faults, statements } = parsePart(
    'replicat',
    [
      'GROUPTRANSOPS many',
      'MAP $A.B.C, TARGT $D.E.F, KEYCOLS (),',
      '  COLMAP (A = @STRCATT (B), C = @IF (1, 2));',
      'MAP $A.B.C;',
      'MAP $A.B.C, TARGET $D.E.F, TARGET $D.E.G;',
      'MAP $A.B.C, TARGET $D.E.F',
      'GROUPTRANSOPS 0',
      'MAP $A.B.C, TARGET $D.E.F, WHERE (A = "x',
      ');',
      'GROUPTRANSOPS 5 6',
      'ASSUMETARGETDEFS',
    ].join('\n'),
  );
  t.same(faults, [
    'P:1:15: expected a count, but found many.',
    'P:2:13: MAP has no option TARGT. Did you mean TARGET?',
    'P:2:36: expected a column, but found ).',
    'P:3:15: unknown function @STRCATT. Did you mean @STRCAT?',
    'P:3:33: @IF takes 3 arguments, not 2. Write @IF (<condition>, <if true>, <if false>).',
    'P:4:11: MAP needs TARGET.',
    'P:5:28: TARGET is given twice. Remove one of the two.',
    'P:6:26: MAP does not end with a semicolon. Add one here.',
    'P:7:15: 0 is out of range for a count. Give 1 or more.',
    'P:8:39: this string is never closed. End it with a quote, or the line with &.',
    'P:10:17: expected the end of GROUPTRANSOPS, but found 6.',
  ]);
  t.same(
    statements.map(({ name }) => name),
    ['ASSUMETARGETDEFS'],
  );
});

t.test('values are checked against their rules', async (t) => {
  const faultOf = (program, text) => parsePart(program, text).faults.join();
  t.match(faultOf('manager', 'PORT 65536'), /Give 1 to 65535/);
  t.match(faultOf('manager', 'DYNAMICPORTLIST 9-8'), /9-8 runs backwards/);
  t.match(faultOf('extract', 'RMTHOST h, PORT 1, MGRPORT 2'), /MGRPORT cannot go with PORT/);
  t.match(faultOf('extract', 'FILE $A.B.TOOLONGNAME;'), /^P:1:6: "TOOLONGNAME" in /);
  t.match(faultOf('extract', 'FILE $A.B.C, RANGE (4 OF 3);'), /only 3 shares/);
  t.match(faultOf('extract', 'BEGIN 2026-02-30 08:00'), /expected a date and time/);
  t.match(faultOf('manager', 'LAGINFO 5'), /Write LAGINFOSECONDS, LAGINFOMINUTES or LAGINFOHOURS/);
});

t.test('nothing that is not built passes in silence', async (t) => {
  for (const { status, forms, programs } of PARAMETERS.filter(({ status }) => status !== 'built')) {
    for (const keyword of Object.keys(forms)) {
      const { unsupported, notes } = parseFile(programs[0], keyword);
      const [remarks, words] =
        status === 'inert' ? [notes, 'has no effect here'] : [unsupported, 'is not supported yet'];
      t.same(messages(remarks), [`P:1:1: ${keyword} ${words}.`]);
    }
  }
});

t.test('statements must come in an order that makes sense', async (t) => {
  const problems = (program, text) =>
    parseFile(program, text).faults.map((fault) => fault.replace(/\. .*/, ''));
  t.same(problems('replicat', '-- first\nSETENV (A = b)\nREPLICAT R\nMAP A, TARGET B;'), []);
  t.same(problems('replicat', 'ASSUMETARGETDEFS\nREPLICAT R\nREPLICAT S'), [
    'P:1:1: the first parameter must be REPLICAT or SPECIALRUN',
    'P:3:1: REPLICAT is given twice',
    'P:1:1: there is no MAP in this file',
  ]);
  t.match(problems('extract', 'EXTRACT E\nFILE A;\nRMTTRAIL RT'), [
    /^P:2:1: FILE needs EXTTRAIL, RMTTRAIL/,
    'P:3:1: RMTTRAIL needs RMTHOST before it',
  ]);
  t.same(problems('manager', ''), []);
});

t.test('a variable from SETENV or the environment stands for a value', async (t) => {
  const environment = (name: string) => ({ FAR: 'la', TRAIL: '$X.X.XX' })[name];
  const text = 'SETENV (trail = $D.S.RT)\nRMTHOST ?FAR\nRMTTRAIL ?TRAIL\nGETENV (FAR)\nGETENV NONE';
  t.match(meaningOf('extract', text, { environment }), [
    { name: 'SETENV' },
    { host: 'la' },
    { trail: '$D.S.RT' },
  ]);
  t.same(parsePart('extract', text, { environment }).listing.slice(3), [
    'GETENV (FAR)',
    '+ FAR = la',
    'GETENV NONE',
    '+ NONE is not set',
  ]);
  t.match(parsePart('extract', 'EXTTRAIL ?NONE').faults, [
    /^P:1:10: the variable \?NONE is not set/,
  ]);
  t.match(meaningOf('extract', 'FILE ?AB;'), [{ source: '$DATA01.GGS.?AB' }]);
});

t.test('a define of GLOBALS stands for a name', async (t) => {
  const globals = parseFile(
    'globals',
    'ADD DEFINE =cust, CLASS MAP, FILE \\ny.$d.s.cust\nadd  define =DICT CLASS CATALOG SUBVOL $D.DICT',
  );
  const defines = definesIn(globals.statements);
  const host = { define: (name: string) => defines.get(name) };
  t.match(meaningOf('replicat', 'DICTIONARY =dict\nMAP =Cust, TARGET $A.B.C;', host), [
    { subvolume: '$D.DICT' },
    { source: '\\NY.$D.S.CUST' },
  ]);
  t.match(parsePart('extract', 'FILE =NONE;', host).faults, [
    /^P:1:6: the define =NONE does not exist/,
  ]);
});

t.test('with no node to ask, a define or include holds up a process but is no fault', async (t) => {
  const { faults, unsupported } = parseFile('replicat', 'OBEY COMMON\nMAP =CUST, TARGET $A.B.C;');
  t.same(faults, []);
  t.match(messages(unsupported), [
    /COMMON cannot be read without a node/,
    /=CUST cannot be resolved/,
  ]);
});

t.test('CHECKPARAMS comes back for the process to act on', async (t) => {
  t.same(meaningOf('replicat', 'CHECKPARAMS'), [{ name: 'CHECKPARAMS' }]);
});

t.test('the program is inferred from the name, the opening or the parameters', async (t) => {
  t.equal(inferProgram('', '/n/disk/DATA01/GGS/MGRPARM'), 'manager');
  t.equal(inferProgram('', '$DATA01.GGS.GLOBALS'), 'globals');
  t.equal(inferProgram('-- REPLICAT R\nextract E', 'x.prm'), 'extract');
  t.equal(inferProgram('SPECIALRUN\nEXTFILE A\nMAP A, TARGET B;', 'x'), 'replicat');
  t.equal(inferProgram('PORT 7809', 'mgr.prm'), 'manager');
  t.equal(inferProgram('COORDINATOR C\nREADER EXTTRAIL AA', 'x'), 'coordinator');
  t.equal(inferProgram('GETINSERTS', 'x'), undefined);
});
