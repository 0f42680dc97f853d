import t from 'tap';
import { mapOf, valueOf } from '../testing/fixtures.ts';

const FULL = 'YYYY-MM-DD:HH:MI:SS';
const date = (output, input, value) => valueOf(`@DATE ("${output}", "${input}", V)`, { V: value });

t.test('a date is put together from fields, groups and numbers', (t) => {
  const { insert } = mapOf(
    `%, COLMAP (
      A = @DATE ("YYYY-MM-DD", "YY", DATE1.YR, "MM", DATE1.MM, "DD", DATE1.DD),
      B = @DATE ("YYYY-MM-DD", "YYMMDD", DATE1),
      C = @DATE ("YYYY-MM-DD:HH:MI:00", "YYMMDD", DATE1, "HHMI", TIME1),
      D = @DATE ("${FULL}", "YYYYMMDDHHMISS", STAMP),
      E = @DATE ("JTS", "YYYYMMDDHHMISS", STAMP))`,
    '02 DATE1. 03 YR PIC 99. 03 MM PIC 99. 03 DD PIC 99. 02 TIME1 PIC 9(4). 02 STAMP PIC 9(14).',
    `02 A TYPE SQL DATE. 02 B PIC X(10). 02 C TYPE SQL DATETIME YEAR TO SECOND.
     02 D TYPE SQL DATETIME YEAR TO SECOND. 02 E TYPE BINARY 64.`,
  );
  t.same(insert({ DATE1: { YR: 7, MM: 1, DD: 9 }, TIME1: 5, STAMP: 19691231190001 }), {
    A: '2007-01-09',
    B: '2007-01-09',
    C: '2007-01-09:00:05:00',
    D: '1969-12-31:19:00:01',
    E: '210866760001000000',
  });
  t.end();
});

t.test('every descriptor writes a moment, and reads back what it wrote', (t) => {
  const moment = '2024-02-29:19:08:09.123456';
  const written = {
    'CC YY MMM DD': '20 24 FEB 29',
    YYYYDDD: '2024060',
    'DOW0 DOW1 DOWA DD/MM/YY': '4 5 THU 29/02/24',
    'HH:MI:SS.FFFFFF': '19:08:09.123456',
    'SS.FFF': '09.123',
    JTSLCT: '212575993689123456',
    JTS: '212576011689123456',
    JTSGMT: '212576011689123456',
    JUL: '2460370',
    TTS: '155155368912',
    STRATUS: '1393718889123456',
    CDATE: '1709251689',
  };
  for (const [format, text] of Object.entries(written)) {
    t.equal(date(format, `${FULL}.FFFFFF`, moment), text, format);
    t.equal(date(format, format, text), text);
  }
  t.equal(date('YYYY-MM-DD', 'YYDDD', '24060'), '2024-02-29');
  t.equal(date('YYYY-MM-DD', 'JUL', '2451545'), '2000-01-01');
  t.equal(date(FULL, 'TTS', '0'), '1974-12-31:00:00:00');
  t.equal(date('FFFFFF', 'JTS', written.JTS), '123456');
  t.end();
});

t.test('timestamps take part in arithmetic, across a change of the clocks too', (t) => {
  const filled = `@DATE ("${FULL}", "JTS", @DATE ("JTS", "YYMMDDHHMISS", TAKEN) + MINUTES * 60 * 1000000)`;
  t.equal(valueOf(filled, { TAKEN: '991231233000', MINUTES: '45' }), '2000-01-01:00:15:00');
  t.equal(valueOf(filled, { TAKEN: '260308013000', MINUTES: '45' }), '2026-03-08:03:15:00');
  for (const hour of [5, 6]) {
    const seconds = String(Date.UTC(2026, 10, 1, hour, 30) / 1000);
    t.equal(date('HH:MI', 'CDATE', seconds), '01:30');
    t.equal(date('CDATE', 'CDATE', seconds), seconds, 'the repeated hour keeps its instant');
  }
  t.end();
});

t.test('a century comes from the input, or else from the window around 1950', (t) => {
  t.equal(date('YYYY', 'YY', '49'), '2049');
  t.equal(date('YYYY', 'YY', '50'), '1950');
  const chosen = '@DATE ("YYYY", "CC", @IF (Y > 70, 19, 20), "YY", Y)';
  t.equal(valueOf(chosen, { Y: '60' }), '2060');
  t.equal(valueOf(chosen, { Y: '71' }), '1971');
  const year = (toggle, format, D) =>
    mapOf(`${toggle} %, COLMAP (D = @DATE ("YYYY", "${format}", D))`, '02 D PIC X(4).').insert({
      D,
    }).D;
  t.equal(year('', 'YYYY', '0001'), '2001');
  t.equal(year('NOY2KCENTURYADJUSTMENT;', 'YYYY', '0001'), '0001');
  t.equal(year('NOY2KCENTURYADJUSTMENT;', 'YY', '01'), '2001');
  t.equal(year('NOY2KCENTURYADJUSTMENT; Y2KCENTURYADJUSTMENT;', 'YYYY', '0001'), '2001');
  t.end();
});

t.test('a date that is not on the calendar, or not in its format, is invalid', (t) => {
  const cases = [
    ['YYYYMMDD', '20230229'],
    ['YYYYMMDD', '00000000'],
    ['YYYYDDD', '2023366'],
    ['YYMMDD', '20101112'],
    ['YYYY-MM-DD', '20240101'],
    ['YYYYMMDD', '        '],
    ['YYYYMMDDHH', '2024010124'],
    ['YYYY-MM-DD HH:MI', '2024-01-02 01:30 PM'],
    ['YYYY-MM-DD HH:MI:SS', '2024-01-02T01:30:00+05:00'],
    ['YYYYMMDD', '20240102XYZ'],
    ['YYYYMMDD.FFFFFFFFF', '20240102.123456789'],
    ['JTS', '99999999999999999999999'],
  ];
  for (const [format, text] of cases) {
    t.throws(() => date('YYYY-MM-DD', format, text), /is not a valid date.*event 222/, text);
  }
  t.equal(valueOf('@COLTEST (@DATE ("JUL", "YYMMDD", "991301"), INVALID)'), '1');
  t.throws(() => date('YYYY', 'HHMI', '1200'), /depends on the year/);
  t.end();
});

t.test('@DATEDIFF is the second date less the first, and @DATENOW is local', (t) => {
  t.equal(valueOf('@DATENOW ()'), '2026-03-01 12:30:15');
  t.equal(valueOf('@DATEDIFF ("DD", "2000-01-01", @DATENOW ())'), '9556');
  t.equal(valueOf('@COMPUTE (@DATEDIFF ("DD", "2026-01-01", @DATENOW ()) + 1)'), '60');
  t.equal(valueOf('@DATEDIFF ("SS", "2026-01-02:00:00", "2026-01-01 23:58:30")'), '-90');
  t.equal(valueOf(`@DATE ("${FULL}", "${FULL}", @DATENOW ())`), '2026-03-01:12:30:15');
  t.end();
});

t.test('an input is read whatever its padding, its scale and the precision that it adds', (t) => {
  t.equal(date('HH:MI:SS', 'HHMISS', '  1230'), '00:12:30');
  t.equal(date('YYYY-MM-DD', 'YYMMDD', '70109.00'), '2007-01-09');
  t.equal(date('HH:MI:SS.FFF', 'HHMISS.FF', '93000.50'), '09:30:00.500');
  t.equal(date('SS.FFFFFFFFF', 'SS.FFFFFFFFF', '01.123456000'), '01.123456000');
  t.equal(date('YYYYMMDD', 'YYYY-MM-DD', '2024-01-02 01:30 PM'), '20240102');
  t.equal(date('HHMI', 'YYYY-MM-DD HH:MI', '2024-01-02 01:30:59.5'), '0130');
  t.end();
});

t.test('a format in the spelling of another language is refused with the right one', (t) => {
  const remedies = {
    'YYY-MM-DD': /YYY.*A year is YY or YYYY/,
    'DD-MON-YYYY': /MON.*MMM for its name/,
    'HH24:MI': /HH24.*HH alone/,
    'HH:MI AM': /AM.*from 00 to 23/,
    HHMMSS: /Minutes are MI/,
    'SS.FF6': /an F for each digit/,
  };
  for (const [format, remedy] of Object.entries(remedies)) {
    t.throws(() => date(format, 'JTS', '1'), remedy);
    t.throws(() => date('HH', format, '1'), remedy);
  }
  t.throws(() => date('YYYY', 'YYYY-MM-DD MM', '1'), /gives the month twice/);
  t.end();
});
