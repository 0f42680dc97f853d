// The limits of docs/limits.md that no other test meets.
import { once } from 'node:events';
import { readdirSync, truncateSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { connect as connectSecurely } from 'node:tls';
import { compileDdl, lineCutter } from '@trailgate/layouts';
import { readSecret } from '@trailgate/nsk-emulator';
import { fileInput, Link, Listener, LOOPBACK, readWholeInput } from '@trailgate/runtime';
import { runTacl } from '@trailgate/tacl';
import { BlockChain, LOG_START, sizeOfBlock } from '@trailgate/trail-format';
import t from 'tap';
import { HeldParts } from '../packages/collector/src/held-parts.ts';
import { PortPool } from '../packages/manager/src/port-pool.ts';
import { CALLER_LIMITS } from '../packages/runtime/src/link/callers.ts';
import { encodeFrame } from '../packages/runtime/src/link/frames.ts';
import { offerOf, TLS_OPTIONS } from '../packages/runtime/src/link/tls.ts';
import { Bank } from './support/bank.ts';
import { replicatingPair } from './support/nodes.ts';
import { seededRandom, start, until } from './support/programs.ts';
import { open, Rig } from './support/rig.ts';

const MIB = 2 ** 20;
const SECRET = 'the secret of both nodes';
const USER = { user: 'OPS.ANN', key: Buffer.alloc(32, 1) };

async function listen(t, limits = {}, handlers = {}) {
  const troubles = [];
  const listener = await Listener.open({
    host: LOOPBACK,
    ports: [0],
    secret: () => SECRET,
    identity: { title: 'MANAGER', node: '\\LA' },
    limits: { ...CALLER_LIMITS, greetingMs: 600_000, ...limits },
    operators: { keyOf: () => USER.key, serve: () => handlers, refused() {} },
    serve: () => handlers,
    onTrouble: (_peer, error) => troubles.push(error.message),
  });
  t.teardown(() => listener.close());
  return { address: listener.address, troubles };
}

/** A connection that shows no key, and sends these bytes or none. */
async function stranger(t, address, bytes = undefined) {
  const socket = connect(address).on('error', () => {});
  t.teardown(() => socket.destroy());
  await once(socket, 'connect');
  if (bytes) socket.write(bytes);
  return socket.resume();
}

async function keyHolder(t, address) {
  const pskCallback = () => offerOf(SECRET);
  const socket = connectSecurely({
    ...TLS_OPTIONS,
    ...address,
    pskCallback,
    rejectUnauthorized: false,
  });
  t.teardown(() => socket.destroy());
  await once(
    socket.on('error', () => {}),
    'secureConnect',
  );
  return socket;
}

t.test('a text file past its limit is refused by name, wherever it is read', async (t) => {
  const rig = await Rig.create(t);
  rig.write('GGSPARM.HUGE', '');
  truncateSync(rig.path('GGSPARM.HUGE'), 64 * MIB + 1);
  const message = /GGSPARM\/HUGE: this file is over the limit of 64 MiB\. Check that/;
  const tacl = (line) => runTacl(rig.node, line, () => {});
  await t.rejects(rig.ggsci('VIEW PARAMS HUGE'), message);
  await t.rejects(rig.sql('OBEY $DATA01.GGSPARM.HUGE;'), message);
  await t.rejects(tacl('OBEY $DATA01.GGSPARM.HUGE'), message);
  await t.rejects(tacl('FUP COPY $DATA01.GGSPARM.HUGE'), message);
  await t.rejects(readWholeInput(rig.path('GGSPARM.HUGE')), message);
  rig.setExtract('OBEY $DATA01.GGSPARM.HUGE');
  t.match(await rig.abend(), message);
  t.throws(() => readSecret(rig.path('GGSPARM.HUGE')), /over the limit of 64 KiB/);
  await t.rejects(readWholeInput('/dev/zero'), /\/dev\/zero: this file is over the limit/);
});

t.test('standard input that never ends a line is refused at the limit', async (t) => {
  const { child, done } = start('logdump', []);
  const endless = () => child.stdin.write(Buffer.alloc(MIB, 'x'), (error) => error || endless());
  endless();
  t.match(await done, { code: 1, stderr: 'standard input: this file is over the limit of 64 MiB' });
});

t.test("DOS's mark of the end does not take the last line of standard input with it", async (t) => {
  const { child, done } = start('logdump', []);
  child.stdin.end('RECLEN 1\r\nRECLEN 2\x1a\r\n');
  t.match(await done, { code: 0, stdout: 'RECLEN is 1.\nRECLEN is 2.' });
});

t.test('commands, statements, parameter files and DDL each have a longest', async (t) => {
  const lines = (line) => `${line}\n`.repeat(1001);
  const input = fileInput('SCRIPT', `HELP\n${lines(`${'x'.repeat(999)}&`)}`);
  await input.next('');
  await t.rejects(input.next(''), /^SCRIPT:2: this command is over the limit of 1,000,000/);
  const rig = await Rig.create(t);
  await t.rejects(rig.sql(lines('x'.repeat(1000))), /^SQL:1:1: .* over the limit of 1,000,000/);
  rig.setExtract(' '.repeat(4_000_000));
  t.match(await rig.abend(), /EXT:1:1: this file has more than 4000000 characters/);
  t.throws(
    () => compileDdl(' '.repeat(8_000_001), { file: 'DDL' }),
    /^DDL: this source is over the limit of 8,000,000/,
  );
});

t.test('a line of data that never ends is refused at the limit', async (t) => {
  const unended = Buffer.alloc(64 * MIB + 1, 'x');
  t.throws(() => lineCutter()(unended, 0, false), /longer than 67108864 bytes\. Check the format/);
});

t.test('no block is made or read past its limit, and no append is held past its own', async (t) => {
  const chain = new BlockChain(LOG_START, { header: {}, fileSizeBytes: 1e9 });
  const { bytes } = chain.append('records', Buffer.alloc(9), 0);
  t.throws(() => chain.append('records', { length: 256 * MIB }, 0), /over the limit of 256 MiB/);
  bytes.writeUInt32BE(256 * MIB + 1, 8);
  t.equal(sizeOfBlock(bytes), 40);

  const parts = new HeldParts((sizeBytes) => sizeBytes);
  parts.add([300 * MIB]);
  t.same(parts.take(), [300 * MIB]);
  parts.add([300 * MIB]);
  t.throws(() => parts.add([300 * MIB]), /one append is over the limit of 512 MiB/);
  t.throws(() => parts.take(), /over the limit/, 'the rest of it is not stored');
});

t.test('DUMPSKEPT deletes old dumps, but none that an Extract needs', async (t) => {
  const rig = await Rig.create(t);
  const tmfcom = (command) => runTacl(rig.node, `TMFCOM ${command}`, () => {});
  const dumps = () => readdirSync(join(rig.node.home, 'dumps')).sort();
  await tmfcom('ALTER AUDITTRAIL MAT, FILESPERVOLUME 1, AUDITDUMP ON, DUMPSKEPT 2');
  for (const id of [1, 2, 3, 4]) {
    rig.commit(open(id));
    await tmfcom('NEXT AUDITTRAIL MAT');
    await tmfcom('PURGE AUDITTRAIL MAT !');
  }
  t.same(dumps(), ['AA000000', 'AA000001', 'AA000002', 'AA000003']);
  await rig.deliver(open(5));
  t.equal(rig.rows().length, 5);
  await tmfcom('NEXT AUDITTRAIL MAT');
  t.same(dumps(), ['AA000003', 'AA000004']);
});

t.test('Manager starts only so many Collectors', async (t) => {
  const collectors = Array(255).fill({ id: 'COLLECTOR x' });
  const pool = new PortPool({ settings: { dynamicPorts: [] } }, () => collectors);
  t.doesNotThrow(() => pool.available());
  collectors.push(collectors[0]);
  t.throws(() => pool.available(), /256 Collectors run here/);
});

t.test('strangers give way to a caller with the key, the oldest first', async (t) => {
  const { address } = await listen(t, { strangers: 3 });
  const { link } = await Link.open(address, SECRET);
  const idle = [];
  while (idle.length < 5) idle.push(await stranger(t, address));
  const { link: late } = await Link.open(address, SECRET);
  await until('three have been dropped', () => idle.slice(0, 3).every(({ closed }) => closed));
  t.same(
    idle.map(({ closed }) => closed),
    [true, true, true, false, false],
  );
  for (const each of [link, late]) t.ok(await each.request('hello', { version: 1 }));
});

t.test('a caller that never says hello is dropped, however busy it seems', async (t) => {
  const { address } = await listen(t, { greetingMs: 100 });
  const socket = await stranger(t, address, Buffer.of(0x16, 3, 1, 0x3f, 0xff));
  const trickle = setInterval(() => socket.write('\x01'), 20);
  await until('it is dropped', () => socket.closed).finally(() => clearInterval(trickle));
  t.ok(socket.bytesWritten < 0x3fff, 'before its first record was whole');
});

t.test('a full port refuses a link by name, and takes one again when there is room', async (t) => {
  const { address } = await listen(t, { links: 1 });
  const { link } = await Link.open(address, SECRET);
  await t.rejects(Link.open(address, SECRET), { code: 'link-down', message: /is its limit/ });
  link.close();
  t.ok(await until('there is room', () => Link.open(address, SECRET).catch(() => undefined)));
});

t.test(
  'frames are small before the hello and from a user, and a huge answer fails alone',
  async (t) => {
    const send = ({ text }) => ({ text: text === 'ALL' ? 'x'.repeat(64 * MIB) : 'done' });
    const { address, troubles } = await listen(t, {}, { send });
    const early = await keyHolder(t, address);
    early.resume().write(Buffer.of(0, 0, 0x10, 1));
    await until('it is dropped', () => early.closed);
    t.match(troubles, [/^a frame of 4097 bytes is over 4096\. Check/]);

    const text = 'x'.repeat(4 * MIB);
    const { link: user } = await Link.open(address, USER);
    await t.rejects(user.request('send', { text }), { code: 'link-down' });
    const { link } = await Link.open(address, SECRET);
    await t.rejects(link.request('send', { text: 'ALL' }), /is over 67108864\. Ask for less/);
    t.same(await link.request('send', { text }), { text: 'done' });
  },
);

t.test('a caller that reads no answers is not heard until it does', async (t) => {
  let asked = 0;
  const { address } = await listen(t, {}, { send: () => (asked++, { text: 'x'.repeat(4 * MIB) }) });
  const socket = await keyHolder(t, address);
  const { link } = await Link.open(address, SECRET);
  socket.write(encodeFrame({ id: 0, type: 'hello', body: { version: 1 } }));
  for (let id = 1; id <= 16; id++) {
    socket.write(encodeFrame({ id, type: 'send', body: { text: '' } }));
    await link.request('hello', { version: 1 });
  }
  t.ok(asked < 16, `${asked} were answered`);
  socket.resume();
  await until('all are answered', () => asked === 16);
});

t.test('junk and idle connections on every port leave replication alone', async (t) => {
  const { ny, la, delivered } = await replicatingPair(t);
  const random = seededRandom(11);
  const bank = new Bank(random);
  await ny.apply(bank.opening());
  await delivered();
  const processes = () => [...ny.running(), ...la.running()].filter(({ address }) => address);
  const before = processes();
  t.same(before.map(({ id }) => id.split(' ')[0]).sort(), [
    ...['COLLECTOR', 'EXTRACT', 'MANAGER', 'MANAGER', 'REPLICAT'],
  ]);
  const junk = () => Buffer.from(Array.from({ length: 300 }, () => random(256)));
  const kinds = [junk, () => 'GET / HTTP/1.1\r\n\r\n', () => Buffer.of(0x16, 3, 1, 1, 0, 1)];
  const flood = async ({ id, address }) => {
    // Where the data goes: more than may wait at once, and more than are logged.
    const count = id.startsWith('COLLECTOR') ? 480 : 24;
    for (let n = 0; n < count; n++) await stranger(t, address, kinds[n % 8]?.());
  };
  const changes = [...Array.from({ length: 200 }, () => bank.next()).flat(), ...bank.closing()];
  await Promise.all([ny.apply(changes), ...before.map(flood)]);
  await delivered();
  t.equal(bank.prefixOn(la), bank.history.length - 1);
  t.same(processes(), before, 'no process was replaced');
  t.notMatch(ny.report('EXT1'), 'no link');
});

t.test('a flood of refusals is logged only so far', async (t) => {
  const { address, troubles } = await listen(t);
  for (let count = 0; count < 105; count++) {
    const socket = await stranger(t, address, 'GET / HTTP/1.1\r\n\r\n');
    if (!socket.closed) await new Promise((closed) => socket.once('close', closed));
  }
  t.match(troubles[99], 'No more are logged in this minute.');
});
