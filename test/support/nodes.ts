import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseFileName, parseNodeName } from '@trailgate/layouts';
import { createNode, isAlive, kill, Node } from '@trailgate/nsk-emulator';
import { ended, Runs } from '@trailgate/runtime';
import { freePort, run, scratchFolder, succeed } from './programs.ts';

export const ACCOUNT = '$DATA01.BANK.ACCOUNT';
export const LEDGER = '$DATA01.BANK.LEDGER';
export const TRAIL = '$DATA01.GGSDAT.RT';

export const BANK_DDL = `
RECORD ACCOUNT.
  FILE IS "${ACCOUNT}" KEY-SEQUENCED AUDIT.
  02 ID       PIC 9(9).
  02 BALANCE  PIC S9(13)V99.
  02 OWNER    PIC X(30).
  KEY IS ID.
END
RECORD LEDGER.
  FILE IS "${LEDGER}" KEY-SEQUENCED AUDIT.
  02 ID       PIC 9(9).
  02 NOTE     PIC X(991).
  KEY IS ID.
END
`;

/** A throw-away node, driven through the real programs. The test's end stops its processes. */
export class TestNode {
  static async create(t, name, { trusts = undefined, ddl = BANK_DDL } = {}) {
    const folder = scratchFolder();
    const home = join(folder, name.toLowerCase());
    const port = await freePort();
    await createNode(home, { name: parseNodeName(name), port, secret: trusts?.view.secret });
    const node = new TestNode(home, port);
    t.teardown(async () => {
      await node.killAll();
      await node.view.close();
      rmSync(folder, { recursive: true, force: true });
    });
    if (ddl) await node.nsk(['ddl', '-', '--dict', '$DATA01.DICT', '--create'], ddl);
    return node;
  }

  constructor(home, port) {
    this.home = home;
    this.port = port;
    /** The node, read-only, from inside the test's own process. */
    this.view = new Node(home);
  }

  nsk(args, input = '') {
    return succeed('nsk', [...args, '--home', this.home], { input });
  }

  tryNsk(args, input = '') {
    return run('nsk', [...args, '--home', this.home], { input });
  }

  /** Runs commands that must succeed, and gives what they print. */
  ggsci(...commands) {
    return succeed('ggsci', ['--home', this.home, ...commands.flatMap((each) => ['-c', each])]);
  }

  tryGgsci(...commands) {
    return run('ggsci', ['--home', this.home, ...commands.flatMap((each) => ['-c', each])]);
  }

  /** The `data` that one command gives with --json. */
  async info(command) {
    return JSON.parse(await succeed('ggsci', ['--home', this.home, '--json', '-c', command])).data;
  }

  apply(changes) {
    return this.nsk(['apply'], jsonLines(changes));
  }

  async dump(file) {
    const text = await this.nsk(['dump', file]);
    return text.split('\n').flatMap((line) => (line ? [JSON.parse(line)] : []));
  }

  path(name) {
    return this.view.textPath(parseFileName(name));
  }

  write(name, text) {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), text);
  }

  read(name) {
    return readFileSync(this.path(name), 'utf8');
  }

  report(group) {
    return this.read(`GGSRPT.${group}`);
  }

  get runs() {
    return new Runs(this.view.control);
  }

  /** The processes that are running, such as `MANAGER`, `EXTRACT EXT1` or `COLLECTOR`. */
  running(prefix = '') {
    const { runs } = this;
    return runs
      .all()
      .filter((each) => each.id.startsWith(prefix) && runs.active(each.id)?.status === 'RUNNING');
  }

  async killAll() {
    // Manager and its standby first, or they would restart each other and the rest.
    for (const kinds of [/MANAGER$/, /./]) {
      const alive = () =>
        this.runs.all().filter((run) => kinds.test(run.id) && isAlive(run.process));
      for (let doomed = alive(); doomed.length > 0; doomed = alive()) {
        for (const { process } of doomed) kill(process);
        for (const { process } of doomed) await ended(process, 10_000);
      }
    }
  }
}

/**
 * \NY and \LA with running Managers, and the groups EXT1 and REP1 added between them. `extract` and
 * `replicat` are their parameters after the heading; `start: false` leaves the groups stopped.
 */
export async function replicatingPair(
  t,
  {
    ddl = BANK_DDL,
    targetDdl = ddl,
    extract = 'FILE $DATA01.*.*;',
    replicat = 'MAP $DATA01.*.*, TARGET $DATA01.*.*;',
    megabytes = 30,
    start = true,
  } = {},
) {
  const ny = await TestNode.create(t, 'NY', { ddl });
  const la = await TestNode.create(t, 'LA', { ddl: targetDdl, trusts: ny });
  const route = `RMTHOST 127.0.0.1, MGRPORT ${la.port}\nRMTTRAIL ${TRAIL}`;
  ny.write('GGSPARM.EXT1', `EXTRACT EXT1\n${route}\n${extract}\n`);
  la.write('GGSPARM.REP1', `REPLICAT REP1\n${replicat}\n`);
  await la.ggsci(
    'START MANAGER',
    `ADD REPLICAT REP1, EXTTRAIL ${TRAIL}`,
    ...(start ? ['START REPLICAT REP1'] : []),
  );
  await ny.ggsci(
    'START MANAGER',
    'ADD EXTRACT EXT1, BEGIN NOW',
    `ADD RMTTRAIL ${TRAIL}, EXTRACT EXT1, MEGABYTES ${megabytes}`,
    ...(start ? ['START EXTRACT EXT1'] : []),
  );
  return { ny, la, delivered: () => delivered(ny, la), tryDelivered: () => tryDelivered(ny, la) };
}

const waitArguments = (nodes) => ['wait', ...nodes.flatMap(({ home }) => ['--home', home])];

export function delivered(...nodes) {
  return succeed('trailgate', waitArguments(nodes));
}

export function tryDelivered(...nodes) {
  return run('trailgate', waitArguments(nodes));
}

export function jsonLines(values) {
  return values.map((value) => `${JSON.stringify(value)}\n`).join('');
}

export const insert = (file, values, txn = undefined) => ({ op: 'insert', txn, file, values });
export const update = (file, key, values, txn = undefined) => ({
  op: 'update',
  txn,
  file,
  key,
  values,
});
export const remove = (file, key, txn = undefined) => ({ op: 'delete', txn, file, key });
export const transaction = (...changes) => [{ op: 'begin' }, ...changes, { op: 'commit' }];
