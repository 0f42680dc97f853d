// Throw-away PostgreSQL servers, each on a loopback port and in a folder of its own.
import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, readdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { Connection, ConnectionLost, quoteName } from '@trailgate/postgres';
import { freePort, scratchFolder, until } from './programs.ts';

const DEBIAN = '/usr/lib/postgresql';

/** Where the server's programs are: on the PATH, or else in Debian's newest release. */
function findPrograms() {
  const releases = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => b - a) : [];
  const initdb = [
    ...process.env.PATH.split(delimiter),
    ...releases.map((release) => join(DEBIAN, release, 'bin')),
  ]
    .map((folder) => join(folder, 'initdb'))
    .find(existsSync);
  return initdb && dirname(realpathSync(initdb));
}

const programs = findPrograms();

/** Tap's options for a test that needs a server. In CI, to have none is a failure. */
export const NEEDS_POSTGRES = {
  skip: !programs && !process.env.CI && 'PostgreSQL is not installed: put initdb on the PATH',
};

/** The path of one of PostgreSQL's programs, such as pgbench. */
export function postgresProgram(name) {
  if (!programs) throw new Error('PostgreSQL is not installed: put initdb on the PATH');
  return join(programs, name);
}

/** PostgreSQL refuses to run as root. */
function serverAccount() {
  if (process.getuid() !== 0) return {};
  const id = (flag) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}

const SETTINGS = {
  listen_addresses: '127.0.0.1',
  unix_socket_directories: '',
  wal_level: 'logical',
  max_replication_slots: 50,
  max_wal_senders: 50,
  // What is written survives the end of the server, and no test cuts the host's power.
  fsync: 'off',
};

/** Only the superuser needs no password. */
const ACCESS = ['host all postgres 127.0.0.1/32 trust', 'host all all 127.0.0.1/32 scram-sha-256'];

export class TestDatabase {
  #connection;

  constructor(server, name) {
    this.server = server;
    this.name = name;
    this.url = this.urlFor('postgres');
  }

  urlFor(user) {
    return `postgresql://${user}@127.0.0.1:${this.server.port}/${this.name}`;
  }

  /** A session of the caller's own, which ends with the server at the latest. */
  async connect(options = {}) {
    const connection = await Connection.open(this, { application: 'test', ...options });
    this.server.connections.add(connection);
    return connection;
  }

  /** Runs SQL in a shared session, and gives the last statement's rows. Values come as text. */
  async query(sql, values = undefined) {
    if (!this.server.connections.has(this.#connection)) this.#connection = await this.connect();
    return this.#connection.query(sql, values);
  }

  /** The rows of a query, each as a list. */
  async rows(sql, values = undefined) {
    return (await this.query(sql, values)).map(Object.values);
  }

  /** The first value of a query's first row. */
  async value(sql, values = undefined) {
    return (await this.rows(sql, values))[0]?.[0];
  }
}

export class TestServer {
  connections = new Set();
  /** What the server has logged. */
  log = '';
  #databases = 0;
  #child;
  #exited;

  constructor(port, settings) {
    this.port = port;
    this.settings = { ...SETTINGS, ...settings };
    this.folder = scratchFolder();
    this.options = { ...serverAccount(), cwd: this.folder, env: { LC_ALL: 'C' } };
    this.admin = new TestDatabase(this, 'postgres');
  }

  /** A running server, which is removed when the test `t` ends. Starting one takes a second. */
  static async start(t, settings = {}) {
    const server = new TestServer(await freePort(), settings);
    const abandon = () => server.#child?.kill('SIGQUIT');
    process.on('exit', abandon);
    t.teardown(async () => {
      process.off('exit', abandon);
      await server.stop('immediate');
      rmSync(server.folder, { recursive: true, force: true });
    });
    await server.#initialise();
    await server.start();
    return server;
  }

  /** A new database, in which `sql` has run. */
  async database(sql = '') {
    const database = new TestDatabase(this, `db${++this.#databases}`);
    await this.admin.query(`CREATE DATABASE ${quoteName(database.name)}`);
    if (sql) await database.query(sql);
    return database;
  }

  /** Starts it again on the same port, with any `settings` changed. */
  async start(settings = {}) {
    const flags = Object.entries({ ...Object.assign(this.settings, settings), port: this.port });
    const args = ['-D', '.', ...flags.flatMap(([name, value]) => ['-c', `${name}=${value}`])];
    const stdio = ['ignore', 'ignore', 'pipe'];
    const child = (this.#child = spawn(postgresProgram('postgres'), args, {
      ...this.options,
      stdio,
    }));
    this.#exited = once(child, 'close');
    child.stderr.setEncoding('utf8').on('data', (text) => (this.log += text));
    await until('PostgreSQL takes connections', async () => {
      if (child.exitCode !== null) throw new Error(`PostgreSQL did not start:\n${this.log}`);
      try {
        return await this.admin.query('SELECT 1');
      } catch (error) {
        if (error instanceof ConnectionLost) return false;
        throw error;
      }
    });
  }

  /** `immediate` is a crash: the next start recovers from the log. */
  async stop(mode = 'fast') {
    for (const connection of this.connections) connection.destroy();
    this.connections.clear();
    this.#child?.kill({ fast: 'SIGINT', immediate: 'SIGQUIT' }[mode]);
    await this.#exited;
  }

  async restart(mode = 'fast', settings = {}) {
    await this.stop(mode);
    await this.start(settings);
  }

  async #initialise() {
    const { uid, gid } = this.options;
    if (uid !== undefined) chownSync(this.folder, uid, gid);
    const flags = ['-U', 'postgres', '-E', 'UTF8', '--locale=C', '--auth=trust', '--no-sync'];
    await promisify(execFile)(postgresProgram('initdb'), ['-D', '.', ...flags], this.options);
    writeFileSync(join(this.folder, 'pg_hba.conf'), ACCESS.join('\n'));
  }
}
