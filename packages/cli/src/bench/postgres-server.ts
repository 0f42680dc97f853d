import { execFile, execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { Fault } from '@trailgate/diagnostics';
import { Connection, ConnectionLost } from '@trailgate/postgres';
import { LOOPBACK } from '@trailgate/runtime';
import { freePort } from '../sandbox.ts';

const DEBIAN = '/usr/lib/postgresql';
const POLL_MS = 20;
const run = promisify(execFile);

export interface Server {
  readonly url: string;
  readonly pid: number;
  readonly connection: Connection;
  stop(): Promise<void>;
}

/** The PostgreSQL of this host. It starts throw-away servers, which are gone when the program is. */
export class Postgres {
  private readonly folder = mkdtempSync(join(tmpdir(), 'trailgate-'));
  private readonly password = randomUUID();
  private readonly options = { ...serverAccount(), cwd: this.folder, env: { LC_ALL: 'C' } };
  private readonly children = new Set<ChildProcess>();
  private template: Promise<string> | undefined;

  private constructor(private readonly programs: string) {
    const { uid, gid } = this.options;
    if (uid !== undefined && gid !== undefined) chownSync(this.folder, uid, gid);
    process.on('exit', () => {
      for (const child of this.children) child.kill('SIGQUIT');
      rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
    });
  }

  /** On the PATH, or else Debian's newest release. */
  static find(): Postgres | undefined {
    const releases = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => +b - +a) : [];
    const initdb = (process.env.PATH ?? '')
      .split(delimiter)
      .concat(releases.map((release) => join(DEBIAN, release, 'bin')))
      .map((folder) => join(folder, 'initdb'))
      .find(existsSync);
    return initdb ? new Postgres(dirname(realpathSync(initdb))) : undefined;
  }

  /** `PostgreSQL 15.8`. */
  get release(): string {
    const banner = execFileSync(join(this.programs, 'postgres'), ['-V'], { encoding: 'utf8' });
    return `PostgreSQL ${/\d[\w.]*/.exec(banner)?.[0]}`;
  }

  /** A new, empty server. It has the default settings, but for where it listens and `settings`. */
  async start(settings: Readonly<Record<string, string>> = {}): Promise<Server> {
    const port = await freePort();
    const data = join(this.folder, randomUUID());
    await run('cp', ['-a', await (this.template ??= this.initialise()), data]);
    const all = { ...settings, port, listen_addresses: LOOPBACK, unix_socket_directories: '' };
    const flags = Object.entries(all).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
    const child = spawn(join(this.programs, 'postgres'), ['-D', data, ...flags], {
      ...this.options,
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    this.children.add(child);
    const closed = once(child, 'close');
    let log = '';
    child.stderr.setEncoding('utf8').on('data', (text: string) => (log += text));

    const url = `postgresql://postgres:${this.password}@${LOOPBACK}:${port}/postgres`;
    while (child.exitCode === null && child.signalCode === null) {
      const connection = await connectIfUp(url);
      if (!connection) continue;
      const stop = async (): Promise<void> => {
        connection.destroy();
        child.kill('SIGQUIT');
        await closed;
        this.children.delete(child);
        rmSync(data, { recursive: true });
      };
      return { url, pid: child.pid ?? NaN, connection, stop };
    }
    throw new Fault('cannot-start', `PostgreSQL did not start:\n${log}`);
  }

  private async initialise(): Promise<string> {
    const [template, secret] = [join(this.folder, 'template'), join(this.folder, 'secret')];
    await writeFile(secret, this.password);
    const access = ['-U', 'postgres', '--auth=scram-sha-256', `--pwfile=${secret}`];
    const args = ['-D', template, '-E', 'UTF8', '--locale=C', '--no-sync', ...access];
    await run(join(this.programs, 'initdb'), args, this.options);
    return template;
  }
}

async function connectIfUp(url: string): Promise<Connection | undefined> {
  await setTimeout(POLL_MS);
  try {
    return await Connection.open({ url }, { application: 'trailgate bench' });
  } catch (error) {
    if (error instanceof ConnectionLost) return undefined;
    throw error;
  }
}

/** PostgreSQL refuses to run as root. */
function serverAccount(): { uid?: number; gid?: number } {
  if (process.getuid?.() !== 0) return {};
  const id = (flag: string): number => Number(execFileSync('id', [flag, 'nobody']));
  return { uid: id('-u'), gid: id('-g') };
}
