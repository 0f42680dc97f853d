import { Fault } from '@trailgate/diagnostics';
import t from 'tap';
import { ALL, LinkRig, opens, range } from '../support/link-rig.ts';
import { TRAIL } from '../support/nodes.ts';
import { freePort, seededRandom } from '../support/programs.ts';

const REMOTE = `RMTTRAIL ${TRAIL}`;
const KEY = '0x420E61BE7002D63560929CCA17A4E1FB';

/** The numbers on one line of GETTCPSTATS. */
const figures = (text, label) =>
  text
    .split(label)[1]
    .split('\n')[0]
    .match(/[\d.]+/g)
    .map(Number);

t.test('one Extract fills several trails on several hosts, each with its own files', async (t) => {
  const ny = await LinkRig.with(
    t,
    REMOTE,
    'RMTTRAIL $D.S.BB',
    'RMTTRAIL $D.S.CC',
    'EXTTRAIL $D.S.DD',
  );
  const [la, sf] = [await ny.peer(t), await ny.peer(t)];
  const [west, bay] = [await la.collector(t), await sf.collector(t)];
  ny.setExtract(
    ...[`RMTHOST ${west.at}`, REMOTE, ALL, 'RMTTRAIL $D.S.BB', 'FILE SRC.ACCT, WHERE (ID > 3);'],
    ...[`RMTHOST ${bay.at}`, 'RMTTRAIL $D.S.CC', ALL, 'EXTTRAIL $D.S.DD', ALL],
  );
  ny.commit(...opens(1, 4));
  const extract = await ny.start('extract');
  await extract.caughtUp();
  await bay.close();
  ny.commit(...opens(5, 6));
  await extract.until(({ activity }) => activity.startsWith('retrying'));
  await sf.collector(t, { port: bay.port });
  await extract.finish();
  t.same(await la.accountsIn(), range(1, 6));
  t.same(await la.accountsIn('$D.S.BB'), range(4, 6));
  t.same(await sf.accountsIn('$D.S.CC'), range(1, 6));
  t.same(await ny.accountsIn('$D.S.DD'), range(1, 6));
  t.match(ny.extractReport, /WARNING 150 .*Trying again[^]*INFO 305/);
});

t.test('COMPRESS, its threshold and TCPFLUSHBYTES show in the TCP statistics', async (t) => {
  const ny = await LinkRig.with(t, REMOTE);
  const la = await ny.peer(t);
  const { at } = await la.collector(t);
  let last = 0;
  const send = async (options) => {
    ny.setExtract(`RMTHOST ${at}${options}`, REMOTE, ALL);
    ny.commit(...opens(last + 1, (last += 50)));
    const extract = await ny.start('extract');
    await extract.caughtUp();
    const text = await extract.send('GETTCPSTATS');
    await extract.send('RESETTCPSTATS');
    t.match(await extract.send('GETTCPSTATS'), /0 made[^]*Outbound +0 messages, 0 bytes/);
    await extract.stop();
    const [messages, bytes] = figures(text, 'Outbound');
    t.equal(figures(text, 'Inbound')[0], messages);
    return { text, bytes, extraWrites: figures(text, 'Socket writes')[0] - messages };
  };
  const plain = await send('');
  t.ok(plain.bytes > 50_000);
  t.equal(plain.extraWrites, 0);
  const compressed = await send(', COMPRESS');
  t.ok(compressed.bytes < 10_000);
  t.ok(figures(compressed.text, 'Uncompressed')[0] > 50_000);
  t.ok((await send(', COMPRESS, COMPRESSTHRESHOLD 100000')).bytes > 50_000);
  t.ok((await send(', NOCOMPRESS')).bytes > 50_000);
  t.ok((await send('\nTCPFLUSHBYTES 1000')).extraWrites >= 50);
  t.same(await la.accountsIn(), range(1, 250));
});

t.test('KEYNAME links nodes by a key of ENCKEYS, and by nothing else', async (t) => {
  const ny = await LinkRig.with(t, REMOTE);
  const la = await ny.peer(t);
  ny.write('GGS.ENCKEYS', `# Keys\nwan ${KEY}\nother "not the same"\n`);
  la.write('GGS.ENCKEYS', `WAN ${KEY} -- the same\nother "not the same"\n`);
  const keyed = await la.collector(t, { flags: { '-KEYNAME': ['wan'] } });
  const plain = await la.collector(t);
  const send = (host) => (ny.setExtract(`RMTHOST ${host}`, REMOTE, ALL), ny.extract());
  ny.commit(...opens(1, 2));
  await t.rejects(send(keyed.at), /takes only the key WAN/);
  await t.rejects(send(`${keyed.at}, KEYNAME other`), /refused the key OTHER/);
  await t.rejects(send(`${plain.at}, KEYNAME wan`), /refused the key WAN/);
  await t.rejects(send(`${keyed.at}, KEYNAME lost`), /EXT:2:\d+: .*has no key LOST/);
  await send(`${keyed.at}, ENCRYPT BLOWFISH, KEYNAME wan`);
  t.same(await la.accountsIn(), [1, 2]);
  t.notMatch(ny.extractReport + keyed.told.join(), /420E/i);
  for (const [text, problem] of [
    [`wan ${KEY.replace('420E', '420F')}`, /refused the key WAN/],
    [KEY, /ENCKEYS:1: this is not a key/],
    ['wan 0x420E', /too short/],
    [`wan ${KEY}\nWAN ${KEY}`, /ENCKEYS:2: an earlier key has the same name/],
  ]) {
    ny.write('GGS.ENCKEYS', text);
    const { message } = await send(`${keyed.at}, KEYNAME wan`).catch((error) => error);
    t.match(message, problem);
    t.notMatch(message, /420/);
  }
});

for (const where of ['the same node', 'another node']) {
  t.test(`through RMTHOSTALT on ${where}, no trail loses or doubles a record`, async (t) => {
    const ny = await LinkRig.with(t, REMOTE);
    const la = await ny.peer(t);
    const nodes = [la, where === 'the same node' ? la : await ny.peer(t)];
    const ports = [await freePort(), await freePort()];
    const random = seededRandom(7);
    const meddle = (handlers) => ({
      ...handlers,
      append(request) {
        const dice = random(6);
        const reply = dice === 0 ? undefined : handlers.append(request);
        if (dice < 2) throw new Fault('link-down', 'the link was cut');
        return reply;
      },
    });
    const [primary, alternate] = ports.map((port) => `127.0.0.1, PORT ${port}`);
    ny.setExtract(
      'TCPIPSWITCHERRS 1',
      `RMTHOST ${primary}`,
      `RMTHOSTALT ${alternate}`,
      REMOTE,
      ALL,
    );
    const extract = await ny.start('extract');
    for (const round of range(0, 3)) {
      const side = round % 2;
      const collector = await nodes[side].collector(t, { port: ports[side], meddle });
      ny.commit(...opens(round * 5 + 1, round * 5 + 5));
      await extract.caughtUp();
      t.same(await nodes[side].accountsIn(), range(1, round * 5 + 5));
      t.equal((await extract.send('GETTCPSTATS')).includes(' through '), side === 1);
      await collector.close();
    }
    await extract.stop();
    t.match(ny.extractReport, `Switching to 127.0.0.1:${ports[1]} after 1 retries`);
  });
}

t.test('a process that a newer one has replaced cannot return by its rank', async (t) => {
  const trail = (await LinkRig.with(t)).node.trail(TRAIL);
  const claim = (rank) => trail.claim({ nodeId: 'ny', name: 'EXT', incarnation: 1, rank }).epoch;
  t.same([claim(5), claim(5), claim(6)], [1, 1, 2]);
  t.throws(() => claim(5), { code: 'fenced' });
});

for (const [parameter, minutes] of [
  ['TCPSOURCETIMER', 0],
  ['NOTCPSOURCETIMER', 60],
]) {
  t.test(`under ${parameter} a clock an hour ahead shows ${minutes} minutes of lag`, async (t) => {
    const ny = await LinkRig.with(t, REMOTE);
    const la = await ny.peer(t);
    ny.frozenAtMs = new Date('2020-01-01 08:00').getTime();
    la.frozenAtMs = ny.frozenAtMs + 3_600_000;
    ny.setExtract(parameter, `RMTHOST ${(await la.collector(t)).at}`, REMOTE, ALL);
    ny.commitAt('2020-01-01 08:00', ...opens(1, 1));
    await ny.extract();
    await la.addReplicat(TRAIL, 'LAGSTATS');
    const replicat = await la.start('replicat');
    await replicat.caughtUp();
    t.match(await replicat.send('LAGSNAPSHOT'), `Peak     ${minutes * 60}.000 s`);
    await replicat.stop();
    const { timeUs } = la.node.trail(TRAIL).log.read({ seqno: 0, rba: 0 }).at(-1);
    t.equal(timeUs, ny.frozenAtMs * 1000, 'the commit keeps its own time');
  });
}

t.test('a trail named by a path is kept on the receiving node, for a Replicat there', async (t) => {
  for (const [written, read] of [
    ['/usr/extdat/xx', '/usr//extdat/./xx'],
    ['C:\\ggsdat\\EX', 'c:/ggsdat/ex'],
    ['./dirdat/aa', 'dirdat/aa'],
  ]) {
    const ny = await LinkRig.with(t, `RMTTRAIL ${written}`);
    const la = await ny.peer(t);
    ny.setExtract(`RMTHOST ${(await la.collector(t)).at}`, `RMTTRAIL ${written}`, ALL);
    ny.commit(...opens(1, 2));
    await ny.extract();
    await la.addReplicat(read);
    t.same(await la.replicate(), [1, 2]);
    const [info, deletion] = await ny.ggsci('INFO RMTTRAIL *', `DELETE RMTTRAIL ${read}`);
    t.match(info.lines[0], /000000 RBA \d+/);
    t.match(deletion.lines[0], 'deleted');
  }
  const ny = await LinkRig.with(t);
  for (const path of ['../aa', '/usr/../../aa', 'c:\\..\\aa']) {
    await t.rejects(ny.ggsci(`ADD RMTTRAIL ${path}, EXTRACT EXT`), /leads outside the node/);
  }
  await t.rejects(ny.ggsci('ADD RMTTRAIL /usr/trail, EXTRACT EXT'), /does not end in a prefix/);
});

t.test('options of a link that could have no effect are refused at their place', async (t) => {
  const ny = await LinkRig.with(t, REMOTE);
  const dynamic = 'RMTHOST 127.0.0.1, MGRPORT 1';
  const fixed = 'RMTHOST 127.0.0.1, PORT 1';
  const alternate = 'RMTHOSTALT 127.0.0.1, PORT 2';
  for (const [lines, problem] of [
    [`${dynamic}\n${alternate}`, 'RMTHOSTALT needs static Collectors'],
    [`${fixed}\n${alternate}\n${alternate}`, 'RMTHOSTALT does not follow an RMTHOST'],
    [`TCPIPSWITCHERRS 2\n${fixed}`, 'no effect without RMTHOSTALT'],
    [`${fixed}, PRI 100`, 'PRI is for a Collector that Manager starts'],
    [`${fixed}, COMPRESSTHRESHOLD 10`, 'needs COMPRESS'],
    [`${fixed}, COMPRESS, NOCOMPRESS`, 'NOCOMPRESS cannot go with COMPRESS'],
    [`${fixed}, ENCRYPT BLOWFISH`, 'needs KEYNAME'],
    [`${fixed}, ENCRYPT GGS, KEYNAME k`, 'cannot go with KEYNAME'],
    [`${dynamic}, PARAMS "-p 7000"`, '-p cannot be given in PARAMS'],
    [`${dynamic}, PARAMS "--home elsewhere"`, 'no flag --home'],
    [`${dynamic}, PARAMS "-l logs/file"`, 'takes only a Guardian name'],
    [`${dynamic}, PARAMS "-tcpstats"`, 'Did you mean -TCPSTATS'],
    [`${dynamic}, PARAMS "-e OLD"`, '-e takes <ABEND'],
  ]) {
    ny.setExtract(lines, REMOTE, ALL);
    await t.rejects(ny.extract(), new RegExp(`^EXT:\\d:\\d+: .*${problem}`));
  }
});
