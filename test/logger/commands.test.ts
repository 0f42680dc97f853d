import { makeChange } from '@trailgate/nsk-emulator';
import { Groups, Runs, TrailReaders } from '@trailgate/runtime';
import { LOG_START } from '@trailgate/trail-format';
import t from 'tap';
import { LogWatch } from '../../packages/manager/src/log-watch.ts';
import { ALL, APP, HEADING, LOG, LogRig, SECOND_LOG, unaudited } from '../support/log-rig.ts';
import { FarRig } from '../support/pumps.ts';
import { open, record, Rig, SOURCE, TARGET } from '../support/rig.ts';

t.test('INFO LOGGER shows each Logger with its trail, queue, settings and entries', async (t) => {
  const heading =
    'LOG $D1.LOGS.LT, MEGABYTES 5, NUMFILES 3, PROCESS $LOGA, OWNER 100,23, SECURE "NUUU"';
  const parameters = `LOGGERTIMEOUTSECS 9\nCPU 1, 2\nPRIORITY 170\nTRACEOPENS\n${ALL}, OMITDELETES
    EXCLUDEFILE $DATA01.SRC.TMP*, USER SUPER.*\nLOG $D1.LOGS`;
  const rig = await LogRig.create(t, parameters, { heading });
  await rig.run(open(1));
  const shown = await rig.say('INFO LOGGER');
  for (const line of [
    /Configuration +\$SYSTEM.GGS.AUDCFG, in force\nAdded .* from \$DATA01.GGSPARM.LOGPARM\nTimeout +9 s/,
    /LOGGER \$LOGA +STOPPED\n +Trail +\$D1.LOGS.LT000000 RBA 0, 3 files of 5 MB\n +Queued +2 messages\n/,
    /OWNER 100,23, SECURE "NUUU", CPU 1, BACKUPCPU 2, PRIORITY 170, RECEIVEQWARN 200, TRACEOPENS/,
    /FILE +\$DATA01.SRC.\*, OMITDELETES\n +EXCLUDEFILE +\$DATA01.SRC.TMP\*, USER SUPER.\*/,
    /LOGGER \$GGL01 +STOPPED\n +Trail +\$D1.LOGS.BB000000.*\n.*0 messages\n +Settings +RECEIVEQWARN 200$/,
  ]) {
    t.match(shown, line);
  }
  t.match(await rig.say('INFO ALL'), /LOGGER +STOPPED +\$LOGA[^]*LOGGER +STOPPED +\$GGL01/);
});

t.test('SECURE keeps other nodes from a log trail, from the moment of ALTER LOGGER', async (t) => {
  const rig = await LogRig.create(t);
  const logger = rig.startLogger();
  await rig.alter(ALL, `${HEADING}, SECURE "OOOO"`);
  t.throws(() => rig.node.trail(LOG).requireNetworkAccess(), /bars other nodes/);
  await rig.run(open(1));
  await logger.stop();
  t.same(await rig.told(), ['insert 1']);
});

t.test('SHOWLOGGED says what each Logger does with each file, for a given opener', async (t) => {
  const ddl = unaudited(SOURCE) + record('$DATA01.SRC.AUD') + record(TARGET);
  const parameters = `${ALL}\nEXCLUDEFILE ${SOURCE}, PROGRAM ${APP}\n${HEADING}\nFILE ${SOURCE}`;
  const rig = await LogRig.create(t, parameters, { ddl });
  const verdicts = async (options) =>
    (await rig.ggsci(`INFO LOGGER, SHOWLOGGED ${options}, BRIEF`))[0].data.map(({ text }) => text);
  t.same(await verdicts('$DATA01.SRC.*'), [
    'included by FILE $DATA01.SRC.*',
    'omitted: $GGL00 matches it first',
    'omitted: it is audited',
    'omitted: no FILE matches it',
  ]);
  t.same(await verdicts(`${SOURCE}, PROGRAM ${APP}`), [
    `excluded by EXCLUDEFILE ${SOURCE}, PROGRAM ${APP}`,
    `included by FILE ${SOURCE}`,
  ]);
  await rig.alter(`${ALL}, PROCESS $A*, USER SUPER.*\n${HEADING}`);
  t.match((await verdicts(`${SOURCE}, PROCESS $AB, USER 255,255`))[0], /^included/);
  t.match((await verdicts(`${SOURCE}, PROCESS $AB, USER FIN.JOE`))[0], /^omitted/);
  t.notMatch(await rig.say(`INFO LOGGER, SHOWLOGGED ${SOURCE}, BRIEF`), /Timeout/);
  t.match(await rig.say(`INFO LOGGER, SHOWLOGGED ${SOURCE}`), /Timeout[^]*counts only if/);
  t.match(await rig.say('INFO LOGGER, BRIEF'), /ERROR: .* go with SHOWLOGGED/);
});

t.test(
  'ALTER LOGGER ages the configuration, and keeps to the file that it came from',
  async (t) => {
    const rig = await LogRig.create(t);
    rig.write('GGSPARM.NIGHT', `${HEADING}\nFILE $DATA01.NIGHT.*`);
    t.match(await rig.say('ALTER LOGGER, PARAMS NIGHT'), /is now \$SYSTEM.GGS.AUDCFG00/);
    await rig.ggsci('ALTER LOGGER');
    t.match(await rig.say('INFO LOGGER'), /FILE +\$DATA01.NIGHT/);
    t.match(await rig.say('INFO LOGGER, AUDCFG AUDCFG01'), /no longer in force[^]*\$DATA01.SRC/);
    t.match(await rig.say('INFO LOGGER, AUDCFG AUDCFG02'), /ERROR: there is no configuration/);
  },
);

t.test('the defines of GLOBALS name the configuration and the Loggers', async (t) => {
  const rig = await LogRig.create(t);
  rig.write('GGS.GLOBALS', 'ADD DEFINE =GGS_AUDCFG, CLASS MAP, FILE $D1.GGS.HHCFG');
  t.match(await rig.say('ALTER LOGGER'), /is now \$D1.GGS.HHCFG00/);
  t.match(await rig.say('INFO LOGGER, AUDCFG $D1.GGS.HHCFG00'), /no longer in force/);
  rig.write('GGS.GLOBALS', 'ADD DEFINE =GGS_PREFIX, CLASS MAP, FILE $AB');
  t.match(await rig.say('ALTER LOGGER'), /LOGGER \$ABL00 writes to/);
});

t.test('a LOGPARM with faults is refused with their places, and changes nothing', async (t) => {
  const rig = await LogRig.create(t);
  await rig.ggsci('ADD EXTRACT EXT', 'ADD EXTTRAIL $D1.S.ET, EXTRACT EXT');
  const cases = {
    'FIEL $D.S.*': /LOGPARM:2:1: unknown parameter FIEL.*Did you mean FILE/,
    [`LOG ${LOG}`]: /LOGPARM:2:1: an earlier LOG has the trail/,
    'LOG $D.S, PROCESS $GGL00': /LOGPARM:2:1: an earlier LOG has the process \$GGL00/,
    'LOG $D.S, NUMFILES 201': /LOGPARM:2:\d+: 201 is out of range/,
    'LOG \\LA.$D.S.LT': /LOGPARM:2:1: .*on another node/,
    'FILE \\LA.$D.S.*': /LOGPARM:2:1: .*Give \\LA a Logger of its own/,
    'FILE $D.S.*, USER JOE': /LOGPARM:2:\d+: no user is named JOE.*FINANCE\.JOE/,
    'LOG $D.S, PROCESS \\LA.$LOG': /LOGPARM:2:\d+: \\LA.\$LOG is on another node/,
    'LOG $D1.S.ET': /\$D1.S.ET is a trail of EXTRACT EXT \(event 230\)/,
    ['LOG $D.S\n'.repeat(50)]: /LOGPARM:51:1: a node has at most 50 Loggers/,
  };
  for (const [parameters, fault] of Object.entries(cases))
    t.match(await rig.alter(parameters), fault);
  await rig.run(open(1));
  t.same(await rig.told(), ['insert 1']);
});

t.test('an Extract cannot write to a log trail', async (t) => {
  const rig = await LogRig.create(t);
  rig.write('GGSPARM.EXT', `EXTRACT EXT\nEXTTRAIL ${LOG}\n${ALL};`);
  const attempt = async () => {
    await rig.ggsci('ADD EXTRACT EXT', `ADD EXTTRAIL ${LOG}, EXTRACT EXT`);
    await rig.extract();
  };
  await t.rejects(attempt(), /written by LOGGER \$GGL00/);
});

t.test('a log cannot be dropped while writes wait for it, and a move is warned of', async (t) => {
  const rig = await LogRig.create(t);
  await rig.run(open(1));
  const elsewhere = `LOG ${SECOND_LOG}`;
  t.match(await rig.alter(ALL, elsewhere), /ERROR: .*AA has yet to get 1 queued message/);
  t.match(await rig.say('DELETE LOGGER'), /ERROR: .*1 queued message/);
  await rig.logged();
  t.match(await rig.alter(ALL, elsewhere), /Warning: .*ACCT moves from .*AA to .*BB/);
  await rig.run(open(2));
  t.same(await rig.told('$GGL00', SECOND_LOG), ['insert 2']);
});

t.test(
  'DELETE LOGGER ends logging, and with ! deletes the trails that no group reads',
  async (t) => {
    const rig = await LogRig.create(t);
    await rig.deliver(open(1));
    t.match(await rig.say('DELETE LOGGER !'), /AA are kept, since REPLICAT REP reads them/);
    await rig.run(open(2));
    t.match(await rig.say('INFO LOGGER'), /ERROR: \\NY has no Logger.*ADD LOGGER/);
    await rig.ggsci('ADD LOGGER', 'DELETE REPLICAT REP');
    await rig.run(open(3));
    t.same(await rig.told(), ['insert 1', 'insert 3']);
    await rig.ggsci('DELETE LOGGER', 'ADD LOGGER');
    t.equal((await rig.told()).length, 2);
    await rig.run(open(4));
    await rig.ggsci('DELETE LOGGER !', 'ADD LOGGER');
    await rig.run(open(5));
    t.same(await rig.told(), ['insert 5']);
  },
);

t.test('a log cannot be dropped while an open transaction holds changes for it', async (t) => {
  const ddl = record(SOURCE) + record(TARGET);
  const rig = await LogRig.create(t, `${ALL}, GETAUDITED`, { ddl });
  const { files } = rig.node;
  const { id } = files.step((step) => step.begin());
  await rig.as({}, () => files.step((step) => makeChange(step.resume(id), rig.parse(open(1)))));
  t.match(await rig.alter(ALL, `LOG ${SECOND_LOG}`), /ERROR: transaction \d+ is open.*GLOGGGL.AA/);
  files.step((step) => step.resume(id).commit());
  t.same(await rig.told(), ['insert 1']);
  t.match(await rig.say('DELETE LOGGER'), /LOGGER deleted/);
});

t.test('an ALTER LOGGER that is refused leaves SECURE as it was', async (t) => {
  const second = `${HEADING}\n${ALL}`;
  const rig = await LogRig.create(t, second, { heading: `${HEADING}, SECURE "OOOO"` });
  await rig.run(open(1));
  t.match(await rig.alter(''), /ERROR: .*BB has yet to get/);
  t.throws(() => rig.node.trail(LOG).requireNetworkAccess(), /bars other nodes/);
});

t.test('DELETE LOGGER ! keeps a trail that another node reads', async (t) => {
  const rig = await LogRig.create(t);
  await rig.ggsci('DELETE REPLICAT REP');
  await rig.run(open(1));
  await rig.logged();
  new TrailReaders(rig.node).hold(LOG, { reader: 'REPLICAT FAR on \\LA', at: LOG_START });
  t.match(await rig.say('DELETE LOGGER !'), /AA are kept, since REPLICAT FAR on \\LA reads them/);
});

t.test('a * is bound though a ? in its place is bound already', async (t) => {
  const rig = await LogRig.create(t);
  for (const set of ['$D.P.A?', '$D.P.A*']) await rig.say('BIND PROGRAMS', set, 'GO');
  t.match(await rig.say('INFO PROGRAMS $D.P.ATM'), /ATM +bound to/);
});

t.test('SEND LOGGER refuses options that do not go together', async (t) => {
  const rig = await LogRig.create(t);
  const cases = {
    '': /needs ADJUSTPRIORITY/,
    'GETSTATS, DETAIL': /DETAIL goes with/,
    'ROLLOVER, RESET': /RESET goes with GETSTATS or FLUSHSTATS/,
    'GETSTATS, FILTERPROCESS $A, FILTERPROGRAM B': /cannot go with/,
    'HOTSWAP $D.S.NEWLOG': /only from the installed program/,
    'PROCESS $GGL00, ROLLOVER': /ERROR: LOGGER \$GGL00 is not running/,
    '$GGL0O, ROLLOVER': /does not exist.*Did you mean \$GGL00/,
  };
  for (const [options, fault] of Object.entries(cases)) {
    t.match(await rig.say(`SEND LOGGER ${options}`), fault);
  }
});

t.test('BIND PROGRAMS takes its list from the operator, and reports on it', async (t) => {
  const rig = await LogRig.create(t);
  const bound = async () =>
    (await rig.ggsci('INFO PROGRAMS $*.*.*, BOUND'))[0].data.map(({ program }) => program);
  t.equal(await rig.say('BIND PROGRAMS', '$D.P.A', 'exit'), 'Nothing is bound.');
  t.match(await rig.say('BIND PROGRAMS', '$D.P.A'), /ERROR: .*without GO/);
  t.same(await bound(), [APP]);
  await rig.say('BIND PROGRAMS, NOAXCEL, NOLIBBIND', '$d.p.a, $D.Q.*', '', 'go');
  t.same(await bound(), ['$D.P.A', '$D.Q.*', APP]);
  t.match(rig.read('GGSRPT.BIND'), /\$D.P.A is bound to \$DATA01.GGS.GGSLIB/);
  t.match(rig.read('GGSRPT.BIND0'), APP);
  t.match(await rig.say('INFO PROGRAMS $D.Q.LATER'), /LATER +bound to \$DATA01.GGS.GGSLIB +\d{4}-/);
  t.match(await rig.say('INFO PROGRAMS $D.P.B'), /\$D.P.B +not bound/);
  t.match(await rig.say('INFO PROGRAMS $D.P.A, UNBOUND'), /No known program/);
});

t.test(
  'a program is bound anew only with FORCEBIND, and to another library with CHANGELIB',
  async (t) => {
    const rig = await LogRig.create(t);
    const again = (command) => rig.say(command, APP, 'GO');
    t.match(await again('BIND PROGRAMS'), /was bound already/);
    t.match(await again('BIND PROGRAMS, FORCEBIND'), /is bound to .*GGSLIB/);
    t.match(await again('LINK PROGRAMS'), /ERROR: .*Give CHANGELIB to bind it to .*GGSSRL/);
    t.match(await again('LINK PROGRAMS, GGSSRL $D.L.DLL, CHANGELIB'), /is bound to \$D.L.DLL/);
    t.match(rig.read('GGSRPT.LINK'), /\$D.L.DLL/);
    t.match(await again('BIND PROGRAMS, GGSLIB $D.L.NEW, CHANGELIB'), /is bound to \$D.L.NEW/);
  },
);

t.test('PARAMS gives the list, and ERRORS says how many bad names to bear', async (t) => {
  const rig = await LogRig.create(t);
  rig.write(
    'GGSPARM.PROGS',
    '$D.P.A -- the first\r\nno-good\r\n$D.P.B\r\n9\r\n$D.P.C\r\nGO\r\n$D.P.D',
  );
  const first = await rig.say('BIND PROGRAMS, PARAMS PROGS, ERRORS 1, REPORT MINE');
  t.match(
    first,
    /P.B is bound.*\nToo many errors. Not bound: \$D.P.C.\nERROR: PROGS:2: .*\nERROR: PROGS:4/,
  );
  t.match(rig.read('GGSRPT.MINE'), /ERROR: PROGS:2/);
  t.match(await rig.say('BIND PROGRAMS, PARAMS PROGS'), /P.C is bound to .*GGSLIB.\nERROR/);
  rig.write('OUT.FEED3', 'records');
  for (const report of ['GGSPARM.PROGS', 'OUT.FEED3', 'OUT.FEED']) {
    t.match(await rig.say(`BIND PROGRAMS, PARAMS PROGS, REPORT ${report}`), 'has another use');
  }
  t.equal(rig.read('OUT.FEED3'), 'records');
});

function watchOver({ node }, statements = [], nowMs = Date.now) {
  const events = [];
  const tell = (level) => (event, message) => events.push(`${level} ${event} ${message}`);
  const journal = { info: tell('info'), warn: tell('warn') };
  const office = { node, groups: new Groups(node), runs: new Runs(node.control), journal, nowMs };
  return { watch: new LogWatch({ ...office, settings: { statements } }), events };
}

t.test(
  'Manager tells once of a write that has waited LOGGERTIMEOUTSECS, and it stays queued',
  async (t) => {
    const rig = await LogRig.create(t, `LOGGERTIMEOUTSECS 100\n${ALL}`);
    await rig.run(open(1));
    let aheadMs = 70_000;
    const { watch, events } = watchOver(rig, [], () => Date.now() + aheadMs);
    watch.lookAtQueues();
    t.same(events, []);
    aheadMs = 100_000;
    watch.lookAtQueues();
    watch.lookAtQueues();
    t.match(
      events.join('\n'),
      /^warn 1000 A write has waited 00:01:4\d for LOGGER \$GGL00\.[^\n]*$/,
    );
    await rig.deliver(open(2));
    t.equal(rig.rows().length, 2);
  },
);

t.test(
  "LOGFILESBEHIND tells of a reader that trails its Logger, on the reader's node",
  async (t) => {
    const near = await Rig.create(t);
    const far = await FarRig.create(t, near);
    far.write('GGSPARM.LOGPARM', `${HEADING}\n${ALL}`);
    await far.ggsci('ADD LOGGER', `ADD REPLICAT REP, LOGTRAIL ${LOG}`);
    await near.ggsci(`ADD EXTRACT FAR, LOGTRAILSOURCE \\LA.${LOG}`);
    const logger = new LogRig(far.node).startLogger();
    const limits = [
      { name: 'LOGFILESBEHINDINFO', files: 2 },
      { name: 'LOGFILESBEHIND', files: 3 },
    ];
    const watches = [far, near].map((rig) => watchOver(rig, limits));
    for (let round = 0; round < 3; round++) {
      logger.send('ROLLOVER');
      for (const { watch } of watches) await watch.lookAtReaders();
    }
    await logger.stop();
    t.same(watches[0].events, [
      `info 319 REPLICAT REP is at ${LOG}000000, 2 files behind its Logger.`,
      `warn 319 REPLICAT REP is at ${LOG}000000, 3 files behind its Logger.`,
    ]);
    t.match(watches[1].events, [
      /^info 319 EXTRACT FAR is at \\LA.*2 files/,
      /^warn 319 .*3 files/,
    ]);
  },
);
