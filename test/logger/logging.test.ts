import { makeChange } from '@trailgate/nsk-emulator';
import { MarkerHistory } from '@trailgate/runtime';
import { LOG_START } from '@trailgate/trail-format';
import t from 'tap';
import { PriorityFollower } from '../../packages/logger/src/priority-follower.ts';
import { NodeConnection } from '../../packages/nsk-emulator/src/guardian/connection.ts';
import { ALL, APP, HEADING, LOG, LogRig, SECOND_LOG, unaudited } from '../support/log-rig.ts';
import { jsonLines } from '../support/nodes.ts';
import { succeed } from '../support/programs.ts';
import { contentsOf, range, WIDE_FIELDS } from '../support/pumps.ts';
import { close, open, record, set, SOURCE, TARGET } from '../support/rig.ts';

const WIDE = { ddl: unaudited(SOURCE, WIDE_FIELDS) + record(TARGET, WIDE_FIELDS) };

/** Each flush seals a block. */
const flushesOf = (rig) =>
  rig.node
    .trail(LOG)
    .log.read(LOG_START)
    .filter(({ kind }) => kind === 'records').length;

const noticesOf = async (rig) =>
  (await contentsOf(rig.node, LOG)).flatMap(({ body }) => body ?? []);

function writeMany(rig, ids) {
  return rig.as({}, () =>
    rig.node.files.step((step) => {
      const transaction = step.beginDirect();
      for (const id of ids) makeChange(transaction, rig.parse(open(id)));
      transaction.commit();
    }),
  );
}

t.test('LOGGERFLUSHRECS ends a flush, and that of LOGPARM outranks that of GLOBALS', async (t) => {
  const cases = [
    ['', '', 1],
    ['', 'LOGGERFLUSHRECS 2', 3],
    ['LOGGERFLUSHRECS 3', 'LOGGERFLUSHRECS 2', 2],
  ];
  for (const [own, global, flushes] of cases) {
    const rig = await LogRig.create(t, `${own}\n${ALL}`);
    rig.write('GGS.GLOBALS', global);
    await rig.run(...range(1, 6).map((id) => open(id)));
    await rig.logged();
    t.equal(flushesOf(rig), flushes);
  }
});

t.test('a Logger that is never idle flushes after LOGGERFLUSHSECS', async (t) => {
  const cases = [
    ['LOGGERFLUSHSECS 60', '', 1],
    ['LOGGERFLUSHSECS 3', '', 2],
    ['', 'LOGGERFLUSHCSECS 100', 4],
  ];
  for (const [own, global, flushes] of cases) {
    const rig = await LogRig.create(t, `${own}\n${ALL}`);
    rig.write('GGS.GLOBALS', global);
    rig.frozenAtMs = Date.now();
    let written = 1;
    await rig.run(open(1));
    const logger = rig.startLogger('$GGL00', async () => {
      rig.frozenAtMs += 1000;
      if (written < 8) await rig.run(open(++written));
    });
    await logger.until(async () => (await contentsOf(rig.node, LOG)).length === 8);
    await logger.stop();
    t.equal(flushesOf(rig), flushes);
  }
});

t.test('RECEIVEQWARN warns once of a long queue', async (t) => {
  const rig = await LogRig.create(t, `RECEIVEQWARN 2\n${ALL}`);
  await rig.run(open(1), open(2));
  await rig.logged();
  t.notMatch(rig.said, /RECEIVEQWARN/);
  await rig.run(open(3), open(4), open(5));
  await rig.logged();
  t.same(rig.said.match(/WARNING.*/g), [
    'WARNING  The queue holds 3 messages, more than RECEIVEQWARN 2.',
  ]);
});

t.test('event 2000 comes though the first write of a stray program is undone', async (t) => {
  const rig = await LogRig.create(t);
  const { files } = rig.node;
  const write = (step) => step.alone((own) => makeChange(own, rig.parse(open(1))));
  const writeTwice = (step) => [write(step), write(step)];
  await rig.as({ program: '$DATA01.APP.STRAY' }, () => {
    t.throws(() => files.step(writeTwice), /error 10/);
    files.step((step) => t.throws(() => step.statement(() => writeTwice(step)), /error 10/));
    files.step(write);
  });
  await rig.logged();
  t.equal(rig.said.match(/WARNING 2000/g)?.length, 1);
});

t.test("a copy's records are logged under GETBULKIO, and else warned of", async (t) => {
  const rig = await LogRig.create(t);
  const { files } = rig.node;
  const copyOver = (step) => {
    const old = rig.file(SOURCE);
    const draft = step.drafts.begin(old);
    for (const id of [1, 2]) step.drafts.add(draft, rig.parse(open(id)).record);
    step.files.purge(old);
    step.drafts.publish(draft);
  };
  await rig.as({}, () => files.step(copyOver));
  await rig.alter(`${ALL}, GETBULKIO`);
  await rig.as({}, () => files.step(copyOver));
  t.same(await rig.told(), ['purge', 'create', 'purge', 'create', 'insert 1', 'insert 2']);
  t.match(rig.said, /ACCT are not logged.*GETBULKIO/);
});

t.test('a trail keeps NUMFILES files, but never takes one from a reader', async (t) => {
  const rig = await LogRig.create(t, ALL, { ...WIDE, heading: `${HEADING}, NUMFILES 2` });
  const { log } = rig.node.trail(LOG);
  await writeMany(rig, range(1, 1200));
  await rig.logged();
  t.same([log.firstSeqno(), log.end().seqno], [0, 4]);
  t.match(rig.said, /INFO 318 +Created .*AA000004[^]*INFO 1800/);
  t.match(rig.said, /past NUMFILES 2: a reader still needs .*AA000000/);
  const queue = rig.node.files.ggslib.queueOf(LOG).log;
  t.ok(queue.end().seqno > 0);
  t.equal(queue.firstSeqno(), queue.end().seqno, 'the queue gives its room back');
  await rig.deliver();
  await rig.startLogger().stop();
  t.same([rig.rows().length, log.firstSeqno()], [1200, 3]);
  t.match(rig.said, /INFO 229 +Recycled .*AA000002/);
});

t.test('a trail that nothing reads yet keeps all its files', async (t) => {
  const heading = 'LOG $DATA01.GLOGGGL, EXTENTS (1, 1, 1), NUMFILES 1';
  const rig = await LogRig.create(t, `LOGGERFLUSHRECS 1\n${ALL}`, { ...WIDE, heading });
  await rig.ggsci('DELETE REPLICAT REP');
  await rig.run(open(1), open(2), open(3));
  t.same(await rig.told(), ['insert 1', 'insert 2', 'insert 3']);
  t.match(rig.said, /past NUMFILES 1: no group reads it yet/);
});

t.test('a new Logger finishes the transaction that the last left half stored', async (t) => {
  const rig = await LogRig.create(t, `LOGGERFLUSHRECS 1\n${ALL}`, WIDE);
  await writeMany(rig, range(1, 600));
  // The first has stored one run of the queue by the time that the second takes over.
  const first = rig.startLogger();
  t.ok(first.logger.transcriber.inTransaction);
  const second = rig.startLogger();
  const { trail } = first.logger;
  t.throws(
    () => trail.store(trail.position, true),
    /a newer run of LOGGER \$GGL00 on \\NY has taken over/,
  );
  await t.rejects(first.ended);
  await second.stop();
  const entries = await contentsOf(rig.node, LOG);
  t.same([entries.length, entries.filter(({ isLast }) => isLast).length], [600, 1]);
});

t.test('HEARTBEAT writes a record each minute, which Replicat passes over', async (t) => {
  const rig = await LogRig.create(t, `HEARTBEAT\n${ALL}`);
  rig.frozenAtMs = Date.now();
  const logger = rig.startLogger();
  rig.frozenAtMs += 59_000;
  await rig.run(open(1));
  await logger.caughtUp();
  t.equal((await noticesOf(rig)).length, 1);
  rig.frozenAtMs += 1000;
  await logger.until(async () => (await noticesOf(rig)).length === 2);
  await logger.stop();
  t.same((await noticesOf(rig))[1], { kind: 'heartbeat', node: '\\NY', group: '$GGL00' });
  await rig.deliver();
  t.same(rig.rows(), ['1,0.00,']);
});

t.test('opens and closes are traced as each parameter says', async (t) => {
  const cases = {
    '': [],
    TRACEOPENS: ['open SRC.ACCT', 'open SRC.NONE 11'],
    TRACECLOSES: ['close SRC.ACCT'],
    TRACEALLOPENS: [
      ...['open SRC.ACCT', 'open DST.ACCT', 'open SRC.NONE 11'],
      ...['close SRC.ACCT', 'close DST.ACCT'],
    ],
  };
  process.env.TRAILGATE_PROGRAM = APP;
  t.teardown(() => delete process.env.TRAILGATE_PROGRAM);
  for (const [parameter, expected] of Object.entries(cases)) {
    const rig = await LogRig.create(t, `${parameter}\n${ALL}`);
    const connection = new NodeConnection({ home: rig.node.home });
    for (const name of [SOURCE, TARGET]) await connection.open(name);
    await t.rejects(connection.open('$DATA01.SRC.NONE'));
    await connection.close();
    await rig.deliver();
    const seen = (await noticesOf(rig)).map(({ call, file, error = '' }) =>
      `${call} ${file.slice('\\NY.$DATA01.'.length)} ${error}`.trim(),
    );
    t.same(seen, expected);
  }
});

t.test('TRACEPROCESSIOS names the maker of each change, and implies TRACESTATS', async (t) => {
  const rig = await LogRig.create(t, `TRACEPROCESSIOS\n${ALL}`);
  await rig.deliver(open(1), close(1), open(2));
  const changes = ['trace io', 'insert 1', 'trace io', 'delete 1', 'trace io', 'insert 2'];
  t.same(await rig.told(), [...changes, 'trace statistics']);
  t.match((await noticesOf(rig))[0], { program: APP, process: '$APP1', user: 'SUPER.SUPER' });
  t.same(rig.rows(), ['2,0.00,']);
});

t.test("TRACESTATS logs a process's counts when it ends", async (t) => {
  const rig = await LogRig.create(t, `TRACESTATS\nTRACECLOSES\n${ALL}`);
  const logger = rig.startLogger();
  const input = jsonLines([open(1), open(2), set(1, { BALANCE: 1 })]);
  await succeed('nsk', ['apply', '--home', rig.node.home, '--program', APP], { input });
  await logger.until(async () => (await noticesOf(rig)).length === 2);
  t.match(await noticesOf(rig), [
    { call: 'close' },
    { call: 'statistics', program: APP, counts: { inserts: 2, updates: 1, deletes: 0, bytes: 66 } },
  ]);
  t.match(logger.send('GETSTATS'), /No running process/);
  await logger.stop();
});

t.test('SEND LOGGER shows, flushes, filters and resets the counts', async (t) => {
  const rig = await LogRig.create(t);
  await rig.say('LINK PROGRAMS', '$DATA01.APP.WEB', 'GO');
  const logger = rig.startLogger();
  await rig.run(open(1), open(2));
  await rig.runAs({ program: '$DATA01.APP.WEB', process: '$WEB' }, close(1));
  await logger.caughtUp();
  t.throws(() => logger.send('GETSTATS'), /Add TRACESTATS/);
  await rig.alter(`TRACESTATS\n${ALL}`);
  const shown = (filter) =>
    logger
      .send(`REFRESH, GETSTATS ${filter}`)
      .match(/^\$\w+/gm)
      .join();
  t.same(['', 'FILTERPROCESS $W*', `FILTERPROGRAM ${APP}`, 'FILTERLIBRARY GGSSRL'].map(shown), [
    '$APP1,$WEB',
    '$WEB',
    '$APP1',
    '$WEB',
  ]);
  logger.send('FLUSHSTATS, FILTERPROCESS $APP1, RESET');
  t.match(await noticesOf(rig), [{ process: '$APP1', counts: { inserts: 2 } }]);
  t.match(logger.send('GETSTATS'), /\$APP1 .*SUPER( +0){6}\n\$WEB .*SUPER +1 +0 +0 +1/);
  t.match(logger.send('PROCESSINFO'), /Queued: 0\. Lag: 00:00:00\.\n.*\n +3 +2 +0 +1 +0 +66$/);
  t.match(logger.send('PROCESSINFO, DETAIL'), /\$WEB/);
  await logger.stop();
});

t.test('SEND LOGGER rolls the trail over, tells of it, and reads GLOBALS again', async (t) => {
  const rig = await LogRig.create(t);
  const logger = rig.startLogger();
  t.equal(logger.send('ROLLOVER'), `It now writes to ${LOG}000001.`);
  await rig.run(open(1));
  await logger.caughtUp();
  t.match(logger.send('ROLLOVER, DETAIL'), /AA000000 +\d+\n.*AA000001 +\d+\n.*AA000002 +\d+$/);
  t.match(rig.said, /INFO 1801/);
  rig.write('GGS.GLOBALS', 'LOGGERFLUSHRECS 8');
  t.match(logger.send('LOGINFO'), /AA000002 RBA \d+\.\n.*10 files of 1 MB\.\n.*after 0\.05 s\.$/);
  t.match(logger.send('REFRESH, LOGINFO, DETAIL'), /after 8 records or 0\.05 s\.\nFile/);
  await logger.stop();
  await rig.deliver();
  t.same(rig.rows(), ['1,0.00,']);
});

t.test("a Logger takes a sender's higher priority for as long as SEND says", async (t) => {
  const rig = await LogRig.create(t);
  const running = rig.startLogger();
  const afterBusyAndQuiet = (request) => {
    let [nice, nowMs] = [0, 0];
    const host = { get: () => nice, set: (value) => (nice = value) };
    const follower = new PriorityFollower(() => 110, { nowMs: () => nowMs }, host);
    running.logger.priority = follower;
    if (request) running.send(request);
    const seen = [nice];
    follower.follow(-3);
    for (let minute = 0; minute < 2; minute++) {
      nowMs += 60_000;
      follower.review();
      seen.push(nice);
    }
    return seen;
  };
  t.same(afterBusyAndQuiet(), [5, -3, 5]);
  t.same(afterBusyAndQuiet('ADJUSTPRIORITY'), [5, -3, -3]);
  t.same(afterBusyAndQuiet('NOADJUSTPRIORITY'), [5, 5, 5]);
  await running.stop();
});

t.test('a marker goes to the Loggers that its prefix names, and on to Replicat', async (t) => {
  const rig = await LogRig.create(t, `${ALL}\n${HEADING}`);
  await rig.ggsci(
    'ADD MARKER LOGGER $GGL END OF DAY',
    'ADD MARKER LOGGER $GGL01',
    'ADD MARKER AUDIT',
  );
  t.match(await rig.say('ADD MARKER LOGGER $XYZ hello'), /LOGGER \$XYZ does not exist/);
  t.same(await rig.told('$GGL01', SECOND_LOG), ['marker', 'marker']);
  await rig.deliver();
  const passers = new MarkerHistory(rig.node)
    .all()
    .filter(({ text }) => text === 'END OF DAY')
    .map(({ program, group }) => `${program} ${group}`);
  t.same(passers, ['GGSCI null', 'LOGGER $GGL01', 'LOGGER $GGL00', 'REPLICAT REP']);
});

t.test('a marker through a Logger carries a command to its Replicat', async (t) => {
  const rig = await LogRig.create(t);
  await rig.ggsci('ADD MARKER LOGGER $GGL GROUPCMD REPLICAT REP CLOSEFILES');
  await rig.deliver(open(1));
  t.match(rig.report, /The targets are closed, as a marker asks/);
  t.same(rig.rows(), ['1,0.00,']);
});
