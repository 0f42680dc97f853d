import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { connect as connectPlainly, createServer } from 'node:net';
import { connect, createServer as createTlsServer } from 'node:tls';
import { deflateRawSync } from 'node:zlib';
import { Fault } from '@trailgate/diagnostics';
import t from 'tap';
import { deflateFrame, encodeFrame, FrameDecoder } from './frames.ts';
import { Link } from './link.ts';
import { Listener } from './listener.ts';
import { keyFromSecret, LOOPBACK, NODE_KEY_NAME, TLS_OPTIONS } from './tls.ts';

const SECRET = 'the secret of both nodes';

async function listen(t, handlers = {}) {
  const troubles = [];
  const listener = await Listener.open({
    host: LOOPBACK,
    ports: [0],
    secret: () => SECRET,
    identity: { title: 'MANAGER', node: '\\LA' },
    serve: () => handlers,
    onTrouble: (_peer, error) => troubles.push(error.message),
  });
  t.teardown(() => listener.close());
  return { address: listener.address, troubles };
}

async function serve(t, server) {
  await once(server.listen(0, LOOPBACK), 'listening');
  t.teardown(() => server.close());
  return { host: LOOPBACK, port: server.address().port };
}

/** A caller that holds the secret, and sends what it likes. */
async function rawCaller(address) {
  const pskCallback = () => ({ psk: keyFromSecret(SECRET), identity: NODE_KEY_NAME });
  const socket = connect({ ...TLS_OPTIONS, ...address, pskCallback, rejectUnauthorized: false });
  await once(socket, 'secureConnect');
  const ask = async (message) => {
    socket.write(encodeFrame(message));
    const [chunk] = await once(socket, 'data');
    return [...new FrameDecoder().push(chunk)][0];
  };
  return { socket, ask };
}

t.test('requests overlap, and a fault crosses the link whole', async (t) => {
  const { address } = await listen(t, {
    'start-group': async ({ group }) => {
      if (group === 'BAD')
        throw new Fault('x', 'no', { place: { file: 'F', line: 3 }, event: 101 });
      return { text: group };
    },
  });
  const { link, peer } = await Link.open(address, SECRET);
  t.same(peer, { version: 1, title: 'MANAGER', node: '\\LA', pid: process.pid });
  const ask = (group) => link.request('start-group', { group });
  t.same(await Promise.all([ask('A'), ask('B')]), [{ text: 'A' }, { text: 'B' }]);
  await t.rejects(ask('BAD'), { code: 'x', message: 'F:3: no (event 101).' });
  await t.rejects(link.request('status', {}), /MANAGER does not take the request "status"/);
  await t.rejects(link.request('start-group', { group: 7 }), /not valid at group/);
  link.close();
  await t.rejects(ask('A'), { code: 'link-down' });
});

t.test('a text that is too long for its message is refused with its limit', async (t) => {
  const { address } = await listen(t, { command: () => ({ kind: 'done' }) });
  const { link } = await Link.open(address, SECRET);
  t.teardown(() => link.close());
  const asking = link.request('command', { text: 'x'.repeat(32_001) });
  await t.rejects(asking, /no text of more than 32,000 characters\. Shorten it/);
});

t.test('nothing readable crosses the wire', async (t) => {
  const { address } = await listen(t, { 'start-group': ({ group }) => ({ text: group }) });
  const seen = [];
  const tap = createServer((caller) => {
    const callee = connectPlainly(address);
    for (const socket of [caller, callee])
      socket.on('data', (chunk) => seen.push(chunk)).on('error', () => {});
    caller.pipe(callee).pipe(caller);
  });
  const { link } = await Link.open(await serve(t, tap), SECRET);
  t.same(await link.request('start-group', { group: 'PAYROLL' }), { text: 'PAYROLL' });
  link.close();
  t.ok(seen.length > 0);
  t.notMatch(Buffer.concat(seen).toString('latin1'), /PAYROLL|start-group|both nodes/);
});

t.test('a wrong secret is refused, and the refusal is logged', async (t) => {
  const { address, troubles } = await listen(t);
  await t.rejects(Link.open(address, 'another secret altogether'), { code: 'wrong-secret' });
  (await Link.open(address, SECRET)).link.close();
  t.match(troubles, [/did not show the secret/]);
});

t.test('a peer that answers with a certificate is told nothing', async (t) => {
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost';
  const pem = execFileSync('openssl', [...request.split(' '), '-keyout', '-'], { stdio: 'pipe' });
  const heard = [];
  const server = createTlsServer({ key: pem, cert: pem }, (socket) =>
    socket.on('data', (chunk) => heard.push(chunk)).on('error', () => {}),
  );
  await t.rejects(Link.open(await serve(t, server), SECRET), /answers with a certificate/);
  await once(server.close(), 'close');
  t.same(heard, []);
});

t.test('a port that is not ours is named as such, and a closed one is only down', async (t) => {
  const web = createServer((socket) =>
    socket
      .resume()
      .on('error', () => {})
      .end('HTTP/1.1 400 Bad\r\n\r\n'),
  );
  const address = await serve(t, web);
  await t.rejects(Link.open(address, SECRET), { code: 'not-trailgate' });
  await once(web.close(), 'close');
  await t.rejects(Link.open(address, SECRET), { code: 'link-down', message: /ECONNREFUSED/ });
});

t.test('a caller must greet first, in a version that is known', async (t) => {
  const { address } = await listen(t, { status: () => t.fail('the handler was reached') });
  const { socket, ask } = await rawCaller(address);
  t.match(await ask({ id: 1, type: 'status', body: {} }), { fault: { code: 'wrong-peer' } });
  t.match(await ask({ id: 2, type: 'hello', body: { version: 2 } }), {
    fault: { problem: /link version 2/ },
  });
  socket.destroy();
});

t.test('junk ends its own connection and no other', async (t) => {
  const { address, troubles } = await listen(t);
  const { link } = await Link.open(address, SECRET);
  for (const junk of [Buffer.from('ffffffff', 'hex'), Buffer.from('00000002dcff', 'hex')]) {
    const { socket } = await rawCaller(address);
    socket
      .on('error', () => {})
      .resume()
      .write(junk);
    await once(socket, 'close');
  }
  t.match(troubles, [/4294967295 bytes is over/, /not MessagePack/]);
  t.match(await link.request('hello', { version: 1 }), { title: 'MANAGER' });
  link.close();
});

t.test('frames are found however the stream is cut', async (t) => {
  const messages = [{ a: 1 }, { blocks: [Buffer.alloc(300, 9)] }, {}];
  const stream = Buffer.concat(messages.map(encodeFrame).map(deflateFrame));
  for (const size of [1, 3, 7, 400]) {
    const decoder = new FrameDecoder();
    const found = [];
    for (let at = 0; at < stream.length; at += size) {
      found.push(...decoder.push(stream.subarray(at, at + size)));
    }
    t.same(found, messages);
  }
});

t.test('a compressed frame may not inflate beyond the limit of a plain one', async (t) => {
  const body = deflateRawSync(Buffer.alloc(64 * 1024 * 1024 + 1), { level: 1 });
  const length = Buffer.alloc(4);
  length.writeUInt32BE(2 ** 31 + body.length);
  t.throws(
    () => [...new FrameDecoder().push(Buffer.concat([length, body]))],
    /holds over 67108864/,
  );
});

t.test('a header that is garbled after the handshake only takes the link down', async (t) => {
  const { address } = await listen(t);
  let garbles = false;
  const relay = createServer((caller) => {
    const callee = connectPlainly(address);
    for (const end of [caller, callee]) t.teardown(() => void end.destroy());
    for (const end of [caller, callee]) end.on('error', () => {});
    caller.pipe(callee);
    // The second byte of a TLS record is the major number of its version.
    callee.on('data', (bytes) => caller.write(garbles ? bytes.fill(0, 1, 2) : bytes));
  });
  const { link } = await Link.open(await serve(t, relay), SECRET);
  garbles = true;
  await t.rejects(link.request('status', {}), { code: 'link-down', message: /ERR_SSL/ });
});
