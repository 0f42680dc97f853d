// HTTPPORT and INFO CONSOLE: when there is a console, and who gets in.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { kill } from '@trailgate/nsk-emulator';
import t from 'tap';
import { urlIn, Visitor } from '../support/console.ts';
import { TestNode } from '../support/nodes.ts';
import { runAsPrinted } from '../support/pages.ts';
import { freePort, run, succeed, until } from '../support/programs.ts';

const ny = await TestNode.create(t, 'NY', { ddl: '' });
const configure = (...lines) => ny.write('GGS.MGRPARM', [`PORT ${ny.port}`, ...lines].join('\n'));
const consolePid = () =>
  Number([...ny.read('GGS.MGRRPT').matchAll(/console is process (\d+)/g)].at(-1)[1]);
const isServed = (visitor) =>
  visitor.get('/healthz').then(
    ({ status }) => status === 200,
    () => false,
  );
const [port, takenPort] = [await freePort(), await freePort()];
const squatter = createServer().listen(takenPort, '127.0.0.1');
await once(squatter, 'listening');
t.teardown(() => squatter.close());
let visitor;

t.test('a port that is taken fails the start, by name', async (t) => {
  configure(`HTTPPORT ${takenPort}`);
  const { code, stderr } = await ny.tryGgsci('START MANAGER');
  t.equal(code, 1);
  t.match(stderr, `HTTPPORT: cannot listen on 127.0.0.1:${takenPort}: the port is in use.`);
});

t.test('with no HTTPPORT there is no console, and INFO CONSOLE says how to get one', async (t) => {
  configure();
  const { stderr } = await ny.tryGgsci('START MANAGER', 'INFO CONSOLE');
  t.match(stderr, '\\NY serves no console. Add a line such as HTTPPORT');
  t.notMatch(ny.read('GGS.MGRRPT'), 'console is process');
});

t.test('REFRESH starts it on loopback, and all but /healthz needs the token', async (t) => {
  configure(`HTTPPORT ${port}`);
  visitor = new Visitor(urlIn(await ny.ggsci('REFRESH MANAGER', 'INFO CONSOLE')));
  t.equal(visitor.origin, `http://127.0.0.1:${port}`);
  t.match(await visitor.get('/healthz', { token: '' }), { status: 200, text: 'ok\n' });
  const nearly = visitor.token.replace(/.$/, (last) => (last === '0' ? '1' : '0'));
  for (const token of ['', nearly, 'SUPER.SUPER.', 'NO.BODY.', '.']) {
    for (const path of ['/', '/metrics', '/other']) {
      t.match(await visitor.get(path, { token }), { status: 401, text: /INFO CONSOLE/ });
    }
    t.equal((await visitor.tryCall({ kind: 'overview' }, undefined, { token })).status, 401);
  }
  t.equal((await visitor.get(`/metrics?token=${visitor.token}`, { token: '' })).status, 200);
  t.equal((await visitor.get('/other')).status, 404);
  const { headers } = await visitor.get(`/?token=${visitor.token}`, { token: '' });
  t.match(headers.get('content-security-policy'), /^default-src 'none'; script-src 'sha256-\S+';/);
});

t.test('connections that lie idle keep nobody out', async (t) => {
  const idle = Array.from({ length: 300 }, () => connect(port, '127.0.0.1').on('error', () => {}));
  t.teardown(() => idle.forEach((socket) => socket.destroy()));
  await Promise.all(idle.map((socket) => once(socket, 'connect')));
  t.equal((await visitor.get('/metrics')).status, 200);
});

t.test('a request from another origin is refused, token or not', async (t) => {
  const statusWith = async (headers) =>
    (await visitor.tryCall({ kind: 'counts' }, undefined, { headers })).status;
  t.equal(await statusWith({ origin: visitor.origin, 'sec-fetch-site': 'same-origin' }), 200);
  t.equal(await statusWith({ origin: `http://127.0.0.1:${takenPort}` }), 403);
  t.equal(await statusWith({ origin: 'null' }), 403);
  t.equal(await statusWith({ 'sec-fetch-site': 'same-site' }), 403);
  const from = (destination) => ({
    headers: { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': destination },
  });
  t.equal((await visitor.get('/', from('iframe'))).status, 403);
  t.equal((await visitor.get('/', from('document'))).status, 200, 'but a link may lead to it');
});

t.test('a call that makes no sense is refused, and harms nothing', async (t) => {
  for (const body of ['', '{', 'null', '{"call":{"kind":"kill"}}', `"${'x'.repeat(100_000)}"`]) {
    t.equal((await visitor.get('/call', { method: 'POST', body })).status, 400);
  }
  const refusalOf = async (call, node) => (await visitor.tryCall(call, node)).text;
  t.match(await refusalOf({ kind: 'stop', daemon: 'ER *' }), 'ER * does not exist on \\NY.');
  t.match(await refusalOf({ kind: 'stop', daemon: 'MANAGER' }), 'Manager serves the console');
  t.match(
    await refusalOf({ kind: 'records', trail: 'secret', direction: 'older' }),
    'nothing has been written to secret',
  );
  t.match(await refusalOf({ kind: 'counts' }, '\\LA'), 'has no address for \\LA');
  const page = await visitor.call({
    kind: 'report',
    daemon: 'MANAGER',
    file: '$DATA01.GGS.ENCKEYS',
  });
  t.equal(page.file, '$DATA01.GGS.MGRRPT');
});

t.test("a user gets no token but their own, and it ends with the user's key", async (t) => {
  t.match((await ny.tryGgsci('INFO CONSOLE, USER ops.alice')).stderr, 'OPS.ALICE has no key');
  const key = join(ny.home, 'alice.key');
  await succeed('trailgate', ['key', 'issue', 'OPS.ALICE', '--home', ny.home, '--out', key]);
  const { stdout, stderr } = await run('ggsci', [
    ...['--connect', `127.0.0.1:${ny.port}`, '--secret-file', key],
    ...['-c', 'INFO CONSOLE', '-c', 'INFO CONSOLE, USER SUPER.SUPER'],
  ]);
  t.match(stderr, 'OPS.ALICE cannot have the token of SUPER.SUPER');
  const alice = new Visitor(urlIn(stdout));
  t.equal((await ny.info('INFO CONSOLE, USER OPS.ALICE')).url, alice.url);
  t.equal((await alice.call({ kind: 'overview' })).user, 'OPS.ALICE');
  const renamed = alice.token.replace('OPS.ALICE', 'SUPER.SUPER');
  t.equal((await alice.get('/', { token: renamed })).status, 401);
  await succeed('trailgate', ['key', 'revoke', 'OPS.ALICE', '--home', ny.home]);
  t.equal((await alice.get('/')).status, 401);
});

t.test('a REFRESH to a port that is taken leaves the console where it was', async (t) => {
  configure(`HTTPPORT ${takenPort}`);
  const { stderr } = await ny.tryGgsci('REFRESH MANAGER');
  t.match(stderr, 'the port is in use');
  await until('it is back', () => isServed(visitor));
});

t.test(
  'a console that dies is replaced, and a standby serves it with the same token',
  async (t) => {
    configure(`HTTPPORT ${port}`, 'BACKUPCPU 1');
    await ny.ggsci('REFRESH MANAGER');
    const first = consolePid();
    process.kill(first, 'SIGKILL');
    await until('there is another', () => consolePid() !== first);
    t.match(ny.read('GGS.MGRRPT'), `The console, process ${first}, has died.`);

    await until('the standby waits', () => ny.running('BACKUP').length > 0);
    kill(ny.running('MANAGER')[0].process);
    await until('the standby has a console', () =>
      /Taking over[^]*console is/.test(ny.read('GGS.MGRRPT')),
    );
    t.equal((await visitor.get('/')).status, 200);
  },
);

t.test('ADDRESS moves it off the address of Manager, and it ends with Manager', async (t) => {
  configure(`HTTPPORT ${port}, ADDRESS localhost`);
  const moved = new Visitor(urlIn(await ny.ggsci('REFRESH MANAGER', 'INFO CONSOLE')));
  t.equal(moved.origin, `http://localhost:${port}`);
  t.ok(await isServed(moved));
  await ny.ggsci('STOP MANAGER !');
  t.notOk(await isServed(moved));
});

t.test('the page on the console runs as printed', (t) =>
  runAsPrinted(t, 'docs/console.md', ['ny'], { ports: { 7880: port } }),
);
