// Sound texts in each language, for the fuzzer to spoil.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { FUZZ_SECONDS } from './harness.ts';

const LITERAL = /`((?:[^`\\]|\\[^])*)`|'((?:[^'\\\n]|\\.)*)'|"((?:[^"\\\n]|\\.)*)"/g;
const UNESCAPED = { n: '\n', t: '\t' };

/**
 * A long run adds the texts of that form which the tests in these folders quote. The short one does
 * not, so that a change to another test never changes its inputs.
 */
function widened(samples, form, ...folders) {
  if (!FUZZ_SECONDS) return samples;
  const quoted = folders
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file)))
    .filter((path) => path.endsWith('.test.ts'))
    .flatMap((path) => [...readFileSync(path, 'utf8').matchAll(LITERAL)])
    .map((match) => match.slice(1).join(''))
    .map((text) => text.replace(/\\([^])/g, (_, escaped) => UNESCAPED[escaped] ?? escaped))
    .filter((text) => form.test(text) && !text.includes('${'));
  const copies = Math.ceil(quoted.length / samples.length / 4) || 1;
  return [...quoted, ...Array(copies).fill(samples).flat()];
}

export const FIELDS = `02 ID PIC 9(4). 02 AMOUNT PIC S9(7)V99 COMP-3. 02 NAME PIC X(12).
02 N TYPE BINARY 16. 02 RATE TYPE FLOAT 64. 02 AT TYPE SQL DATETIME YEAR TO FRACTION(3).
02 NOTE TYPE SQL VARCHAR 9 SQLNULLABLE. 02 PAIR OCCURS 2 TIMES. 03 A PIC X. 03 B PIC S9(2).`;

export const EXPRESSIONS = widened(
  [
    '@IF (AMOUNT > 10 AND NAME <> "X", @COMPUTE ((AMOUNT * 1.5) / N \\ 3), -1)',
    '@STRCAT (@STREXT (NAME, 1, 3), @STRNUM (N, RIGHTZERO, 6), @STRSUB (NAME, "A", "B"))',
    '@DATE ("YYYY-MM-DD:HH:MI:SS.FFF", "JTS", 212000000000000000)',
    '@DATEDIFF ("DD", "2026-01-01", @DATE ("YYYY-MM-DD", "YY", "26", "DDD", N))',
    '@CASE (N, 1, "A", 2, @NUMSTR ("12"), @EVAL (ID > 1, @STRLEN (NAME), @COLSTAT (NULL)))',
  ],
  /^@[A-Z]+ ?\(/,
  'packages/mapping/src',
  'packages/params/src',
);

export const PARAMETERS = widened(
  [
    'MACRO #a PARAMS (#b) BEGIN\nFILE $D.S.#b;\nEND;\n#a (X)\nOBEY MORE\nSETENV (A = "1")',
    'RMTHOST 127.0.0.1, MGRPORT 7809, COMPRESS\nRMTTRAIL $D.S.RT\nBEGIN 2026-01-31 08:00:00',
    'FILE $D.*.A*, WHERE (ID > 5 AND NAME = "A"), KEYCOLS (ID, NAME), &\n TOKENS (T = @GETENV ("GGHEADER", "OPTYPE"));',
    'MAP $D.S.A, TARGET $D.S.B, COLMAP (USEDEFAULTS, A = B[1].C), FILTER (ON INSERT, @RANGE (1, 2));',
    'REPERROR (10, DISCARD)\nDISCARDFILE $D.S.DISC, APPEND, MEGABYTES 5\nREPORT AT 10:30 ON MONDAY',
    'PORT 7809 -- a comment\nAUTORESTART ER *, RETRIES 3\nPURGEOLDEXTRACTS $D.S.*, MINKEEPDAYS 2',
    'LOG $D.LOG.LT, MEGABYTES 5, NUMFILES 3\nFILE $D.*.*, COMPRESSUPDATES',
    'EVENT Z, EVERY 1 HOUR;\nDUP $Z.Z.Z, TARGET $Z.Z.Y, EVENT Z;',
    'LOGON SUPER.OPS, PASSWORD "secret"\nTARGETDB postgresql://user:secret@host:5432/db',
  ],
  /^[A-Z]{3,} [^]*[A-Z$\d]/,
  'packages/params/src',
  'test/extract',
  'test/replicat',
);

export const COMMANDS = widened(
  [
    'ADD EXTRACT EXT1, BEGIN 2026-01-31 08:00:00, DESC "cards", CPU 1, PRI 150',
    'ADD RMTTRAIL $DATA01.GGSDAT.RT, EXTRACT EXT1, MEGABYTES 30',
    'ALTER REPLICAT REP1, EXTSEQNO 26, EXTRBA 1203780',
    'SEND EXTRACT EXT*, ROLLOVER',
    'STATS REPLICAT REP1, TOTAL, TABLE $D.*.*, REPORTRATE SEC',
    'ADD MARKER TACLCMD EXTRACT EXT1 FUP INFO $D.S.*',
  ],
  /^(ADD|ALTER|INFO|SEND|START|STOP|STATS|STATUS|DELETE|VIEW|LAG|CLEANUP|BIND|PURGE) /,
  'packages/params/src',
  'test',
);

export const DDL = widened(
  [
    `?SECTION A\nRECORD R. FILE IS "$D.S.R" KEY-SEQUENCED AUDIT.\n${FIELDS}\nKEY IS ID. KEY "NM" IS NAME. END`,
    'CONSTANT MOST VALUE 3.\nDEF T PIC S9(4)V9 COMP VALUE 1.5.\nDEF G. 02 C TYPE T. 02 N PIC 9.\n02 L PIC X(2) OCCURS 0 TO MOST TIMES DEPENDING ON N. END\nRECORD R. DEF IS G. END',
    'DEF D. 02 A PIC X(4) VALUE "AB". 88 YES VALUE "A" THRU "C". 02 B REDEFINES A TYPE BINARY 32,2.\n02 I TYPE SQL INTERVAL DAY 2 TO SECOND. 02 FILLER PIC X. 66 C RENAMES A. END ! note',
  ],
  /^\s*(DEF|RECORD|CONSTANT) /,
  'packages',
);

export const COPYBOOKS = widened(
  [
    `000100 01  ACCOUNT.
000200     05  ID        PIC 9(4) COMP SYNC VALUE 1.
000300*    a comment
000400     05  AMOUNT    PIC S9(7)V9(2) COMP-3 VALUE -1.5.
000500     05  SHOWN     PIC $$,$$9.99CR BLANK WHEN ZERO.
000600     05  NAME      PIC X(30) JUSTIFIED VALUE 'A LONG
000700-    'NAME'.
000800         88  NONE  VALUES SPACES, 'A' THRU 'C'.
000900     05  PARTS REDEFINES NAME OCCURS 3 INDEXED BY I.
001000         10  P     PIC S9(3)PP SIGN LEADING SEPARATE.
001100     05  L         PIC N(2) OCCURS 1 TO 5 DEPENDING ON ID.`,
    '>>SOURCE FREE\n01 R. 05 A COMP-2. 05 B PIC X(2) VALUE X"0A0D". *> note\n66 C RENAMES A THRU B.',
  ],
  /^[\s\d]*0\d +[\w-]+[^]*PIC/,
  'packages/layouts/src',
);

export const SCHEMA = `CREATE TABLE T (ID INTEGER NOT NULL, N NUMERIC(9,2) DEFAULT 0, S VARCHAR(20),
  D DATE, AT TIMESTAMP, I INTERVAL DAY TO SECOND, F FLOAT, PRIMARY KEY (ID));
CREATE TABLE U (ID SMALLINT NOT NULL, C CHAR(4), P PIC S9(3)V9, PRIMARY KEY (ID DESC));
INSERT INTO T (ID, N, S, D, F) VALUES (1, 2.50, 'Ada', DATE '2026-01-31', 1.5E3);
INSERT INTO U VALUES (1, 'a', 1.5);`;

export const SQL = widened(
  [
    ...SCHEMA.split(';\n').map((text) => text.replace('TABLE ', 'TABLE NEW').replace('(1,', '(3,')),
    "SELECT T.ID, SUM(N * 2), MAX(UPSHIFT(S)) FROM T LEFT JOIN U ON T.ID = U.ID WHERE S LIKE 'A%_' ESCAPE '\\' GROUP BY T.ID HAVING COUNT(*) > 0 ORDER BY 2 DESC",
    'SELECT DISTINCT CAST(N / 3 AS CHAR(9)), F * 2, -ID FROM T WHERE NOT N BETWEEN 0 AND 5 OR ID IN (SELECT ID FROM U WHERE EXISTS (SELECT * FROM T))',
    "SELECT D + INTERVAL '1' MONTH, CAST(D AS CHAR(10)), CURRENT - AT FROM T",
    "UPDATE T SET N = N + 1, S = S || 'x', I = INTERVAL '1:02:03:04' DAY TO SECOND WHERE ID IS NOT NULL",
    'BEGIN WORK; DELETE FROM U WHERE ID = 2; ROLLBACK WORK; CREATE UNIQUE INDEX X ON T (S)',
    'CREATE VIEW V (A) AS SELECT ID + 1 FROM T; SELECT * FROM V; ALTER TABLE U ADD COLUMN E REAL; INVOKE U',
    'SET PARAM ?A 1; PREPARE P FROM SELECT * FROM T WHERE ID = ? + ?A; EXECUTE P USING 2',
  ],
  /^\s*(SELECT|INSERT|UPDATE|DELETE|CREATE|ALTER|EXPLAIN) /,
  'packages/nsk-emulator/src/sql',
);

export const FUP = widened(
  [
    'SET TYPE K, REC 20, KEYLEN 4, ALTKEY ("AB", KEYOFF 4, KEYLEN 2), EXT (2, 4)\nSHOW\nCREATE $D.S.B',
    'COPY $D.S.A, , FIRST 1, COUNT 2, HEX\nINFO $D.S.*, DETAIL',
    'DUP $D.S.A, $D.T.*, PURGE\nALTER $D.T.A, CODE 100, NO AUDIT\nSECURE $D.T.A, "NUUU"',
  ],
  /^(SET|CREATE|COPY|LOAD|DUP|ALTER|INFO|SECURE|GIVE|RENAME|ALLOCATE) /,
  'packages/tacl/src/fup',
);
