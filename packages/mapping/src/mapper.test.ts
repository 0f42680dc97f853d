import t from 'tap';
import { inAlternatives } from './index.ts';
import { file, mapOf, range, TRANSACTION } from './testing/fixtures.ts';

const ORDER = '02 ID PIC 9(4). 02 STATE PIC XX. 02 AMT PIC 9(4) SQLNULLABLE.';
const OPERATIONS = ['insert', 'update', 'delete'];
const taken = (parameters, values = {}) => {
  const { apply } = mapOf(parameters, ORDER);
  return OPERATIONS.filter((op) => apply(op, values));
};

t.test('toggles, ON and IGNORE choose the operations', (t) => {
  t.same(taken('IGNOREUPDATES; %'), ['insert', 'delete']);
  t.same(taken('IGNOREINSERTS; IGNOREDELETES; GETINSERTS; %'), ['insert', 'update']);
  t.same(taken('IGNOREINSERTS; GETDEFAULTS; %'), OPERATIONS);
  t.same(taken('%, FILTER (0, ON UPDATE, ON DELETE)'), ['insert']);
  t.same(taken('%, FILTER (0, IGNORE UPDATE)'), ['update']);
  t.same(taken('%, FILTER (0, ON INSERT), FILTER (0, ON DELETE)'), ['update']);
  t.end();
});

t.test('a filter judges each record alone', (t) => {
  const { apply, encode } = mapOf('%, FILTER (@STREQ (STATE, "CA"))', ORDER);
  t.notOk(apply('update', { STATE: 'NY' }, { before: encode({ STATE: 'CA' }) }));
  t.equal(apply('update', { STATE: 'CA' }, { before: encode({ STATE: 'NY' }) }).op, 'update');
  t.end();
});

t.test('WHERE tests for NULL and absence, and tells of records that it cannot judge', (t) => {
  const keyOnly = { present: [range(0, 4)] };
  const passes = (condition) => {
    const { apply } = mapOf(`%, WHERE (${condition})`, ORDER);
    return [[{ AMT: 9 }], [{ AMT: null }], [{}, keyOnly]]
      .map((args) => Number(!!apply('update', ...args)))
      .join('');
  };
  t.same(
    ['AMT > 5', 'AMT = @NULL', 'AMT <> @NULL', 'AMT = @PRESENT', 'AMT = @ABSENT OR AMT > 5'].map(
      passes,
    ),
    ['100', '010', '100', '110', '101'],
  );
  const { apply, warnings, mapper } = mapOf('%, WHERE (AMT > 5)', ORDER);
  apply('update', {}, keyOnly);
  t.match(warnings, [/lacks a column for the WHERE at P:2/]);
  t.match(mapper.report(), [/: 1$/]);
  t.end();
});

t.test('a filter fails loudly for RAISEERROR, and for a value that it cannot work out', (t) => {
  t.throws(() => taken('%, FILTER (AMT > 5, RAISEERROR 21000)', { AMT: 1 }), /raises error 21000/);
  t.throws(
    () => taken('%, FILTER (STATE > 5)', { STATE: 'NY' }),
    /"NY" is not a number \(event 222/,
  );
  t.end();
});

t.test('ranges share out every record exactly once, evenly, and for good', (t) => {
  const ids = Array.from({ length: 900 }, (_, index) => index * 2);
  const share = (clause, fields = ORDER) => {
    const { apply } = mapOf(`%, ${clause}`, fields);
    return ids.filter((ID) => apply('insert', { ID }));
  };
  const shares = [1, 2, 3].map((n) => share(`FILTER (@RANGE (${n}, 3))`));
  t.same(
    shares.flat().sort((a, b) => a - b),
    ids,
  );
  for (const { length } of shares) t.ok(Math.abs(length - 300) < 45);
  t.same(shares[0].slice(0, 5), [2, 6, 14, 32, 34], 'the hash is as it always was');
  t.same(share('RANGE (2 OF 3)'), shares[1]);
  t.equal(share('RANGE (1, 3 OF 3)').length, 900 - shares[1].length);
  t.same(share('FILTER (@RANGE (1, 3, ID))', '02 LINE PIC X. 02 ID TYPE BINARY 32,2.'), shares[0]);
  const { apply } = mapOf('%, FILTER (@RANGE (1, 2, STATE))', ORDER);
  t.throws(() => apply('update', {}, { present: [range(0, 4)] }), /decides its range/);
  t.end();
});

t.test('tokens travel from Extract to Replicat', (t) => {
  const extract = mapOf(
    'FILE $D.S.SRC, TOKENS (TK-GROUP = @GETENV ("GGENVIRONMENT", "GROUPNAME"), TK-AMT = AMT, TK-NONE = @COLSTAT (MISSING))',
    ORDER,
  );
  const { tokens } = extract.apply('insert', { AMT: null });
  const { insert } = mapOf(
    '%, COLMAP (A = @TOKEN ("tk-group"), B = @COLTEST (@TOKEN ("TK-AMT"), NULL), C = @TOKEN ("TK-NONE"))',
    ORDER,
    '02 A PIC X(8). 02 B PIC 9. 02 C PIC X VALUE "-".',
  );
  t.same(insert({}, { tokens }), { A: 'REP1', B: '1', C: '-' });
  t.throws(
    () => mapOf('FILE $D.S.SRC, TOKENS (T = @LOWVAL (2001))', ORDER).insert({}),
    /token T: it is 2001 bytes/,
  );
  t.end();
});

t.test('DEF, TARGETDEF and SOURCEDEFS give a record other layouts', (t) => {
  const dictionaries = {
    '$D.A/OLD': file('OLD', '02 P PIC XX. 02 Q PIC XX.'),
    '$D.B/NEW': file('NEW', '02 Q PIC XX. 02 P PIC XX.'),
  };
  const context = {
    definition: (dictionary, name) => dictionaries[`${dictionary}/${name}`],
    sourceLayout: () => dictionaries['$D.A/OLD'].layout,
  };
  const image = (parameters, fields = '02 ALL-OF-IT PIC X(4).') =>
    mapOf(parameters, fields, fields, context)
      .apply('insert', Buffer.from('ppqq'))
      ?.image.toString();
  t.equal(image('DICTIONARY $D.A; %, DEF OLD, TARGETDEF NEW, TARGETDICT $D.B'), 'qqpp');
  t.equal(image('%, DICTIONARY $D.A, DEF OLD; %, DEF OLD, WHERE (Q = "qq")'), 'ppqq');
  t.equal(image('SOURCEDEFS $D.S.DEFS; %, WHERE (P <> "pp")'), undefined);
  t.throws(
    () => image('SOURCEDEFS $D.S.DEFS; %', '02 A PIC X(5).'),
    /4 bytes, but its records have 5/,
  );
  t.end();
});

t.test('entries that overlap copy a change to one target only once', (t) => {
  const { maps, change } = mapOf('%, WHERE (AMT > 5); %, WHERE (AMT < 9)', ORDER);
  const copies = (AMT) =>
    inAlternatives(maps, (map) => map).filter((alternatives) =>
      alternatives.some((map) => map.apply(change('insert', { AMT }), TRANSACTION)),
    ).length;
  t.same([1, 7, 20, null].map(copies), [1, 1, 1, 0]);
  t.end();
});

t.test('options that contradict each other are refused, as are constants that cannot fit', (t) => {
  t.throws(() => taken('%, FILTER (0, ON INSERT, IGNORE INSERT)'), /cannot go with IGNORE INSERT/);
  t.throws(() => taken('%, FILTER (0, RAISEERROR 1, RAISEERROR 2)'), /RAISEERROR is given twice/);
  t.throws(() => taken('%, COMPARECOLS (ON UPDATE ALL, ON UPDATE KEY)'), /is named twice/);
  t.throws(() => taken('FILE $D.S.SRC, TOKENS (T = 1, T = 2)'), /T is given two values/);
  t.throws(() => mapOf('%, COLMAP (STATE = "NYC")', ORDER), /P:2:\d+: field STATE: "NYC" does not/);
  t.throws(() => mapOf('%, COLMAP (AMT = 0.5)', ORDER), /0.5 would be rounded/);
  t.end();
});

t.test('USEMAX orders text by its bytes, whatever they are, and intervals by length', (t) => {
  for (const [field, less, more] of [
    ['PIC XX', '\x01\x80', '\x01\xff'],
    ['PIC XX', '\x80\x09', '\xc3\xa9'],
    ['TYPE SQL INTERVAL DAY 2', ' 09', ' 10'],
    ['TYPE SQL INTERVAL DAY 2', '-02', '-01'],
  ]) {
    const rule = 'RESOLVECONFLICT (INSERTROWEXISTS, (DEFAULT, USEMAX (STAMP)))';
    const { judge } = mapOf(`%, ${rule}`, `02 ID PIC X. 02 STAMP ${field}.`).map;
    const [low, high] = [less, more].map((stamp) => Buffer.from(`1${stamp}`, 'latin1'));
    t.same(judge({ op: 'insert', image: high }, low).image, high);
    t.equal(judge({ op: 'insert', image: low }, high), 'ignore');
  }
  t.end();
});

t.test('a time of day compares with text as a time, however many places either has', (t) => {
  const fields = '02 ID PIC X. 02 DUE TYPE SQL DATETIME HOUR TO FRACTION(2).';
  const holds = (test) => !!mapOf(`%, WHERE (${test})`, fields).apply('insert', { DUE: '17:00' });
  const tests = ['DUE = "17:00:00"', 'DUE <= "17:00"', '"17:00" < DUE', 'DUE < "24:00:00"'];
  t.same(tests.map(holds), [true, true, false, true]);
  t.end();
});

t.test('SOURCEDEFS may not read a signed binary number as an unsigned one', (t) => {
  const context = { sourceLayout: () => file('OLD', '02 AMT PIC 9(4) COMP.').layout };
  const fields = '02 AMT PIC S9(4) COMP.';
  t.throws(
    () => mapOf('SOURCEDEFS $D.S.DEFS; %', fields, fields, context),
    /AMT is BINARY 16 UNSIGNED at byte 0 in one, and BINARY 16 at byte 0 in the other/,
  );
  t.end();
});
