// What HELP adds to a command's syntax for somebody who is new to it. A test parses each example.

export interface Guidance {
  readonly examples: readonly string[];
  /** What each option does, by its keyword. */
  readonly meanings?: Readonly<Record<string, string>>;
}

const ATTRIBUTES = {
  PARAMS: 'its parameter file, in place of the one named after it',
  REPORT: 'its report file, in place of the one named after it',
  DESC: 'a note that INFO shows',
  CPU: 'stored and shown',
  BACKUPCPU: 'stored and shown',
  PRI: 'sets the nice value; 150 is the usual',
  PROCESS: 'its name for SEND PROCESS',
  PROGRAM: 'the module of its user exit',
  BEGIN: 'starts at the first transaction of this time',
  EXTSEQNO: 'starts in this file of its source',
  EXTRBA: 'starts at this byte of that file',
};
const EXTRACT_OPTIONS = {
  ...ATTRIBUTES,
  AUDSEQNO: 'starts in this audit file',
  AUDRBA: 'starts at this byte of that file',
  EXTTRAILSOURCE: 'reads a trail, as a pump',
  SOURCEISTABLE: 'the same as SOURCEISFILE',
  SOURCEISFILE: 'a task that sends what the files hold',
  FILETYPE: 'reads a sequence of files as they grow',
  LOAD: 'sends what these files hold, among the changes',
};
const REPLICAT_OPTIONS = {
  ...ATTRIBUTES,
  EXTTRAIL: 'the trail that it applies',
  ORACLETRAIL: 'applies a trail from GoldenGate on Windows or UNIX: a file, prefix or folder',
  SPECIALRUN: 'a task, whose parameters name its source',
};
const SCOPE = {
  TASKS: 'tasks alone',
  ALLPROCESSES: 'stopped tasks too, and in INFO ALL the Collectors',
};

export const GUIDANCE: Readonly<Record<string, Guidance>> = {
  'ADD EXTRACT': {
    examples: ['ADD EXTRACT EXTCARD, BEGIN NOW', 'ADD EXTRACT PUMP, EXTTRAILSOURCE GGSDAT.LT'],
    meanings: EXTRACT_OPTIONS,
  },
  'ALTER EXTRACT': {
    examples: ['ALTER EXTRACT EXTCARD, BEGIN 2026-03-01 08:00'],
    meanings: {
      ...EXTRACT_OPTIONS,
      ETROLLOVER: 'has its next run start a new file in each trail',
      ETPURGE: 'with ETROLLOVER, purges the files before that',
    },
  },
  'ADD REPLICAT': {
    examples: ['ADD REPLICAT REPCARD, EXTTRAIL $DATA01.GGSDAT.RT'],
    meanings: REPLICAT_OPTIONS,
  },
  'ALTER REPLICAT': {
    examples: ['ALTER REPLICAT REPCARD, EXTSEQNO 12, EXTRBA 0'],
    meanings: REPLICAT_OPTIONS,
  },
  'ADD EXTTRAIL': { examples: ['ADD EXTTRAIL $DATA01.GGSDAT.LT, EXTRACT EXTCARD, MEGABYTES 100'] },
  'ADD RMTTRAIL': { examples: ['ADD RMTTRAIL $DATA01.GGSDAT.RT, EXTRACT EXTCARD'] },
  'INFO HOLDS': { examples: ['INFO HOLDS $DATA01.GGSDAT.RT, STREAM nats://nats1'] },
  'DELETE HOLD': {
    examples: [
      'DELETE HOLD $DATA01.GGSDAT.RT, STREAM nats://nats1, ID REPLICAT_REP1_on_SF_5c0e97ab',
    ],
    meanings: { ID: 'the name that INFO HOLDS shows' },
  },
  START: { examples: ['START EXTRACT EXTCARD', 'START ER *'] },
  STOP: {
    examples: ['STOP REPLICAT REPCARD', 'STOP ER *, ATEND, WAIT 300'],
    meanings: {
      WAIT: 'how long to wait for that; 60 s without WAIT, and for ever without a number',
      ATEND: 'once it has delivered all that its source now holds',
      '!': 'at once, giving up the commit in hand',
    },
  },
  DELETE: {
    examples: ['DELETE REPLICAT REPCARD', 'DELETE ER TEST* !'],
    meanings: { '!': "asks no question, and deletes the files of an Extract's unread trails" },
  },
  SEND: {
    examples: ['SEND EXTRACT EXTCARD, STATUS', 'SEND ER *, REPORT DAILY'],
    meanings: {
      STATUS: 'what it is doing, and how far it is',
      FORCESTOP: 'the same as STOP with !',
      REPORT: 'counts by file, which also go to its report',
      ROLLREPORT: 'starts a new report',
      LAGSTATS: 'starts measuring lag',
      LAGSNAPSHOT: 'the figures of LAGSTATS so far',
      BYPASSFILEEVENT: 'gives up the wait of WAITFILEEVENT',
      WAKE: 'ends the wait before a retry',
      BREAK: 'the same as STOP',
      HANDLECOLLISIONS: 'Replicat: puts up with duplicate and missing records',
      CLOSEFILES: 'Replicat: opens each target afresh',
      AUDITEND: 'Extract: whether all the audit is delivered',
      GETTRANSINFO: 'Extract: the transactions that are still open',
      LOAD: 'Extract: sends what these files hold, among the changes',
      ROLLOVER: 'Extract: starts a new file in each trail',
    },
  },
  'SEND PROCESS': { examples: ['SEND PROCESS $GGE00 STATUS', 'SEND PROCESS $GGR00 WAKE'] },
  'INFO ALL': { examples: ['INFO ALL'], meanings: { DETAIL: 'adds the runs of each', ...SCOPE } },
  INFO: {
    examples: ['INFO EXTRACT EXTCARD, DETAIL', 'INFO ER *, LAG 5 MINUTES'],
    meanings: {
      BRIEF: 'status, lag and checkpoint: the default',
      DETAIL: 'adds its files, its trails and its runs',
      UP: 'those that run',
      DOWN: 'those that do not',
      LAG: 'those that are at least so far behind',
      SHOWCH: 'adds its checkpoints, and those of its runs',
      PROGRAM: 'adds the file of the program that runs it',
      ...SCOPE,
    },
  },
  STATUS: {
    examples: ['STATUS EXTRACT *, DETAIL'],
    meanings: { DETAIL: 'adds each file that it has yet to read, and where that is', ...SCOPE },
  },
  LAG: { examples: ['LAG REPLICAT REPCARD', 'LAG EXTRACT $GGE00'] },
  STATS: {
    examples: ['STATS REPLICAT REPCARD, TOTAL', 'STATS ER *, TOTALSONLY *, REPORTRATE SEC'],
    meanings: {
      TOTAL: 'since the process started',
      DAILY: 'since midnight',
      HOURLY: 'since the hour',
      LATEST: 'since the last RESET',
      RESET: 'sets LATEST to zero, once it is shown',
      TABLE: 'these sources or targets alone',
      TOTALSONLY: 'one sum for these sources or targets',
      REPORTRATE: 'rates in place of counts',
      REPORTDETAIL: 'with collisions, conflicts and the like: the default',
      NOREPORTDETAIL: 'without them',
    },
  },
  'ADD SYNCFILE': { examples: ['ADD SYNCFILE SYNCCFG, DESC "configuration files"'] },
  'SEND SYNCFILE': { examples: ['SEND SYNCFILE SYNCCFG, REPORT DAILY'] },
  CLEANUP: { examples: ['CLEANUP EXTRACT *, SAVE 5'], meanings: { SAVE: 'the runs to keep' } },
  'VIEW GGSEVT': {
    examples: ['VIEW GGSEVT, REPLICAT, ABEND', 'VIEW GGSEVT, ASC, TIME 2026-03-01 08:00'],
    meanings: {
      ASC: 'oldest first',
      DESC: 'newest first',
      TIME: 'from this time on, in that direction',
      STOP: 'stops and abends',
      SEARCH: 'those that hold any of these texts',
      COUNT: 'at most so many',
    },
  },
  'VIEW REPORT': { examples: ['VIEW REPORT EXTCARD', 'VIEW REPORT EXTCARD0', 'VIEW REPORT MGR'] },
  'EDIT PARAMS': { examples: ['EDIT PARAMS EXTCARD', 'EDIT PARAMS GLOBALS'] },
  'INFO FILES': {
    examples: ['INFO FILES $DATA01.*.*, NONTMF, ENSCRIBE'],
    meanings: {
      FILES: 'these too',
      TMF: 'audited',
      NONTMF: 'not audited',
      EXCLUDELASTDIGIT: 'without the names that end in a digit',
      CODE: 'with any of these file codes',
      TANDEMFILES: 'with a code from 1 to 1000',
      UNSTRUCT: 'unstructured',
    },
  },
  'ADD MARKER': {
    examples: [
      'ADD MARKER End of day',
      'ADD MARKER TACLCMD REPLICAT REPCARD FUP PURGEDATA $DATA01.CARD.WORK',
    ],
  },
  OBEY: { examples: ['OBEY $DATA01.GGSPARM.STARTUP', 'OBEY ./startup.obey'] },
  LOG: { examples: ['LOG $DATA01.GGSLOG.TODAY', 'LOG ./session.txt'] },
  '!': { examples: ['! 9', '! -3', '! sta'] },
  FC: { examples: ['FC', 'FC info'] },
};
