// Docker is not needed: each service of docker-compose.yml runs here as a plain process.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { isAlive, kill } from '@trailgate/nsk-emulator';
import t from 'tap';
import { parse } from 'yaml';
import { ACCOUNT, delivered, TestNode } from '../support/nodes.ts';
import { NEEDS_POSTGRES, TestDatabase, TestServer } from '../support/postgres.ts';
import { freePort, run, scratchFolder, succeed, until } from '../support/programs.ts';

const TRANSFER = '$DATA01.BANK.TRANSFER';
const { services } = parse(readFileSync('docker-compose.yml', 'utf8'), { merge: true });
const IMAGE_HOME = /TRAILGATE_HOME=(\S+)/.exec(readFileSync('Dockerfile', 'utf8'))[1];
const HOST_ENV = process.env;

const folder = scratchFolder();
const children = [];
const homes = ['source', 'target', 'warehouse', 'cluster/ny', 'cluster/la'];
const nodeAt = (home) => new TestNode(join(folder, home));
t.teardown(async () => {
  for (const child of children) child.kill('SIGKILL');
  for (const home of homes)
    if (existsSync(join(folder, home, 'node.json'))) await nodeAt(home).killAll();
  rmSync(folder, { recursive: true });
});

const ports = { source: await freePort(), target: await freePort(), warehouse: await freePort() };

/** A service's environment, with its volumes as folders, and each service on a loopback port. */
function environmentOf(name) {
  const { environment = {}, volumes } = services[name];
  const mounts = volumes.map((volume) => volume.split(':'));
  const here = (variable, value) => {
    const [volume, path] = mounts.find(([, path]) => value.startsWith(path)) ?? [];
    if (volume) return join(folder, volume, value.slice(path.length));
    if (variable === 'LISTEN' || variable.endsWith('_HOST')) return '127.0.0.1';
    if (variable === 'PORT') return ports[name];
    if (variable === 'TARGET_PORT')
      return value === services.target.environment.PORT && ports[environment.TARGET_HOST];
    return value.replace(/(\w+):\d+/, (_, service) => `127.0.0.1:${ports[service]}`);
  };
  const home = mounts.some(([, path]) => path === IMAGE_HOME) && { TRAILGATE_HOME: IMAGE_HOME };
  const variables = Object.entries({ ...home, ...environment });
  return {
    ...HOST_ENV,
    PATH: `${resolve('node_modules/.bin')}:${process.env.PATH}`,
    ...Object.fromEntries(variables.map(([variable, value]) => [variable, here(variable, value)])),
  };
}

function launch([program, ...args], env) {
  const child = spawn(program, args, { env });
  children.push(child);
  const service = { child, output: '' };
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (text) => (service.output += text));
  service.exited = once(child, 'exit').then(([code]) => code);
  service.stop = () => (child.kill(), service.exited);
  return service;
}

const isHealthy = async (name) =>
  (await launch(services[name].healthcheck.test.slice(1), environmentOf(name)).exited) === 0;

async function up(name) {
  const service = launch(services[name].command, environmentOf(name));
  if (!services[name].healthcheck) return service;
  await until(`${name} is healthy`, () => {
    if (service.child.exitCode !== null) throw new Error(`${name} has ended:\n${service.output}`);
    return /is running as/.test(service.output) && isHealthy(name);
  });
  return service;
}

const centsIn = (accounts) =>
  accounts.reduce((sum, { BALANCE }) => sum + Number(BALANCE.replace('.', '')), 0);
const alive = (node) => node.runs.all().filter(({ process }) => isAlive(process));

async function work(count, target) {
  const before = (await target.dump(TRANSFER)).length;
  const workload = await up('workload');
  await until(
    'transfers arrive',
    async () => (await target.dump(TRANSFER)).length >= before + count,
  );
  return workload;
}

async function assertSame(t, source, target) {
  await delivered(source, target);
  for (const file of [ACCOUNT, TRANSFER]) t.same(await target.dump(file), await source.dump(file));
  t.equal(centsIn(await target.dump(ACCOUNT)), 100_000_00);
}

t.test('the services replicate, stop cleanly, and go on after a stop or a kill', async (t) => {
  t.equal(await (await up('prepare')).exited, 0);
  const secret = readFileSync(join(folder, 'secret/secret'), 'utf8');
  t.equal(statSync(join(folder, 'secret/secret')).mode & 0o777, 0o600);
  // As a first start leaves it that was cut short.
  mkdirSync(join(folder, 'target/db'), { recursive: true });
  writeFileSync(join(folder, 'target/unfinished'), '');
  let [target, source] = await Promise.all([up('target'), up('source')]);
  const [ny, la] = [nodeAt('source'), nodeAt('target')];
  let workload = await work(5, la);

  t.equal(await target.stop(), 0);
  t.same(alive(la), [], 'not even the Collector is left');
  t.match(la.report('REPBANK'), 'REPLICAT REPBANK stopped');
  t.notOk(await isHealthy('target'));

  for (const { child } of [workload, source]) child.kill('SIGKILL');
  await ny.killAll();
  la.write('GGSPARM.REPBANK', `${la.read('GGSPARM.REPBANK')}-- an operator's own\n`);
  t.equal(await (await up('prepare')).exited, 0);
  [target, source] = await Promise.all([up('target'), up('source')]);
  workload = await work(5, la);
  t.equal(await workload.stop(), 0);
  await assertSame(t, ny, la);
  t.equal(readFileSync(join(folder, 'secret/secret'), 'utf8'), secret);
  t.match(la.read('GGSPARM.REPBANK'), "an operator's own");
  const args = [
    '--connect',
    `127.0.0.1:${ports.source}`,
    '--secret-file',
    join(folder, 'secret/secret'),
  ];
  t.match(
    await succeed('ggsci', [...args, '-c', 'SYSTEM \\LA', '-c', 'INFO ALL']),
    /RUNNING +REPBANK/,
  );

  await t.test(
    'the profile postgres loads and follows, though it comes late',
    NEEDS_POSTGRES,
    async (t) => {
      const server = await TestServer.start(t);
      const { POSTGRES_USER, POSTGRES_DB, POSTGRES_PASSWORD_FILE } = environmentOf('postgres');
      const password = readFileSync(POSTGRES_PASSWORD_FILE, 'utf8').trim();
      await server.admin.query(`CREATE ROLE ${POSTGRES_USER} LOGIN PASSWORD '${password}'`);
      await server.admin.query(`CREATE DATABASE ${POSTGRES_DB} OWNER ${POSTGRES_USER}`);
      const database = new TestDatabase(server, POSTGRES_DB);
      await database.query(
        `SET ROLE ${POSTGRES_USER}; ${readFileSync(join(folder, 'postgres-setup/tables.sql'), 'utf8')}`,
      );
      ports.postgres = server.port;

      const warehouse = await up('warehouse');
      t.equal(await (await work(5, la)).stop(), 0);
      await delivered(ny, nodeAt('warehouse'));
      t.same(
        await database.rows('SELECT sum(balance), (SELECT count(*) FROM transfer) FROM account'),
        [['100000.00', String((await ny.dump(TRANSFER)).length)]],
      );
      t.notMatch(nodeAt('warehouse').read('GGSPARM.REPPG') + warehouse.output, password);
      t.equal(await warehouse.stop(), 0);
    },
  );

  la.write('GGSPARM.REPBANK', 'REPLICAT REPBANK\nNONSENSE\n');
  await la.tryGgsci('STOP REPLICAT REPBANK', 'START REPLICAT REPBANK');
  t.match(await run('trailgate', ['health', '--home', la.home]), {
    code: 1,
    stderr: /REPBANK has abended.*NONSENSE/,
  });
  kill(la.runs.get('MANAGER').process);
  t.not(await target.exited, 0, 'without its Manager a node ends, to be restarted');
  t.equal(await source.stop(), 0);
  t.same([...alive(ny), ...alive(la)], []);
});

t.test('the scripts bring a cluster up and down, and run each process by itself', async (t) => {
  const env = { ...HOST_ENV, SOURCE_PORT: await freePort(), TARGET_PORT: await freePort() };
  const script = async (name, ...args) =>
    (await promisify(execFile)(resolve(`scripts/${name}.sh`), args, { env, cwd: folder })).stdout;
  await script('cluster-up');
  const [ny, la] = [nodeAt('cluster/ny'), nodeAt('cluster/la')];
  t.match(await script('start-ggsci', 'cluster/la', '-c', 'INFO ALL'), /RUNNING +REPBANK/);
  await script('cluster-down');
  t.same([...alive(ny), ...alive(la)], []);

  const port = await freePort();
  ny.write('GGSPARM.EXTLA', ny.read('GGSPARM.EXTLA').replace(/MGRPORT \d+/, `PORT ${port}`));
  for (const node of [ny, la])
    node.write('GGS.MGRPARM', node.read('GGS.MGRPARM').replace(/AUTOSTART.*/, ''));
  const processes = [
    ['workload', ny.home],
    ['extract', ny.home, 'EXTLA'],
    ['collector', la.home, '-p', port],
    ['replicat', la.home, 'REPBANK'],
    ['manager', la.home],
  ].map(([name, ...args]) => launch([`scripts/start-${name}.sh`, ...args], env));
  await until(
    'transfers arrive',
    async () => la.running().length === 3 && (await la.dump(TRANSFER)).length > 0,
  );
  t.equal(await processes.shift().stop(), 0);
  await assertSame(t, ny, la);
  t.same(await Promise.all(processes.map((each) => each.stop())), [0, 0, 0, 0]);
  await t.rejects(script('start-extract', 'cluster/ny'), { code: 2, stderr: /NODE-FOLDER GROUP/ });
});
