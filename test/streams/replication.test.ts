// Extract, pumps and Replicat on a trail that NATS JetStream holds.
import t from 'tap';
import { NEEDS_NATS } from '../support/nats.ts';
import { TRAIL } from '../support/nodes.ts';
import { run, succeed, until } from '../support/programs.ts';
import { close, MAP, open, set, SOURCE } from '../support/rig.ts';
import { STREAM, StreamRig, WIDE } from '../support/stream-rig.ts';

const accounts = (from, count) => Array.from({ length: count }, (_, at) => open(from + at, 1));

t.test(
  'changes arrive once, through restarts of each group and the server',
  NEEDS_NATS,
  async (t) => {
    const rig = await StreamRig.create(t);
    await rig.deliver([open(1, 5, 'Ann'), open(2)], set(1, { BALANCE: 6 }));
    await rig.deliver(close(2));
    t.same(rig.rows(), ['1,6.00,Ann']);

    const groups = [await rig.start('extract'), await rig.start('replicat')];
    await rig.server.kill('SIGTERM');
    rig.commit(open(3));
    const reports = () => [rig.read('GGSRPT.EXT'), rig.report];
    await until('both miss it', () => reports().every((text) => /cannot reach nats:/.test(text)));
    await rig.server.start();
    await until('the change arrives', () => rig.rows().length === 2);
    for (const group of groups) await group.finish();
    t.same(rig.rows(), rig.rows(SOURCE));
    t.match(reports(), [/back in reach/, /back in reach/]);
  },
);

t.test("a transaction may be many times the server's largest message", NEEDS_NATS, async (t) => {
  const rig = await StreamRig.create(t, { settings: 'max_payload: 8192', fields: WIDE });
  await rig.deliver(accounts(1, 400));
  t.equal(rig.rows().length, 400);
  const { state } = await (await rig.server.client()).manager.streams.info(STREAM);
  t.ok(state.messages > 200);
});

t.test(
  'Replicats on other nodes share it by @RANGE, and a pump reads it',
  NEEDS_NATS,
  async (t) => {
    const ny = await StreamRig.create(t, { replicat: false, extract: 'FILE $DATA01.SRC.*;' });
    ny.commit(...accounts(1, 40));
    await ny.extract();
    const shares = [];
    for (const [at, name] of ['\\LA', '\\SF'].entries()) {
      const rig = await StreamRig.node(t, ny.server, name);
      await rig.addReplicat('REP', `${MAP}, FILTER (@RANGE (${at + 1}, 2));`);
      await rig.replicate();
      t.ok(rig.rows().length > 0);
      shares.push(...rig.rows());
    }
    t.same(shares.sort(), ny.rows(SOURCE).sort());

    const hub = await StreamRig.node(t, ny.server, '\\HUB');
    hub.write(
      'GGSPARM.PUMP',
      'EXTRACT PUMP\nEXTTRAIL $DATA01.GGSDAT.LT\nFILE \\NY.$DATA01.SRC.*;\n',
    );
    hub.setReplicat(`${MAP};`);
    await hub.ggsci(
      `ADD EXTRACT PUMP, EXTTRAILSOURCE ${TRAIL}, STREAM nats://127.0.0.1:${ny.server.port}`,
      'ADD EXTTRAIL $DATA01.GGSDAT.LT, EXTRACT PUMP',
      'ADD REPLICAT REP, EXTTRAIL $DATA01.GGSDAT.LT',
    );
    await (await hub.start('extract', 'PUMP')).finish();
    t.match(await hub.say(`ALTER EXTRACT PUMP, STREAM ${ny.url},${ny.url}`), /keeps its position/);
    ny.commit(open(41));
    await ny.extract();
    await (await hub.start('extract', 'PUMP')).finish();
    await hub.replicate();
    t.same(hub.rows(), ny.rows(SOURCE));
  },
);

t.test(
  'BEGIN finds its place, and an encrypted trail stays so on the way',
  NEEDS_NATS,
  async (t) => {
    const rig = await StreamRig.create(t, { replicat: false });
    const route = `RMTHOST ${rig.url}\nENCRYPTTRAIL\nRMTTRAIL ${TRAIL}`;
    rig.write('GGSPARM.EXT', `EXTRACT EXT\n${route}\nFILE $DATA01.SRC.*;\n`);
    for (const day of [1, 2, 3]) {
      rig.commitAt(`2031-01-0${day} 08:00`, open(day, 0, 'Secret'));
      await rig.ggsci('ALTER EXTRACT EXT, ETROLLOVER');
      await rig.extract();
    }
    const { manager } = await rig.server.client();
    const { last_seq } = (await manager.streams.info(STREAM)).state;
    for (let seq = 1; seq <= last_seq; seq++) {
      t.notMatch((await manager.streams.getMessage(STREAM, { seq })).string(), /Secret/);
    }
    await rig.addReplicat('REP', `DECRYPTTRAIL\n${MAP};`, ', BEGIN 2031-01-02 12:00');
    await rig.replicate();
    t.same(rig.rows(), ['3,0.00,Secret']);
  },
);

t.test('files stay until every reader has passed them, and no longer', NEEDS_NATS, async (t) => {
  const ny = await StreamRig.create(t, { fields: WIDE, megabytes: 1 });
  const la = await StreamRig.node(t, ny.server, '\\LA', WIDE);
  await la.addReplicat('SLOW');
  await la.addReplicat('GONE');
  await la.addReplicat('SPARE');
  const { manager } = await ny.server.client();
  const first = async () => (await manager.streams.info(STREAM)).state.first_seq;
  const holds = async () => (await manager.streams.info(`${STREAM}_READERS`)).state;
  for (let round = 0; round < 4; round++) {
    ny.commit(accounts(1 + 200 * round, 200));
    await ny.extract();
  }
  const replicateAndHold = async (rig, name) => {
    const before = (await holds()).last_seq;
    const group = await rig.start('replicat', name);
    await group.caughtUp();
    await until('it has moved its hold', async () => (await holds()).last_seq > before);
    return group;
  };
  await (await replicateAndHold(ny, 'REP')).stop();
  await (await replicateAndHold(la, 'SLOW')).stop();
  t.equal(await first(), 1, 'a reader that has never run holds all');
  t.equal(la.rows().length, 800);

  await la.ggsci('DELETE REPLICAT GONE');
  const stream = `${TRAIL}, STREAM ${ny.url}`;
  const listed = await ny.say(`INFO HOLDS ${stream}`);
  t.match(
    listed,
    /^Hold.*\n\w+ +REPLICAT SPARE on \\LA +\S+RT000000\n.*RT00000[1-9]\n.*RT00000[1-9]$/,
  );
  const release = `DELETE HOLD ${stream}, ID ${/REPLICAT_SPARE\w+/.exec(listed)}`;
  t.match(await ny.say(release), 'keeps no files for REPLICAT SPARE on \\LA');
  await t.rejects(ny.ggsci(release), /has no hold REPLICAT_SPARE/);
  t.equal((await holds()).messages, 2);
  const groups = [await ny.start('replicat'), await la.start('replicat', 'SLOW')];
  await until('files are purged', async () => (await first()) > 1);
  ny.commit(open(801));
  await ny.extract();
  for (const group of groups) await group.finish();
  t.same([ny.rows().length, la.rows().length], [801, 801]);

  await la.addReplicat('LATE');
  await t.rejects(la.replicate('LATE'), {
    code: 'log-gap',
    message: /^\$DATA01.GGSDAT.RT000000 RBA 0: .* purged from its stream \(event 112\)/,
  });
});

t.test('ETPURGE takes the files of a trail that has no reader', NEEDS_NATS, async (t) => {
  const rig = await StreamRig.create(t, { replicat: false });
  rig.commit(open(1));
  await rig.extract();
  await rig.ggsci('ALTER EXTRACT EXT, ETROLLOVER, ETPURGE');
  await rig.extract();
  rig.commit(open(2));
  await rig.extract();
  await rig.addReplicat('REP');
  await t.rejects(rig.replicate(), { code: 'log-gap' });
  await rig.ggsci('ALTER REPLICAT REP, EXTSEQNO 1');
  await rig.replicate();
  t.same(rig.rows(), ['2,0.00,']);
});

t.test('INFO, STATUS and Logdump look into the stream', NEEDS_NATS, async (t) => {
  const rig = await StreamRig.create(t);
  await rig.deliver(open(1));
  t.match(await rig.say('INFO REPLICAT REP'), /Checkpoint Lag +00:00:00[^]*Unread +0 bytes/);
  const [, rba] = /RT000000 RBA (\d+)/.exec(await rig.say('INFO REPLICAT REP'));
  rig.commitAt(Date.now() - 3_600_000, open(2));
  await rig.extract();
  const [, end] = /RT000000 RBA (\d+)/.exec(await rig.say('INFO RMTTRAIL *'));
  const info = await rig.say('INFO REPLICAT REP');
  t.match(info, new RegExp(`Lag +01:0[^]*Unread +${end - rba} bytes\n +Stream +${rig.url}\n`));
  t.match(await rig.say(`INFO HOLDS $DATA01.GGSDAT.XX, STREAM ${rig.url}`), /^No reader holds/);
  t.match(await rig.say('STATUS REPLICAT REP, DETAIL'), /RT000000 +on its stream/);

  await rig.ggsci('ALTER EXTRACT EXT, ETROLLOVER');
  await rig.extract();
  rig.commit(open(3));
  await rig.extract();
  const dump = await succeed('logdump', ['--stream', rig.url, TRAIL, '--json']);
  t.same(dump.match(/"ID":"\d"/g), ['"ID":"1"', '"ID":"2"']);
  const commands = ['NEXTTRAIL', 'NEXT 9', 'NEXTTRAIL'].flatMap((each) => ['-c', each]);
  t.match(await run('logdump', ['--stream', rig.url, `${TRAIL}000000`, ...commands]), {
    code: 1,
    stdout: /RT000001[^]*Insert/i,
    stderr: /no file follows \$DATA01.GGSDAT.RT000001/,
  });

  await rig.server.kill();
  t.match(await rig.say('INFO REPLICAT REP'), /Checkpoint Lag +unknown/);
  t.match(await rig.addReplicat('REP2'), /added.\nUntil it runs, its stream keeps no files for it/);
});

t.test('a Replicat that is held up tells its node how far behind it is', NEEDS_NATS, async (t) => {
  const rig = await StreamRig.create(t, { replicat: `REPERROR (10, RETRYOP)\n${MAP};` });
  rig.commit(open(1, 0, '', '$DATA01.DST.ACCT'));
  const atMs = Date.now() - 3_600_000;
  rig.commitAt(atMs, open(1));
  await rig.extract();
  const replicat = await rig.start('replicat');
  await replicat.waiting();
  t.same(replicat.worker.progress().backlog, { sinceUs: atMs * 1000 });
  rig.commit(close(1, '$DATA01.DST.ACCT'));
  await replicat.send('WAKE');
  await replicat.finish();
  t.same(replicat.worker.progress().backlog, { sinceUs: undefined });
});

t.test('what makes no sense with NATS is refused', NEEDS_NATS, async (t) => {
  const rig = await StreamRig.create(t);
  const [host, trail] = [`RMTHOST ${rig.url}`, `RMTTRAIL ${TRAIL}`];
  for (const [lines, message] of [
    [`${host}, COMPRESS\n${trail}`, /EXT:2:\d+: COMPRESS is for a Collector/],
    [`${host}\nRMTHOSTALT 127.0.0.1, PORT 1\n${trail}`, /RMTHOSTALT is not for NATS/],
    [`${host}\nTCPFLUSHBYTES 1000\n${trail}`, /TCPFLUSHBYTES has no effect on NATS/],
    [`${host}\nFORMATXML\n${trail}`, /FORMATXML cannot go to NATS/],
    [`${host}\nRMTFILE out\nFILE $DATA01.SRC.*;\n${trail}`, /RMTFILE cannot go to NATS/],
    [`${host}, REPLICAS 3\n${trail}`, /replicas > 1 not supported in non-clustered mode/],
    [`RMTHOST 127.0.0.1, PORT ${rig.server.port}, REPLICAS 3\n${trail}`, /REPLICAS is for NATS/],
  ]) {
    rig.write('GGSPARM.EXT', `EXTRACT EXT\n${lines}\nFILE $DATA01.SRC.*;\n`);
    await t.rejects(rig.start('extract'), message);
  }
  for (const [command, message] of [
    [`ADD EXTRACT E2, STREAM ${rig.url}`, /STREAM does not suit a group that reads the audit/],
    [`ADD REPLICAT R2, LOGTRAIL ${TRAIL}, STREAM ${rig.url}`, /STREAM is for a group that reads/],
    [`ADD REPLICAT R2, EXTTRAIL ${TRAIL}, STREAM localhost`, /not well formed/],
    ['ALTER REPLICAT REP, SPECIALRUN', /a task cannot read a stream/],
  ]) {
    await t.rejects(rig.ggsci(command), message);
  }
  t.match(await rig.say(`ALTER REPLICAT REP, STREAM ${rig.url},${rig.url}`), /keeps its position/);

  const loop = await StreamRig.node(t, rig.server, '\\HUB');
  loop.write('GGSPARM.PUMP', `EXTRACT PUMP\n${host}\n${trail}\nFILE *.*.*;\n`);
  await loop.ggsci(
    `ADD EXTRACT PUMP, EXTTRAILSOURCE ${TRAIL}, STREAM ${rig.url},${rig.url}`,
    `ADD RMTTRAIL ${TRAIL}, EXTRACT PUMP`,
  );
  await t.rejects(loop.start('extract', 'PUMP'), /would write the trail that it reads/);

  const { manager } = await rig.server.client();
  await manager.streams.add({ name: STREAM, subjects: ['other'], retention: 'workqueue' });
  rig.setExtract('FILE $DATA01.SRC.*;');
  await t.rejects(rig.start('extract'), /is not set up for a trail/);
});
