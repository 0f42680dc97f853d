// The commands that look at, and talk to, real processes. The tests share one node, in order.
import t from 'tap';
import { delivered, TestNode, TRAIL } from '../support/nodes.ts';
import { run, start, until } from '../support/programs.ts';
import { close, MAP, open, record, set, SOURCE, TARGET } from '../support/rig.ts';

const OTHER = '$DATA01.SRC.OTHER';
const ddl = [SOURCE, TARGET, OTHER, '$DATA01.DST.OTHER'].map((name) => record(name)).join('');
const node = await TestNode.create(t, 'NY', { ddl });
node.write('GGSPARM.EXT', `EXTRACT EXT\nEXTTRAIL ${TRAIL}\nFILE $DATA01.SRC.*;\n`);
node.write(
  'GGSPARM.REP',
  'REPLICAT REP\nHANDLECOLLISIONS\nMAP $DATA01.SRC.*, TARGET $DATA01.DST.*;\n',
);
await node.ggsci(
  'START MANAGER',
  'ADD EXTRACT EXT, PROCESS $EXT1',
  `ADD EXTTRAIL ${TRAIL}, EXTRACT EXT`,
  `ADD REPLICAT REP, EXTTRAIL ${TRAIL}, PROCESS $REP1`,
  'START ER *',
);

/** What each command gives with --json, whether or not it fails. */
async function outcomes(...commands) {
  const flags = ['--home', node.home, '--json', '--keep-going'];
  const { stdout } = await run('ggsci', flags, { input: commands.join('\n') });
  return stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}
const deliver = (...changes) => node.apply(changes).then(() => delivered(node));
const ids = async (file) => (await node.dump(file)).map(({ ID }) => Number(ID));

t.test('STATS counts by file and period, sums, gives rates, and resets LATEST', async (t) => {
  await deliver(
    open(2, 0, '', TARGET),
    open(1),
    open(2),
    set(1, { OWNER: 'x' }),
    open(1, 0, '', OTHER),
  );
  const [all, table, sum, rate, plain, , latest] = await outcomes(
    'STATS REP REP',
    'STATS EXTRACT EXT, TOTAL, DAILY, TABLE $DATA01.SRC.O*',
    'STATS ER *, HOURLY, TOTALSONLY *, REPORTDETAIL',
    'STATS EXT EXT, TOTAL, REPORTRATE HR',
    'STATS REP REP, NOREPORTDETAIL',
    'STAT REP REP, RESET',
    'STATS REP REP, TOTAL, LATEST',
  );
  t.same(all.text.match(/(?<=\*\*\* )\w+/g).slice(0, 4), ['Total', 'Daily', 'Hourly', 'Latest']);
  t.match(all.text, /DST.ACCT:\n.*\n(.*\n){4} +Total collisions +1\n +Total operations +3\n/);
  t.notMatch(plain.text, 'collisions');
  t.same(
    table.data[0].periods.map(({ period, routes }) => [period, routes.length]),
    [
      ['TOTAL', 1],
      ['DAILY', 1],
    ],
  );
  t.match(table.data[0].periods[0].routes, [{ route: /OTHER/, counts: { inserts: 1 } }]);
  t.match(sum.text, /EXTRACT EXT[^]*Cumulative totals[^]*operations +4\n[^]*REPLICAT REP/);
  t.ok(Number(/inserts\/hour +([\d.]+)/.exec(rate.text)[1]) > 2);
  t.same(
    latest.data[0].periods.map(({ routes }) => routes.length),
    [2, 0],
  );
});

t.test('LAG and SEND PROCESS reach a process by its group or its name', async (t) => {
  t.match(
    await outcomes('LAG ER *', 'LAG EXTRACT \\NY.$EXT1', 'LAG EXTRACT $REP1', 'LAG ER $REP2'),
    [
      {
        data: [
          { group: 'EXT', isAtEnd: true },
          { group: 'REP', lagBytes: 0 },
        ],
      },
      { text: /^EXTRACT EXT\n +Last Record Lag +\d+\.\d{3} s\n.*at the end of its source$/ },
      { ok: false, text: /\$REP1 is REPLICAT REP/ },
      { ok: false, text: /no process is named \$REP2. Did you mean \$REP1/ },
    ],
  );
  t.match(
    await outcomes(
      'SEND PROCESS $REP1 STATUS',
      'SEND PROCESS $REP1, GETMAXTRANSOPS',
      'SEND PROCESS $EXT1 CLOSEFILES',
    ),
    [
      { text: /REPLICAT REP .* is reading its trail/ },
      { text: /MAXTRANSOPS is not set/ },
      { ok: false },
    ],
  );
  t.match(await node.ggsci('SEND PROCESS $GGMGR CHILDSTATUS'), '$REP1');
  t.match(node.report('REP'), /INFO 301 +Command received: GETMAXTRANSOPS/);
});

t.test('a process that does not answer is given up on after ERREPLYTIMEOUT', async (t) => {
  const [{ process: replicat }] = node.running('REPLICAT');
  node.write('GGS.GLOBALS', 'ERREPLYTIMEOUT 0.2\n');
  process.kill(replicat.pid, 'SIGSTOP');
  const answers = await outcomes('SEND REP REP, STATUS', 'LAG REP REP', 'STATS REP REP');
  process.kill(replicat.pid, 'SIGCONT');
  node.write('GGS.GLOBALS', '');
  t.match(answers, Array(3).fill({ ok: false, text: /has not answered within 0.2 s/ }));
});

t.test("a marker's TACLCMD runs once, between the changes before it and those after", async (t) => {
  await node.ggsci('STOP REP REP');
  await node.apply([open(3)]);
  await node.ggsci(
    `ADD MARKER TACLCMD REP R* FUP PURGEDATA ${TARGET}`,
    `ADD MARKER TACLCMD REPLICAT ANOTHER FUP PURGEDATA $DATA01.DST.OTHER`,
    `ADD MARKER "TACLCMD REPLICAT REP FUP PURGEDATA $DATA01.DST.OTHER"`,
    'ADD MARKER TACLCMD REPLICAT REP touch /tmp/never',
    'ADD MARKER GROUPCMD REPLICAT REP CLOSEFILES',
  );
  await deliver(open(4));
  await node.ggsci('START REP REP');
  await delivered(node);
  t.match(node.report('REP'), /WARNING 301 +The TACLCMD has failed .*touch[^]*targets are closed/);
  await node.ggsci('KILL REP REP', 'START REP REP');
  await deliver(open(5));
  t.same([await ids(TARGET), await ids('$DATA01.DST.OTHER')], [[4, 5], [1]]);
  t.notMatch(node.report('EXT'), 'Running the TACLCMD');
});

t.test('an Extract runs its TACLCMD into its report, or with NOWAIT by itself', async (t) => {
  await node.ggsci(
    `ADD MARKER TACLCMD EXTRACT EXT FUP INFO ${OTHER}`,
    `ADD MARKER TACLCMD EXTRACT * FUP /NOWAIT, OUT OUT.LIST/ INFO ${SOURCE}`,
  );
  await delivered(node);
  t.match(node.report('EXT'), /Running the TACLCMD .*\n( .*\n)* .*OTHER.*\n( .*\n)*.*INFO 300/);
  await until('the list is written', async () =>
    (await node.tryGgsci('VIEW PARAMS OUT.LIST')).stdout.includes('ACCT'),
  );
});

t.test('DETAIL and SHOWCH tell where each run began and ended, and how', async (t) => {
  const [detail, showch, all, program, extract] = await outcomes(
    'INFO REPLICAT REP, DETAIL',
    'INFO REPLICAT REP, SHOWCH',
    'INFO ALL, DETAIL',
    'INFO REPLICAT REP, BRIEF, PROGRAM',
    'INFO EXTRACT EXT, DETAIL',
  );
  const { runs } = detail.data[0];
  t.same(
    runs.map(({ status }) => status),
    ['RUNNING', 'KILLED', 'STOPPED'],
  );
  t.equal(runs[2].from.read, `${TRAIL}000000 RBA 0`);
  t.not(runs[2].to.read, runs[2].from.read);
  t.equal(runs[1].from.read, runs[2].to.read);
  t.match(
    detail.text,
    /Process +\d+ \$REP1\n[^]*Started +Ended +Status +Read From +Read To\n.*RUNNING/,
  );
  t.match(
    showch.text,
    /Current Checkpoint\n[^]*Last Checkpoint .*\(KILLED\)[^]*Startup Checkpoint/,
  );
  t.match(all.text, /Time Since Chkpt\n[^]*\nREPLICAT REP\n.*\n.*RUNNING.*\n.*KILLED/);
  t.match(program.text, /Object +\S+gg-replicat.js$/);
  t.match(extract.text, /Written To\n.*RT000000 RBA [1-9]\d*$/);
});

t.test('CLEANUP keeps the last runs, and DELETE none', async (t) => {
  const history = 'INFO REP REP, DETAIL';
  const [, two, , spared, , one] = await outcomes(
    ...['CLEANUP REP * SAVE 2', history],
    ...['CLEANUP EXTRACT *', history],
    ...['CLEANUP ER *', history],
  );
  t.same(
    [two, spared, one].map(({ data }) => data[0].runs.length),
    [2, 2, 1],
  );
  const [, , , anew] = await outcomes(
    'SEND PROCESS $REP1 BREAK',
    'DELETE REP REP',
    `ADD REPLICAT REP, EXTTRAIL ${TRAIL}, BEGIN NOW, PROCESS $REP1`,
    history,
  );
  t.match(anew.text, 'It has never run.');
});

t.test('LAG measures a Replicat that is held up, and WAKE ends its wait for a retry', async (t) => {
  node.write(
    'GGSPARM.REP',
    `REPLICAT REP\nREPERROR (11, TRANSABORT, MAXRETRIES 5, DELAYSECS 600)\n${MAP};\n`,
  );
  await node.apply([close(4, TARGET), close(4)]);
  await node.ggsci('START REP REP');
  await until('it waits', () => /WARNING 220 .*Waiting to try again/.test(node.report('REP')));
  const [{ data }] = await outcomes('LAG REP REP');
  t.ok(!data[0].isAtEnd && data[0].lagBytes > 0);
  await node.apply([open(4, 0, '', TARGET)]);
  t.match(await node.ggsci('SEND PROCESS $REP1 WAKE'), 'It tries again now.');
  await delivered(node);
  t.same(await ids(TARGET), [5]);
  t.match(node.report('REP'), 'INFO 304');
});

t.test(
  'a one-time run is listed as a task, and is reached by the name that it was given',
  async (t) => {
    const parameters = `SPECIALRUN\nEXTTRAIL ${TRAIL}\nBEGIN 2020-01-01\nEND 2099-01-01\nMAP $DATA01.NONE.*, TARGET $DATA01.DST.*;\n`;
    const flags = (name) => ['--home', node.home, '--params', '-', '--name', name];
    t.match(await run('gg-replicat', flags('$ext1'), { input: parameters }), {
      code: 1,
      stderr: /\$EXT1 is the name of EXTRACT EXT/,
    });
    const { child, done } = start('gg-replicat', flags('$gg12'));
    child.stdin.end(parameters);
    await until('it runs', () => node.running('REPLICAT ONCE').length);
    t.match(
      await outcomes('INFO ALL, TASKS', 'SEND PROCESS $GG12 STATUS', 'SEND PROCESS $GG12 BREAK'),
      [
        { data: [{ program: 'REPLICAT', group: 'ONCE', status: 'RUNNING' }] },
        { text: /Delivered through +seqno 0/ },
        { text: 'REPLICAT ONCE stopped.' },
      ],
    );
    t.match(await done, { code: 0, stdout: /WARNING 385 +The task is stopped short/ });
  },
);

t.test("a run's own end, a STOP and an abend each have their event in VIEW GGSEVT", async (t) => {
  await node.ggsci('STOP ER *');
  node.write('GGSPARM.EXT', `EXTRACT EXT\nEND RUNTIME\nEXTTRAIL ${TRAIL}\nFILE ${SOURCE};\n`);
  node.write('GGSPARM.REP', `REPLICAT REP\nEND RUNTIME\n${MAP};\n`);
  await node.ggsci('START ER *');
  await until('both have ended', () => node.running().length === 1);
  node.write('GGSPARM.REP', 'NONSENSE\n');
  const [, extract, replicat, cleanups] = await outcomes(
    'START REP REP',
    'VIEW GGSEVT, EXTRACT, STOP',
    'VIEW GGSEVT, REPLICAT, STOP, COUNT 3',
    'VIEW GGSEVT, GGSCI, SEARCH 386',
  );
  const numbers = ({ data }) => data.map(({ event }) => event).filter((event) => event !== 301);
  t.same([extract, replicat, cleanups].map(numbers), [
    [306, 307],
    [191, 308, 309],
    [386, 386],
  ]);
  t.match(await node.ggsci('INFO REP REP, DETAIL'), /ABENDED .*\n.*STOPPED/);
});

t.test('MANAGERREQUIRED and PARAMCHECK decide what may start from a shell', async (t) => {
  await node.ggsci('STOP MANAGER !');
  const extract = (...flags) =>
    run('gg-extract', ['--home', node.home, '--group', 'EXT', ...flags]);
  t.match(await extract('--name', '$ELSE'), { code: 1, stderr: /is not \$EXT1, the PROCESS of/ });
  node.write('GGS.GLOBALS', 'PARAMCHECK NO\n');
  t.match(await extract('--name', '$ELSE'), { code: 0 });
  node.write('GGS.GLOBALS', 'MANAGERREQUIRED YES\n');
  t.match(await extract(), { code: 1, stderr: /GLOBALS says MANAGERREQUIRED/ });
});

t.test("an Extract's abend and Manager's stop have their events", async (t) => {
  node.write('GGS.GLOBALS', '');
  node.write('GGSPARM.EXT', 'NONSENSE\n');
  await run('gg-extract', ['--home', node.home, '--group', 'EXT']);
  const [extract, manager] = await outcomes(
    'VIEW GGSEVT, EXTRACT, STOP, COUNT 1',
    'VIEW GGSEVT, MANAGER, STOP, COUNT 1',
  );
  t.match([extract.data, manager.data], [[{ event: 190 }], [{ event: 231 }]]);
});
