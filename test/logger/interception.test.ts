import { join } from 'node:path';
import { makeChange } from '@trailgate/nsk-emulator';
import t from 'tap';
import { callerOfThisProcess } from '../../packages/nsk-emulator/src/ggslib/caller.ts';
import { ALL, APP, HEADING, LogRig, SECOND_LOG, unaudited } from '../support/log-rig.ts';
import { insert, TRAIL } from '../support/nodes.ts';
import { close, MAP, open, record, set, SOURCE, TARGET } from '../support/rig.ts';
import { shapesIn } from '../support/selecting.ts';

const OTHER = '$DATA01.SRC.OTHER';
const AUDITED = '$DATA01.SRC.AUDITED';
const ddl = unaudited(SOURCE) + unaudited(OTHER) + record(AUDITED) + record(TARGET);
const life = [open(1, 5, 'Ada'), set(1, { BALANCE: 6 }), open(2), close(2)];

t.test('the writes of a bound program reach the target through LOGTRAIL, each once', async (t) => {
  const rig = await LogRig.create(t);
  await rig.deliver(...life);
  await rig.deliver(set(1, { OWNER: 'Grace' }));
  t.same(rig.rows(), ['1,6.00,Grace']);
  t.same(await rig.told(), ['insert 1', 'update 1', 'insert 2', 'delete 2', 'update 1']);
});

t.test('ALTER moves a Replicat or an Extract to another log trail', async (t) => {
  const rig = await LogRig.create(t, `FILE ${OTHER}\n${HEADING}\nFILE ${SOURCE}`, { ddl });
  await rig.run(open(1));
  await rig.logged('$GGL01', SECOND_LOG);
  await rig.ggsci(`ALTER REPLICAT REP, LOGTRAIL ${SECOND_LOG}`);
  await rig.deliver();
  t.same(rig.rows(), ['1,0.00,']);

  rig.setExtract(`FILE ${SOURCE};`);
  await rig.ggsci(
    'ADD EXTRACT EXT',
    `ADD EXTTRAIL ${TRAIL}, EXTRACT EXT`,
    `ALTER EXTRACT EXT, LOGTRAILSOURCE ${SECOND_LOG}`,
  );
  await rig.extract();
  t.same(await shapesIn(rig), ['insert']);
});

t.test('an Extract with LOGTRAILSOURCE filters a log trail into its own', async (t) => {
  const rig = await LogRig.create(t);
  rig.setExtract(`FILE ${SOURCE}, WHERE (ID > 1);`);
  await rig.ggsci(
    'ADD EXTRACT EXT, LOGTRAILSOURCE $DATA01.GLOGGGL.AA',
    `ADD EXTTRAIL ${TRAIL}, EXTRACT EXT`,
    `ALTER REPLICAT REP, EXTTRAIL ${TRAIL}`,
  );
  await rig.run(open(1), open(2));
  await rig.logged();
  await rig.extract();
  await rig.deliver();
  t.same(rig.rows(), ['2,0.00,']);
});

t.test('a write that is refused, or whose step is undone, is not logged', async (t) => {
  const rig = await LogRig.create(t);
  await rig.run(open(1));
  await t.rejects(rig.run(open(1)), /error 10/);
  const [second, third] = [open(2), open(3)].map((change) => rig.parse(change));
  const failing = (change) => (step) => {
    step.alone((own) => makeChange(own, change));
    throw new Error('undone');
  };
  await rig.as({}, () => {
    t.throws(() => rig.node.files.step(failing(second)), /undone/);
    rig.node.files.step((step) => t.throws(() => step.statement(() => failing(third)(step))));
  });
  await rig.run(open(4));
  t.same(await rig.told(), ['insert 1', 'insert 4']);
});

t.test('a program that is not bound is not captured, and event 2000 says so once', async (t) => {
  const rig = await LogRig.create(t);
  await rig.runAs({ program: '$DATA01.APP.STRAY' }, open(1), open(2));
  t.same(await rig.told(), []);
  t.equal(rig.said.match(/WARNING 2000 .*APP\.STRAY.* to \$DATA01\.SRC\.ACCT/g).length, 1);
  t.match(
    await rig.say('INFO PROGRAMS $DATA01.APP.*, UNBOUND'),
    /STRAY +not bound, and has changed/,
  );
  await rig.say('LINK PROGRAMS', '$DATA01.APP.STRAY', 'GO');
  await rig.runAs({ program: '$DATA01.APP.STRAY' }, open(3));
  t.same(await rig.told(), ['insert 3']);
});

t.test('what a Replicat writes is not logged, even if every program is bound', async (t) => {
  const rig = await LogRig.create(t, 'FILE $DATA01.*.*, GETAUDITED');
  await rig.say('BIND PROGRAMS', '$*.*.*', 'GO');
  await rig.deliver(open(1));
  t.same([rig.rows(), await rig.told()], [['1,0.00,'], ['insert 1']]);
});

t.test('the first FILE that matches wins, unless its own log excludes the file', async (t) => {
  const parameters = `${ALL}, OMITDELETES\nFILE ${SOURCE}\nEXCLUDEFILE ${OTHER}\n${HEADING}\n${ALL}`;
  const rig = await LogRig.create(t, parameters, { ddl });
  await rig.run(open(1), close(1), open(2, 0, '', OTHER));
  t.same([await rig.told(), await rig.told('$GGL01', SECOND_LOG)], [['insert 1'], ['insert 2']]);
});

t.test('FILE and EXCLUDEFILE go by all the filters that they are given', async (t) => {
  const rig = await LogRig.create(t);
  await rig.say('BIND PROGRAMS', '$DATA01.APP.*', 'GO');
  const callers = [
    { process: '$APP1', user: 'FINANCE.JOE' },
    { process: '$WEB1', user: 'FINANCE.JOE', program: '$DATA01.APP.WEB' },
    { process: '$APP2', user: 'SUPER.SUPER' },
    { process: '$APP3', user: '100,23' },
  ];
  const cases = {
    [`${ALL}, PROCESS $APP*`]: [1, 3, 4],
    [`${ALL}, PROGRAM $DATA01.APP.W*`]: [2],
    [`${ALL}, USER FINANCE.*`]: [1, 2],
    [`${ALL}, USER 255,255`]: [3],
    [`${ALL}, USER 100,23`]: [4],
    [`${ALL}, PROCESS $APP*, USER FINANCE.*`]: [1],
    [`${ALL}\nEXCLUDEFILE ${SOURCE}, PROGRAM ${APP}`]: [2],
    [`${ALL}\nEXCLUDEFILE ${SOURCE}, PROCESS $APP*, USER SUPER.*`]: [1, 2, 4],
  };
  const expected = [];
  for (const [round, [parameters, takers]] of Object.entries(cases).entries()) {
    await rig.alter(parameters);
    for (const [index, caller] of callers.entries()) {
      await rig.runAs(caller, open(10 * round + index + 1));
    }
    expected.push(...takers.map((number) => `insert ${10 * round + number}`));
  }
  t.same(await rig.told(), expected);
});

t.test('each OMIT option leaves out its operation', async (t) => {
  const kept = { OMITINSERTS: 'update,delete', 'OMITUPDATES, OMITDELETES': 'insert,insert' };
  for (const [options, ops] of Object.entries(kept)) {
    const rig = await LogRig.create(t, `${ALL}, ${options}`);
    await rig.run(...life);
    t.equal((await rig.logged()).map(({ op }) => op).join(), ops);
  }
});

t.test('an update is whole and has no before image, unless its entry says otherwise', async (t) => {
  const cases = {
    [ALL]: [undefined, undefined],
    [`${ALL}, COMPRESSUPDATES`]: [14, undefined],
    [`COMPRESSUPDATES\n${ALL}`]: [14, undefined],
    [`COMPRESSUPDATES\n${ALL}, NOCOMPRESSUPDATES`]: [undefined, undefined],
    [`GETBEFOREUPDATES\n${ALL}`]: [undefined, '+000000500'],
    [`GETBEFOREUPDATES\n${ALL}, IGNOREBEFOREUPDATES`]: [undefined, undefined],
    [`${ALL}, COMPRESSUPDATES, GETBEFOREUPDATES`]: [14, '+000000500'],
  };
  for (const [parameters, expected] of Object.entries(cases)) {
    const rig = await LogRig.create(t, parameters);
    await rig.deliver(...life);
    const { present, before } = (await rig.logged())[1];
    t.same([present?.[0].sizeBytes, before?.toString('latin1', 4, 14)], expected, parameters);
    t.same(rig.rows(), ['1,6.00,Ada']);
  }
});

t.test(
  'GETAUDITED logs a transaction whole at its commit, and never one that aborts',
  async (t) => {
    const rig = await LogRig.create(t, ALL, { ddl });
    await rig.run(open(9, 0, '', AUDITED));
    await rig.alter(`${ALL}, GETAUDITED`);
    const { files } = rig.node;
    await rig.as({}, () => {
      const [kept, dropped] = files.step((step) => [step.begin().id, step.begin().id]);
      const write = (id, ...what) =>
        files.step((step) => makeChange(step.resume(id), rig.parse(open(...what))));
      write(kept, 1, 0, '', AUDITED);
      write(dropped, 2, 0, '', AUDITED);
      write(dropped, 3);
      write(kept, 4, 0, '', AUDITED);
      files.step((step) => step.resume(dropped).abort());
      files.step((step) => step.resume(kept).commit());
    });
    t.same(await rig.told(), ['insert 3', 'insert 1', 'insert 4']);
    t.same(
      (await rig.logged()).map(({ isLast }) => isLast),
      [true, false, true],
    );
  },
);

t.test('an unstructured file is logged only under GETUNSTRUCTURED', async (t) => {
  const [from, to] = ['$DATA01.SRC.RAW', '$DATA01.DST.RAW'];
  const rig = await LogRig.create(t, ALL, { replicat: `MAP ${from}, TARGET ${to};` });
  await rig.fup(`CREATE ${from}, TYPE U`, `CREATE ${to}, TYPE U`);
  await rig.run(insert(from, 'unseen'));
  t.same(await rig.told(), []);
  await rig.fup(`PURGEDATA ${from}`);
  await rig.alter(`GETUNSTRUCTURED\n${ALL}`);
  await rig.deliver(insert(from, 'one,'), insert(from, 'two'));
  t.equal(Buffer.concat([...rig.node.files.records(rig.file(to))]).toString(), 'one,two');
});

t.test('IGNOREUNSTRUCTURED and IGNOREBULKIO undo them, above an entry or in it', async (t) => {
  const [RAW, SAVED] = ['$DATA01.SRC.RAW', '$DATA01.SAVE.ACCT'];
  for (const [entry, expected] of [
    [ALL, ['insert', 'purgedata', 'insert']],
    [`IGNOREUNSTRUCTURED\n${ALL}`, ['purgedata', 'insert']],
    [`${ALL}, IGNOREUNSTRUCTURED`, ['purgedata', 'insert']],
    [`IGNOREBULKIO\n${ALL}`, ['insert', 'purgedata']],
    [`${ALL}, IGNOREBULKIO`, ['insert', 'purgedata']],
  ]) {
    const options = { ddl: ddl + unaudited(SAVED) };
    const rig = await LogRig.create(t, `GETUNSTRUCTURED\nGETBULKIO\n${entry}`, options);
    await rig.fup(`CREATE ${RAW}, TYPE U`);
    await rig.say('BIND PROGRAMS', '$SYSTEM.SYSTEM.FUP', 'GO');
    await rig.run(insert(RAW, 'text'), open(1, 0, '', SAVED));
    await rig.fup(`LOAD ${SAVED}, ${SOURCE}`);
    t.same(
      (await rig.logged()).map(({ op }) => op),
      expected,
      entry,
    );
  }
});

t.test("FUP's LOAD and DUP are logged under GETBULKIO, and else warned of", async (t) => {
  const SAVED = '$DATA01.SAVE.ACCT';
  const options = { ddl: ddl + unaudited(SAVED), replicat: `GETPURGEDATAS\n${MAP};` };
  const rig = await LogRig.create(t, ALL, options);
  await rig.say('BIND PROGRAMS', '$SYSTEM.SYSTEM.FUP', 'GO');
  await rig.run(open(1, 0, '', SAVED), open(2, 0, '', SAVED));
  await rig.fup(`LOAD ${SAVED}, ${SOURCE}`, `COPY ${SAVED}, ${OTHER}`);
  t.same(await rig.told(), ['purgedata', 'insert 1', 'insert 2']);
  t.match(rig.said, /SYSTEM\.FUP .* to \$DATA01\.SRC\.ACCT are not logged.*GETBULKIO/);
  await rig.alter(`${ALL}, GETBULKIO`);
  await rig.fup(`LOAD ${SAVED}, ${SOURCE}`, `DUP ${SAVED}, $DATA01.SRC.COPY`);
  const both = ['insert 1', 'insert 2'];
  t.same((await rig.told()).slice(3), ['purgedata', ...both, 'create', ...both]);
  await rig.deliver();
  t.same(rig.rows(), rig.rows(SOURCE));
});

t.test(
  'file operations are logged in order with the records, and Replicat repeats them',
  async (t) => {
    const replicat = 'GETFILEOPS\nMAP $DATA01.SRC.*, TARGET $DATA01.DST.*;';
    const rig = await LogRig.create(t, `${ALL}, RENAMEDELAY 10`, { replicat });
    await rig.say('BIND PROGRAMS', '$SYSTEM.SYSTEM.*', 'GO');
    await rig.fup(`CREATE ${OTHER}, LIKE ${SOURCE}`);
    await rig.run(open(1, 0, '', OTHER));
    await rig.fup(`RENAME ${OTHER}, $DATA01.SRC.NEW`, 'ALTER $DATA01.SRC.NEW, CODE 7');
    await rig.deliver(open(2, 0, '', '$DATA01.SRC.NEW'));
    t.same(await rig.told(), ['create', 'insert 1', 'rename', 'alter', 'insert 2']);
    t.same(rig.rows('$DATA01.DST.NEW'), ['1,0.00,', '2,0.00,']);
    t.match(rig.read('GGSRPT.LOGPARM'), /RENAMEDELAY .*no effect/);
  },
);

t.test('SUSPENDED and ACTIVE take effect at once, and raise events 1802 and 1803', async (t) => {
  const rig = await LogRig.create(t);
  const logger = rig.startLogger();
  await rig.run(open(1));
  await rig.alter(`SUSPENDED\n${ALL}`);
  await rig.run(open(2));
  await logger.until(() => /INFO 1802 .*SRC\.\* is suspended/.test(rig.said));
  await rig.alter(`SUSPENDED\n${ALL}, ACTIVE`);
  await rig.run(open(3));
  await logger.until(() => /INFO 1803/.test(rig.said));
  await logger.stop();
  t.same(await rig.told(), ['insert 1', 'insert 3']);
});

t.test('a load and the logged changes around it need no HANDLECOLLISIONS', async (t) => {
  const rig = await LogRig.create(t);
  await rig.run(open(1), open(2), close(2));
  await rig.once('extract', `SOURCEISFILE\nEXTFILE $DATA01.OUT.LOAD\nFILE ${SOURCE};`);
  await rig.run(set(1, { BALANCE: 7 }), open(3));
  await rig.once('replicat', `SPECIALRUN\nEXTFILE $DATA01.OUT.LOAD\nEND RUNTIME\n${MAP};`);
  t.same(rig.rows(), ['1,0.00,']);
  await rig.deliver();
  t.same(rig.rows(), ['1,7.00,', '3,0.00,']);
});

t.test('a program is named by its environment, or else by its script', async (t) => {
  const { env, argv } = process;
  t.teardown(() => Object.assign(process, { env, argv }));
  const callerOf = (script, variables = {}) => {
    Object.assign(process, { env: variables, argv: ['node', script] });
    return callerOfThisProcess(join('/ny', 'disk'));
  };
  t.match(callerOf('/app/teller.js'), { program: '$DATA01.GGS.TELLER', user: 'SUPER.SUPER' });
  t.equal(callerOf('/app/2nd-day_end-run.test.mjs').program, '$DATA01.GGS.NDDAYEND');
  t.equal(callerOf('/ny/disk/D1/APP/PAY').program, '$D1.APP.PAY');
  const named = { TRAILGATE_PROGRAM: '$d1.app.x', TRAILGATE_PROCESS: '$a1', TRAILGATE_USER: '1,2' };
  t.same(callerOf('/app/a.js', named), { program: '$D1.APP.X', process: '$A1', user: '1,2' });
  t.throws(() => callerOf('a.js', { TRAILGATE_PROGRAM: 'a-b' }), /^TRAILGATE_PROGRAM: /);
  t.throws(() => callerOf('a.js', { TRAILGATE_USER: 'joe' }), /TRAILGATE_USER: .*FINANCE\.JOE/);
});
