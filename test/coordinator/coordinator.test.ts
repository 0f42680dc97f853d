import { getPriority } from 'node:os';
import { kill } from '@trailgate/nsk-emulator';
import t from 'tap';
import { ACCOUNT, delivered, insert, TestNode, transaction } from '../support/nodes.ts';
import { freePort, start, until } from '../support/programs.ts';
import { open, Rig } from '../support/rig.ts';

const [FROM_NY, FROM_LA] = ['$DATA01.GGSDAT.NY', '$DATA01.GGSDAT.LA'];
const MAP = 'MAP $DATA01.*.*, TARGET $DATA01.*.*;';

const idsOn = ({ view: { files } }) =>
  Array.from(files.records(files.catalog.get(ACCOUNT)), (each) =>
    Number(each.toString('latin1', 0, 9)),
  );

t.test('no part shows while one link is held back, and all do when it returns', async (t) => {
  // \NY is copied to \DC and \LA to \FL, and the Coordinator runs on \DC.
  const ny = await TestNode.create(t, 'NY');
  const [la, dc, fl] = await Promise.all(
    ['LA', 'DC', 'FL'].map((name) => TestNode.create(t, name, { trusts: ny })),
  );
  const host = ({ view, port }) => `HOST ${view.name}, ADDRESS 127.0.0.1, MGRPORT ${port}`;
  const port = await freePort();
  ny.write('GGS.GLOBALS', host(la));
  dc.write('GGS.GLOBALS', host(fl));
  fl.write('GGS.GLOBALS', host(dc));
  const extract = (to, trail) =>
    `EXTRACT EXT\nRMTHOST 127.0.0.1, ${to}\nRMTTRAIL ${trail}\nFILE $DATA01.*.*;`;
  ny.write('GGSPARM.EXT', extract(`MGRPORT ${dc.port}\nENCRYPTTRAIL`, FROM_NY));
  la.write('GGSPARM.EXT', extract(`PORT ${port}`, FROM_LA));
  const readers = `READER EXTTRAIL ${FROM_NY}\nREADER EXTTRAIL \\FL.${FROM_LA}, PROCESS $RD2, CPU 1, BACKUPCPU 2, PRI 1`;
  dc.write('GGSPARM.TRXCO', `COORDINATOR TRXCO\nFASTREADS\n${readers}`);
  for (const node of [dc, fl]) {
    node.write('GGSPARM.REP', `REPLICAT REP\nCOORDINATOR \\DC.$GGC00\nDECRYPTTRAIL\n${MAP}`);
  }
  const link = () => start('gg-collector', ['--home', fl.home, '-p', String(port)]);
  const collector = link();
  const replicat = (trail) => [`ADD REPLICAT REP, EXTTRAIL ${trail}`, 'START REPLICAT REP'];
  await Promise.all([
    dc.ggsci('START MANAGER', 'ADD COORD TRXCO', 'START COORD TRXCO', ...replicat(FROM_NY)),
    fl.ggsci('START MANAGER', ...replicat(FROM_LA)),
  ]);
  const capture = (trail) => [
    'START MANAGER',
    'ADD EXTRACT EXT',
    `ADD RMTTRAIL ${trail}, EXTRACT EXT`,
    'START EXTRACT EXT',
  ];
  await Promise.all([ny.ggsci(...capture(FROM_NY)), la.ggsci(...capture(FROM_LA))]);
  const spanning = (ID) => transaction(insert(ACCOUNT, { ID }), insert(`\\LA.${ACCOUNT}`, { ID }));
  const shown = () => [dc, fl].map(idsOn);
  await ny.apply(spanning(1));
  await delivered(ny, la, dc, fl);
  t.same(shown(), [[1], [1]]);
  const niceOf = ({ process }) => getPriority(process.pid);
  t.ok(
    fl.running('COLLECTOR').map(niceOf).includes(19),
    "the Reader runs at its PRI, on its trail's node",
  );

  collector.child.kill('SIGKILL');
  await collector.done;
  await ny.apply([insert(ACCOUNT, { ID: 2 }), ...spanning(3), insert(ACCOUNT, { ID: 4 })]);
  const isHeld = async () =>
    /waiting: transaction NY-\S+ lacks its part from \\LA/.test(
      await dc.ggsci('SEND REPLICAT REP, STATUS'),
    );
  await until('the part of \\NY is held back', isHeld);
  t.same(shown(), [[1, 2], [1]]);
  t.match(await dc.ggsci('SEND COORD TRXCO, GETTRANSINFO'), /NY-\S+ .* Pending +2 +1 +\\LA/);
  t.match(
    await dc.ggsci('SEND COORD TRXCO GETREADERINFO', 'SEND COORD * STATUS'),
    /Parts of +\\NY[^]*by +1 transaction[^]*PROCESS \$RD2, CPU 1, BACKUPCPU 2, PRI 1[^]*2 of 2 Readers in reach/,
  );

  kill(dc.running('COORDINATOR')[0].process);
  await until('Replicat has found the next', () => /\$GGC00 is back/.test(dc.report('REP')));
  await until('the part is held back again', isHeld);
  t.same(shown(), [[1, 2], [1]]);
  const second = link();
  await delivered(ny, la, dc, fl);
  t.same(shown(), [
    [1, 2, 3, 4],
    [1, 3],
  ]);

  await t.test('FORCECOMMIT lets one part through, and the other when it comes', async (t) => {
    second.child.kill('SIGKILL');
    await second.done;
    await ny.apply(spanning(5));
    await until('it is held back', isHeld);
    const [id] = /NY-\S+/.exec(await dc.ggsci('SEND COORD TRXCO, GETTRANSINFO'));
    t.match(await dc.tryGgsci('SEND COORD TRXCO, FORCECOMMIT NY-1'), {
      stderr: /no transaction NY-1/,
    });
    await dc.ggsci(`SEND COORD TRXCO, FORCECOMMIT ${id}`);
    await until('it is applied', () => idsOn(dc).includes(5));
    t.match(await dc.ggsci('INFO COORD TRXCO, SHOWCH'), new RegExp(`${id} .*GGSDAT.NY000000 RBA`));
    link();
    await until('the other is applied', () => idsOn(fl).includes(5));
  });

  await t.test('a Replicat abends once its Coordinator has been away for MAXRETRIES', async (t) => {
    t.match(await dc.info('INFO ALL'), [{}, {}, { program: 'COORDINATOR', status: 'RUNNING' }]);
    t.match(
      await dc.ggsci(
        'STOP COORD TRXCO',
        'INFO COORD TRXCO, DETAIL, PROGRAM',
        'STATUS COORD *, DETAIL',
      ),
      /gg-coordinator[^]*last part of \\LA[^]*Run of[^]*its oldest file[^]*STOPPED\n +Checkpoints/,
    );
    fl.write(
      'GGSPARM.REP',
      `REPLICAT REP\nCOORDINATOR \\DC.$GGC00, MAXRETRIES 2, DELAYCSECS 1\n${MAP}`,
    );
    await fl.ggsci('STOP REPLICAT REP', 'START REPLICAT REP');
    await la.apply([insert(ACCOUNT, { ID: 6 })]);
    const { reason } = await until(
      'it abends',
      () => fl.runs.get('REPLICAT REP').endedAtMs && fl.runs.get('REPLICAT REP'),
    );
    t.match(reason, /no Coordinator runs on \\DC as \$GGC00.*MAXRETRIES has run out/);
    t.notOk(idsOn(fl).includes(6));
  });

  await t.test('KILL ends a Coordinator, and STOP with ! stops it', async (t) => {
    t.match(
      await dc.ggsci(
        ...['START COORD TRXCO', 'KILL COORD TRXCO', 'STATUS COORD TRXCO'],
        ...['START COORD TRXCO', 'STOP COORD TRXCO !', 'STATUS COORD TRXCO'],
      ),
      /started[^]*killed[^]*: STOPPED[^]*started[^]*stopped[^]*: STOPPED/,
    );
    t.same(dc.running('COORDINATOR'), []);
  });
});

t.test('a Coordinator group is added, altered, repositioned and deleted', async (t) => {
  const rig = await Rig.create(t);
  const said = async (command) => (await rig.ggsci(command))[0].lines.join('\n');
  rig.write('GGSPARM.CO', `COORDINATOR CO\nREADER EXTTRAIL ${FROM_NY}`);
  t.match(await said('ADD COORDINATOR ONE'), 'COORDINATOR \\NY.$GGC00');
  t.match(await said('ADD COORD CO, CPU 2, PRI 150, DESC "Two coasts"'), '$GGC01');
  await said('ALTER COORD CO, CPU 1, PROCESS $MINE');
  t.match(await said('INFO COORD CO'), /Two coasts[^]*Process +\$MINE\n +CPU +1\n +Priority +150/);
  await said(`ALTER COORD CO, EXTTRAIL ${FROM_NY}, EXTSEQNO 3, EXTRBA 70`);
  t.match(await said('INFO COORD CO'), 'GGSDAT.NY000003 RBA 70');
  await said(`ALTER COORD CO, EXTTRAILSOURCE \\NY.${FROM_NY}, BEGIN 2020-01-02 03:04`);
  t.match(await said('INFO COORD CO'), 'GGSDAT.NY, from 2020-01-02 03:04');
  await t.rejects(said(`ALTER COORD CO, EXTTRAIL ${FROM_LA}, BEGIN NOW`), /has no READER for/);
  await t.rejects(said('ALTER COORD CO, BEGIN NOW'), /go together/);
  await said(`DELETE COORD CO, EXTTRAIL ${FROM_NY}`);
  t.notMatch(await said('INFO COORD CO'), 'GGSDAT.NY');
  await said('DELETE COORD CO');
  t.equal(await said('STATUS COORD *'), 'COORDINATOR ONE: STOPPED');
  await said('ADD COORD TWO, PARAMS P2, REPORT R2');
  t.match(await said('INFO COORD TWO'), /GGSPARM.P2\n.*GGSRPT.R2\n/);
  await said('ALTER COORD TWO, PARAMS P3, REPORT R3');
  t.match(await said('INFO COORD TWO'), /GGSPARM.P3\n.*GGSRPT.R3\n/);
  t.equal(await said('DELETE COORD * !'), 'COORDINATOR ONE deleted.\nCOORDINATOR TWO deleted.');
});

t.test('with DELAYSECS 0, the retries for a Coordinator take no time', async (t) => {
  const coordinator = 'COORDINATOR $GGC00, MAXRETRIES 1000, DELAYSECS 0';
  const rig = await Rig.create(t, { replicat: `${coordinator}\nMAP SRC.*, TARGET DST.*;` });
  t.match(await rig.abend(open(1)), /no Coordinator runs .*MAXRETRIES has run out/);
  t.same(rig.rows(), []);
});
