// Credentials and TLS.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { nkeys } from '@nats-io/transport-node';
import { parseStreamUrl } from '@trailgate/params';
import t from 'tap';
import { NEEDS_NATS } from '../support/nats.ts';
import { TRAIL } from '../support/nodes.ts';
import { scratchFolder } from '../support/programs.ts';
import { open } from '../support/rig.ts';
import { StreamRig } from '../support/stream-rig.ts';

const FILES = 'FILE $DATA01.SRC.*;';
const REFUSED = /cannot connect to NATS at 127.0.0.1:\d+: .*Authorization Violation/;
const UNLISTED = /only for the servers of NATS_URL, which lacks 127.0.0.1:\d+/;
const folder = scratchFolder();
t.teardown(() => rmSync(folder, { recursive: true }));

function file(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

async function withEnvironment(variables, work) {
  Object.assign(process.env, variables);
  try {
    return await work();
  } finally {
    for (const name of Object.keys(variables)) delete process.env[name];
  }
}

/** An operator with one account, as `nsc` would make them, and the credentials file of a user. */
function operatorMode() {
  const [operator, account, user] = [
    nkeys.createOperator(),
    nkeys.createAccount(),
    nkeys.createUser(),
  ];
  const system = nkeys.createAccount();
  const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
  const jwt = (issuer, subject, nats) => {
    const claims = {
      iss: issuer.getPublicKey(),
      sub: subject.getPublicKey(),
      nats: { version: 2, ...nats },
    };
    const signed = `${encode({ typ: 'JWT', alg: 'ed25519-nkey' })}.${encode(claims)}`;
    return `${signed}.${Buffer.from(issuer.sign(Buffer.from(signed))).toString('base64url')}`;
  };
  const unlimited = { subs: -1, data: -1, payload: -1 };
  const limits = { ...unlimited, conn: -1, disk_storage: -1, streams: -1, consumer: -1 };
  const settings = `operator: ${file('operator', jwt(operator, operator, { type: 'operator' }))}
    system_account: ${system.getPublicKey()}
    resolver: MEMORY
    resolver_preload: {
      ${system.getPublicKey()}: "${jwt(operator, system, { type: 'account' })}"
      ${account.getPublicKey()}: "${jwt(operator, account, { type: 'account', limits })}"
    }`;
  const block = (name, text) => `-----BEGIN ${name}-----\n${text}\n------END ${name}------\n\n`;
  const creds =
    block('NATS USER JWT', jwt(account, user, { type: 'user', ...unlimited })) +
    block('USER NKEY SEED', Buffer.from(user.getSeed()));
  return [settings, { NATS_CREDS: file('user.creds', creds) }];
}

const pair = nkeys.createUser();
const WAYS = {
  'a password': [
    'authorization { user: ann, password: "s3 cr@t" }',
    { NATS_USER: 'ann', NATS_PASSWORD: 's3 cr@t' },
  ],
  'a token': ['authorization { token: t0ken }', { NATS_TOKEN: 't0ken' }],
  'an NKey': [
    `authorization { users: [{ nkey: ${pair.getPublicKey()} }] }`,
    { NATS_NKEY: file('user.nk', `${Buffer.from(pair.getSeed())}\n`) },
  ],
  'a credentials file': operatorMode(),
};

for (const [way, [settings, variables]] of Object.entries(WAYS)) {
  t.test(`${way} comes from the environment, and START fails without it`, NEEDS_NATS, async (t) => {
    const rig = await StreamRig.create(t, { settings });
    await t.rejects(rig.start('extract'), REFUSED);
    await t.rejects(rig.start('replicat'), REFUSED);
    const stray = { ...variables, NATS_URL: 'nats://127.0.0.1:1' };
    await t.rejects(
      withEnvironment(stray, () => rig.start('extract')),
      UNLISTED,
    );
    await withEnvironment({ ...variables, NATS_URL: rig.url }, () => rig.deliver(open(1)));
    t.same(rig.rows(), ['1,0.00,']);
  });
}

for (const [way, secret] of [
  ['a password', 'ann:s3%20cr%40t'],
  ['a token', 't0ken'],
]) {
  t.test(`${way} may stand in the URL, and shows nowhere`, NEEDS_NATS, async (t) => {
    const rig = await StreamRig.create(t, { settings: WAYS[way][0], replicat: false });
    rig.url = rig.url.replace('//', `//${secret}@`);
    rig.setExtract(FILES);
    await rig.addReplicat('REP');
    await rig.deliver(open(1));
    t.same(rig.rows(), ['1,0.00,']);
    const shown = [rig.read('GGSRPT.EXT'), rig.report, await rig.say('INFO ER *, DETAIL, SHOWCH')];
    t.match(shown[0], /RMTHOST nats:.*\*@127/);
    t.notMatch(shown.join(), /s3%20|s3 cr|t0ken/);
  });
}

t.test("no command sends the environment's credentials elsewhere", NEEDS_NATS, async (t) => {
  const rig = await StreamRig.create(t, { replicat: false });
  const home = `127.0.0.1:${rig.server.port}`;
  let added = 0;
  const addTo = (url, NATS_URL) =>
    withEnvironment({ NATS_TOKEN: 't0ken', NATS_URL }, () =>
      rig.say(`ADD REPLICAT R${++added}, EXTTRAIL ${TRAIL}, STREAM ${url}`),
    );
  t.match(await addTo(rig.url, ''), UNLISTED);
  t.match(await addTo(`${rig.url},127.0.0.1:1`, home), UNLISTED);
  t.match(await addTo(rig.url, `tls://${home}`), /cannot connect to NATS .*tls/);
  t.match(await addTo(rig.url, 'ws://a'), /not well formed/);
  t.match(await addTo(rig.url, `127.0.0.1:1, ${home}`), /added.$/);
});

t.test('a user is told what it lacks permission for', NEEDS_NATS, async (t) => {
  const user = '{ user: ann, password: p, permissions: { publish: "$JS.API.>" } }';
  const rig = await StreamRig.create(t, { settings: `authorization { users: [${user}] }` });
  await t.rejects(
    withEnvironment({ NATS_USER: 'ann', NATS_PASSWORD: 'p', NATS_URL: rig.url }, () =>
      rig.start('extract'),
    ),
    /does not let this user make requests to trailgate.DATA01_GGSDAT_RT.log/,
  );
});

t.test("TLS checks the server's certificate, and shows the client's", NEEDS_NATS, async (t) => {
  const certify = (name, address) => {
    const [cert, key] = [join(folder, `${name}.pem`), join(folder, `${name}.key`)];
    const kind = '-x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2'.split(' ');
    const subject = ['-subj', `/CN=${name}`, '-addext', `subjectAltName=IP:${address}`];
    execFileSync('openssl', ['req', ...kind, ...subject, '-out', cert, '-keyout', key], {
      stdio: 'pipe',
    });
    return { cert, key };
  };
  const [server, client] = [certify('server', '127.0.0.1'), certify('client', '127.0.0.9')];
  const tls = ({ cert, key }) =>
    `tls { cert_file: "${cert}", key_file: "${key}", ca_file: "${client.cert}", verify: true, timeout: 60 }`;
  const identity = { NATS_CERT: client.cert, NATS_KEY: client.key };
  const start = (rig, variables) => withEnvironment(variables, () => rig.start('extract'));

  const rig = await StreamRig.create(t, { settings: tls(server) });
  await t.rejects(start(rig, identity), /self.signed certificate/);
  await t.rejects(start(rig, { NATS_CA: server.cert }), /cannot connect to NATS .*certificate/);
  await t.rejects(start(rig, { NATS_CA: 'none' }), /cannot read the file that NATS_CA names/);
  await withEnvironment({ ...identity, NATS_CA: server.cert }, () => rig.deliver(open(1)));
  t.same(rig.rows(), ['1,0.00,']);

  const misnamed = await StreamRig.create(t, { settings: tls(client) });
  await t.rejects(start(misnamed, { ...identity, NATS_CA: client.cert }), /does not match/);

  const plain = await StreamRig.create(t);
  plain.url = plain.url.replace('nats:', 'tls:');
  plain.setExtract(FILES);
  await t.rejects(plain.start('extract'), /cannot connect to NATS .*tls/);
});

t.test('a URL lists servers as NATS does', async (t) => {
  t.same(parseStreamUrl('nats://u:p%2C@a,tls://b:1,[::1]:2'), {
    servers: [
      { host: 'a', port: 4222 },
      { host: 'b', port: 1 },
      { host: '::1', port: 2 },
    ],
    isTls: true,
    user: 'u',
    password: 'p,',
  });
  for (const text of ['a:1', 'nats://', 'nats://a:99999', 'nats://a:1,', 'nats://u:%@a']) {
    t.throws(() => parseStreamUrl(text), /is not well formed/);
  }
});

t.test("no program holds NATS's client, which it loads when it first connects", async (t) => {
  const isClient = (name) => readFileSync(`dist/${name}`, 'latin1').includes('NatsConnectionImpl');
  t.ok(isClient('nats-driver.js'));
  for (const name of ['gg-extract', 'gg-replicat', 'ggsci', 'logdump', 'trailgate']) {
    t.notOk(isClient(`${name}.bundle`), name);
  }
});
