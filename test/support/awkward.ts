// Files with all that makes a table hard to derive, and changes to each of them.
import { insert, remove, update } from './nodes.ts';

export const named = (file) => `$DATA01.SRC.${file}`;
export const WIDE = '-123456789012345678901234567890.12345678';
const LONG = 'A-NAME-THAT-IS-THIRTY-LONG';
const SIMPLE = '02 ID PIC 9(3). 02 NOTE PIC X(4).';
const file = (name, kind, body) =>
  `RECORD ${name}-REC. FILE IS "${named(name)}" ${kind} AUDIT.\n${body}\nEND\n`;

export const AWKWARD_DDL = [
  file(
    'ORDER',
    'KEY-SEQUENCED AUDITCOMPRESS',
    `02 ORDER-KEY. 03 SELECT PIC X(2). 03 ID PIC 9(4).
     02 XMIN TYPE BINARY 16 UNSIGNED.
     02 HUGE TYPE BINARY 64 UNSIGNED.
     02 TOTAL TYPE BINARY 64,2.
     02 WIDE PIC S9(30)V9(8) COMP-3.
     02 TINY PIC VPP99.
     02 RATIO TYPE FLOAT 64.
     02 HOME. 03 CITY PIC X(6).
     02 WORK. 03 CITY PIC X(6).
     02 BODY PIC X(4).
     02 CASH REDEFINES BODY. 03 AMOUNT PIC S9(5)V99 COMP-3.
     02 ${LONG}-A OCCURS 2 TIMES. 03 ${LONG}-B OCCURS 2 TIMES. 04 ${LONG}-C PIC X.
     02 DUE TYPE SQL DATE.
     02 SEEN TYPE SQL DATETIME YEAR TO MINUTE.
     02 TERM TYPE SQL INTERVAL DAY 2 TO SECOND.
     02 REMARK TYPE SQL VARCHAR 8 SQLNULLABLE.
     02 LINES PIC 9.
     02 LINE OCCURS 0 TO 2 TIMES DEPENDING ON LINES. 03 PRICE PIC S9(3)V99.
     KEY IS ORDER-KEY.`,
  ),
  file('ENTRIES', 'ENTRY-SEQUENCED', SIMPLE),
  file('SLOTS', 'RELATIVE', SIMPLE),
  file('JOBS', 'QUEUE', `${SIMPLE} KEY IS ID.`),
  file('STREAM', 'UNSTRUCTURED', SIMPLE),
  file(
    'GAPPED',
    'KEY-SEQUENCED',
    '02 K. 03 ID PIC 9(3). 03 FILLER PIC X. 02 NOTE PIC X(4). KEY IS K.',
  ),
].join('');

const ORDER = named('ORDER');
const order = (ID, values) => insert(ORDER, { 'ORDER-KEY': { SELECT: 'a', ID }, ...values });
const pair = (a, b) => ({ [`${LONG}-B`]: [{ [`${LONG}-C`]: a }, { [`${LONG}-C`]: b }] });

export const AWKWARD_CHANGES = [
  order(1, {
    XMIN: 65535,
    HUGE: '18446744073709551615',
    TOTAL: '-9999999999999999.99',
    WIDE,
    TINY: '0.0012',
    RATIO: '0.1',
    HOME: { CITY: 'Zürs' },
    WORK: { CITY: "O'Fal" },
    CASH: { AMOUNT: '-1.20' },
    [`${LONG}-A`]: [pair('p', 'q'), pair('r', 's')],
    DUE: '2026-01-31',
    SEEN: '2026-01-31:23:59',
    TERM: '1:02:03:04',
    REMARK: 'tab\t ',
    LINE: [{ PRICE: '1.50' }, { PRICE: '-2.25' }],
  }),
  order(2, { BODY: 'text', LINE: [{ PRICE: '3' }] }),
  order(3, {}),
  update(ORDER, { SELECT: 'a', ID: 2 }, { BODY: 'te', WORK: { CITY: 'Oslo' } }),
  remove(ORDER, { SELECT: 'a', ID: 3 }),
  ...['ENTRIES', 'SLOTS', 'JOBS', 'STREAM'].flatMap((name) =>
    [1, 1].map((ID) => insert(named(name), { ID, NOTE: 'same' })),
  ),
  update(named('SLOTS'), { SYSKEY: 1 }, { NOTE: 'new' }),
  remove(named('SLOTS'), { SYSKEY: 0 }),
  ...[1, 2].map((ID) => insert(named('GAPPED'), { K: { ID }, NOTE: 'old' })),
  update(named('GAPPED'), { ID: 1 }, { NOTE: 'new' }),
  remove(named('GAPPED'), { ID: 2 }),
];
