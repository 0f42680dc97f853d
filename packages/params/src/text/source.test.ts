import { Fault } from '@trailgate/diagnostics';
import t from 'tap';
import { meaningOf, parseFile, parsePart, withFiles } from '../testing/parsing.ts';

t.test('OBEY and INCLUDE splice in a file, with its macros', async (t) => {
  const host = withFiles({
    '$DATA01.GGSPARM.COMMON': 'INCLUDE $D.LIB.MACROS\nGROUPTRANSOPS 5',
    '$D.LIB.MACROS': 'MACRO #n BEGIN 7 END;',
    '$DATA01.GGS.HOME': 'CHECKPARAMS',
  });
  t.same(meaningOf('replicat', 'obey common\nGROUPTRANSOPS #n\nOBEY HOME', host), [
    { name: 'GROUPTRANSOPS', operations: 5 },
    { name: 'GROUPTRANSOPS', operations: 7 },
    { name: 'CHECKPARAMS' },
  ]);
});

t.test('what is included counts towards what the file needs', async (t) => {
  const host = withFiles({ '$D.S.HEAD': 'REPLICAT R' });
  t.match(parseFile('replicat', 'OBEY $D.S.HEAD', host).faults, [/^P:1:1: there is no MAP/]);
});

t.test('a fault in an included file gives both places', async (t) => {
  t.same(parsePart('replicat', '\nINCLUDE $D.S.F', withFiles({ '$D.S.F': '\n\n NOSUCH' })).faults, [
    '$D.S.F:3:2: unknown parameter NOSUCH, reached from P:2:1 (event 101).',
  ]);
});

t.test('a file that is missing or unreadable is a fault at its INCLUDE', async (t) => {
  t.same(parsePart('replicat', 'INCLUDE $D.S.F', withFiles({})).faults, [
    'P:1:1: there is no file $D.S.F.',
  ]);
  const readFile = () => {
    throw new Fault('unreadable', 'it is a folder');
  };
  t.same(parsePart('replicat', 'INCLUDE $D.S.F', { readFile }).faults, ['P:1:1: it is a folder.']);
});

t.test('includes that loop, nest too deep or multiply are refused', async (t) => {
  const loop = withFiles({ '$D.S.A': 'OBEY $D.S.B', '$D.S.B': 'OBEY $D.S.A' });
  t.match(parsePart('replicat', 'OBEY $D.S.A', loop).faults, [
    /^\$D.S.B:1:1: \$D.S.A includes itself/,
  ]);
  const next = (name: string) => `OBEY $D.S.F${Number(name.slice(6)) + 1}\n`;
  t.match(parsePart('replicat', 'OBEY $D.S.F0', { readFile: next }).faults, [
    /more than 16 deep.*\. Include/,
  ]);
  const readFile = (name: string) => (name === '$D.S.F12' ? '' : next(name).repeat(10));
  t.match(parsePart('replicat', 'OBEY $D.S.F0', { readFile }).faults, [
    /^P:1:1: .* expand to more than/,
  ]);
});

t.test('the listing shows lines as written and as expanded, except under NOLIST', async (t) => {
  const host = withFiles({
    '$D.S.LIB': 'MACRO #m BEGIN GETINSERTS\nGETDELETES END;\n',
    '$D.S.MORE': '-- more\nGETUPDATES\n',
  });
  const { listing } = parsePart(
    'replicat',
    '-- top\nNOLIST\nINCLUDE $D.S.LIB\nLIST\n\n#m -- call\nOBEY $D.S.MORE\n-- end\n',
    host,
  );
  t.same(listing, [
    '-- top',
    'NOLIST',
    '',
    '#m -- call',
    '+ GETINSERTS',
    '+ GETDELETES',
    'OBEY $D.S.MORE',
    '-- more',
    'GETUPDATES',
    '-- end',
  ]);
});

t.test('no password reaches the listing or a fault', async (t) => {
  for (const text of [
    'LOGON super.super, PASSWORD hunter2',
    'LOGON "super.super", PASSWORD "my hunter2", ENCRYPTKEY DEFAULT',
    'LOGON super.super, PASSWORD &\n hunter2',
    'LOGON super.super, hunter2',
    'LOGON super.super hunter2',
    'LOGN super.super, PASSWORD hunter2',
    '-- LOGON super.super, PASSWORD hunter2',
    'MACRO #in PARAMS (#p) BEGIN LOGON a.b, PASSWORD #p END;\n#in (hunter2)',
    'SETENV (X = hunter2)\nLOGON a.b, PASSWORD ?X',
    'SETENV (PGPASSWORD = "hunter2")\nGETENV (PGPASSWORD)',
    'TARGETDB postgresql://me:hunter2@db/bank',
    'TARGETDB postgresq://me:hunter2@db/bank',
  ]) {
    const { listing, faults } = parsePart('replicat', text);
    t.match(listing.join('\n'), '********', text);
    t.notMatch([...listing, ...faults].join('\n'), /hunter2/i, text);
  }
});
