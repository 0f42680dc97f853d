import t from 'tap';
import { parseCommand } from '../index.ts';
import { essence } from '../testing/parsing.ts';

const parse = (text: string) => essence(parseCommand(text));
const given = { value: true };

t.test('a blank line or a comment is no command', async (t) => {
  for (const text of ['', '  ', '-- START MANAGER', 'COMMENT what?'])
    t.equal(parseCommand(text), undefined);
});

t.test('short forms, letter case and commas make no difference', async (t) => {
  t.same(
    parse(
      'add rep repcard exttrail ggsdat.rt,extseqno 2 , extrba 40 params mine description "A b" -- why',
    ),
    {
      name: 'ADD REPLICAT',
      group: 'REPCARD',
      options: {
        EXTTRAIL: { value: '$DATA01.GGSDAT.RT' },
        EXTSEQNO: { value: 2 },
        EXTRBA: { value: 40 },
        PARAMS: { value: '$DATA01.GGSPARM.MINE' },
        DESC: { value: 'A b' },
      },
    },
  );
  t.same(parse('stop mgr!'), { name: 'STOP MANAGER', options: { '!': given } });
  t.same(parse('quit'), { name: 'EXIT' });
});

t.test('commands for Extract, Replicat and both share a shape', async (t) => {
  t.same(parse('STOP ER *, WAIT 20'), {
    name: 'STOP',
    kind: 'ER',
    group: '*',
    options: { WAIT: { value: 20 } },
  });
  t.same(parse('STOP EXT e? WAIT ATEND'), {
    name: 'STOP',
    kind: 'EXTRACT',
    group: 'E?',
    options: { WAIT: {}, ATEND: given },
  });
  t.match(parse('SEND REPLICAT *fin, forcestop'), {
    name: 'SEND',
    kind: 'REPLICAT',
    group: '*FIN',
    request: { kind: 'FORCESTOP' },
  });
});

t.test('a group may be named without its kind, but a slip is not taken for a group', async (t) => {
  t.same(parse('START ext1'), { name: 'START', kind: 'ER', group: 'EXT1' });
  t.throws(
    () => parse('START MANGER'),
    /^unknown command START MANGER. Did you mean START MANAGER\?$/,
  );
  t.throws(
    () => parse('KILL MANAGER'),
    /KILL goes with EXTRACT, REPLICAT, ER, SYNCFILE or COORDINATOR/,
  );
});

t.test('a lone * is every trail', async (t) => {
  t.equal(parse('INFO EXTTRAIL *').trail, '$*.*.*');
  t.equal(parse('DELETE RMTTRAIL ggsdat.r*').trail, '$DATA01.GGSDAT.R*');
});

t.test('VIEW REPORT gives each way to read its name', async (t) => {
  t.same(parse('VIEW REPORT ext1').report, {
    file: '$DATA01.GGSRPT.EXT1',
    group: 'EXT1',
    aged: { group: 'EXT', generation: 1 },
  });
  t.same(parse('VIEW REPORT $D.S.F').report, { file: '$D.S.F' });
});

t.test('the commands for layouts take the options of DEFGEN and of a dictionary', async (t) => {
  t.match(
    parse(
      'CAPTURE TABLEDEFS $D.S.F, DICTIONARY $D.DICT, RECORD acct-rec, OPTIONS EXPANDDDL USEUNDERSCORE ZEROFILL 3',
    ).options,
    {
      RECORD: { value: 'ACCT-REC' },
      OPTIONS: {
        value: { EXPANDDDL: { value: { USEUNDERSCORE: given, ZEROFILL: { value: 3 } } } },
      },
    },
  );
  t.match(parse('INFO DDLDEFS a*, DDLDEFS *REC, DICT $D.DICT'), {
    definition: 'A*',
    options: { DDLDEFS: [{ value: '*REC' }] },
  });
});

t.test('a bad command says what is wrong, and where if it came from a file', async (t) => {
  t.throws(() => parse('STRAT MGR'), /Did you mean START MANAGER/);
  t.throws(() => parse('ADD RMTTRAIL RT'), /ADD RMTTRAIL needs EXTRACT/);
  t.throws(() => parse('ADD EXTTRAIL ET, EXTRACT E, MEGABYTES 2001'), /Give 1 to 2000/);
  t.throws(() => parse('INFO ER *, UP, DOWN'), /DOWN cannot go with UP/);
  t.throws(() => parseCommand('INFO ER *, DETIAL', { file: 'stdin', line: 7 }), {
    message: 'stdin:7:12: INFO ER has no option DETIAL. Did you mean DETAIL?',
  });
});
