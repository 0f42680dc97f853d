// Makes test/fixtures/node-vN.tar.gz and node-vN.backup with the programs in dist/.
//
// Run it once, when a release raises the node's layout to N. A fixture is never made again: it stands
// for the nodes that users have, and test/upgrade.test.ts holds every later release to it.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, existsSync, mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { hostname, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';

const ROOT = resolve(import.meta.dirname, '..');
const FIELDS = '02 ID PIC 9(4). 02 BALANCE PIC S9(7)V99 COMP-3. 02 OWNER PIC X(8).';
const DDL = ['SRC', 'DST']
  .flatMap((side) => [
    `RECORD ${side}-ACCT. FILE IS "$DATA01.${side}.ACCT" KEY-SEQUENCED AUDIT.`,
    `${FIELDS} KEY IS ID. KEY "OW" IS OWNER. END`,
    `RECORD ${side}-TILL. FILE IS "$DATA01.${side}.TILL" ENTRY-SEQUENCED. ${FIELDS} END`,
  ])
  .join('\n');
const SQL = ['SRC', 'DST']
  .map(
    (side) =>
      `CREATE TABLE $DATA01.${side}.RATE (ID INTEGER NOT NULL, NOTE VARCHAR(9), PRIMARY KEY (ID));`,
  )
  .join('\n');
const MAP = 'MAP $DATA01.SRC.*, TARGET $DATA01.DST.*;';
const PARAMETERS = {
  EXT: `EXTRACT EXT\nENCRYPTTRAIL\nEXTTRAIL $DATA01.GGSDAT.RT\nFILE $DATA01.SRC.*;`,
  TEXT: 'EXTRACT TEXT\nFORMATASCII\nEXTFILE $DATA01.OUT.ACCT\nFILE $DATA01.SRC.ACCT;',
  REP: `REPLICAT REP\nDECRYPTTRAIL\n${MAP}`,
  LOGREP: `REPLICAT LOGREP\n${MAP}`,
  LOGPARM: 'LOG $DATA01.GLOGGGL.AA, MEGABYTES 1\nFILE $DATA01.SRC.TILL',
};
/** The header of a trail's file names the host that wrote it, and a process is known by its boot. */
const NO_HOST = `const os = require('node:os');
for (const fact of ['hostname', 'release', 'version']) os[fact] = () => 'fixture';
const fs = require('node:fs');
const { readFileSync } = fs;
fs.readFileSync = (path, how) => (String(path).endsWith('/boot_id') ? 'fixture' : readFileSync(path, how));`;

const scratch = mkdtempSync(join(tmpdir(), 'fixture-'));
const home = join(scratch, 'ny');
const env = { ...process.env, TRAILGATE_HOME: home, NODE_OPTIONS: `-r ${scratch}/no-host.cjs` };

/** @type {(program: string, args: string[], input?: string) => unknown} */
const run = (program, args, input = '') =>
  execFileSync(process.execPath, [join(ROOT, 'dist', `${program}.js`), ...args], {
    env,
    input,
    cwd: scratch,
  });
/** @type {(...commands: string[]) => unknown} */
const ggsci = (...commands) => run('ggsci', [], `${commands.join('\n')}\n`);
/** @type {(...changes: object[]) => string} */
const lines = (...changes) => changes.map((change) => `${JSON.stringify(change)}\n`).join('');
/** @type {(file: string, values: object) => object} */
const insert = (file, values) => ({ op: 'insert', file: `$DATA01.SRC.${file}`, values });

/** @param {number} ID */
function work(ID) {
  const values = { ID, BALANCE: `-${ID}.50`, OWNER: `OWNER${ID}` };
  const update = {
    op: 'update',
    file: '$DATA01.SRC.ACCT',
    key: { ID: 1 },
    values: { BALANCE: ID },
  };
  const audited = [insert('ACCT', values), update, insert('RATE', { ID, NOTE: `rate ${ID}` })];
  const changes = lines({ op: 'begin' }, ...audited, { op: 'commit' }, insert('TILL', values));
  run('nsk', ['apply', '--program', '$DATA01.APP.PAY'], changes);
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = /** @type {import('node:net').AddressInfo} */ (server.address());
  await once(server.close(), 'close');
  return port;
}

/** Leaves work at each stage: 1 on the targets, 2 in the trails, 3 in the audit and Logger's queue. */
async function makeNode() {
  writeFileSync(join(scratch, 'no-host.cjs'), NO_HOST);
  writeFileSync(join(scratch, 'secret'), 'no secret: this node is a test fixture\n');
  run('nsk', ['init', '--node', 'NY', '--port', `${await freePort()}`, '--secret-file', 'secret']);
  run('nsk', ['ddl', '-', '--dict', '$DATA01.DICT', '--create'], DDL);
  run('nsk', ['sqlci'], SQL);
  run('nsk', ['tmfcom', '-c', 'ALTER AUDITTRAIL MAT, AUDITDUMP ON']);
  for (const [name, text] of Object.entries(PARAMETERS)) {
    writeFileSync(join(home, 'disk/DATA01/GGSPARM', name), `${text}\n`);
  }
  try {
    ggsci(
      ...['START MANAGER', 'ADD LOGGER', 'START LOGGER', 'BIND PROGRAMS', '$DATA01.APP.PAY', 'GO'],
      ...['ADD EXTRACT EXT', 'ADD EXTTRAIL $DATA01.GGSDAT.RT, EXTRACT EXT', 'ADD EXTRACT TEXT'],
      'ADD REPLICAT REP, EXTTRAIL $DATA01.GGSDAT.RT',
      'ADD REPLICAT LOGREP, LOGTRAIL $DATA01.GLOGGGL.AA',
      'START ER *',
    );
    work(1);
    run('trailgate', ['wait']);
    ggsci('STOP REPLICAT *', 'SEND EXTRACT EXT, ROLLOVER');
    work(2);
    run('trailgate', ['wait']);
  } finally {
    ggsci('STOP ER *', 'STOP LOGGER !', 'STOP MANAGER !');
  }
  work(3);
  run('nsk', ['tmfcom'], 'NEXT AUDITTRAIL MAT\nPURGE AUDITTRAIL MAT !\n');
}

/** It has committed account 4, and dies with account 9 in an open transaction. */
async function killAnApplication() {
  const child = spawn(process.execPath, [join(ROOT, 'dist/nsk.js'), 'apply', '--ack'], { env });
  const open = [{ op: 'begin' }, insert('ACCT', { ID: 9 })].map((each) => ({ ...each, txn: 'a' }));
  child.stdin.write(lines(...open, insert('ACCT', { ID: 4, OWNER: 'OWNER4' })));
  await once(child.stdout, 'data');
  child.kill('SIGKILL');
  await once(child, 'close');
}

/** Through a backup, which leaves the stores' freed pages behind. */
function pack() {
  const { version } = /** @type {{ version: number }} */ (
    JSON.parse(readFileSync(join(home, 'node.json'), 'utf8'))
  );
  const stem = join(ROOT, `test/fixtures/node-v${version}`);
  if (existsSync(`${stem}.backup`)) throw new Error(`${stem}.backup exists already`);
  writeFileSync(join(home, 'disk/DATA01/GGS/MGRPARM'), 'PORT 7809\n');
  for (const folder of ['log', 'disk/DATA01/GGSRPT']) {
    for (const name of readdirSync(join(home, folder))) rmSync(join(home, folder, name));
  }
  rmSync(join(home, 'disk/DATA01/GGS/MGRRPT'));
  run('nsk', ['backup', 'backup']);
  const contents = gunzipSync(readFileSync(join(scratch, 'backup')));
  for (const fact of [scratch, ROOT, process.execPath, `"${hostname()}"`]) {
    if (contents.includes(fact)) throw new Error(`the node holds ${fact}`);
  }
  run('nsk', ['restore', 'backup', '--home', 'node']);
  const anonymous = ['--owner=0', '--group=0', '--numeric-owner', '--exclude=*lock*'];
  execFileSync('tar', ['-czf', `${stem}.tar.gz`, ...anonymous, '-C', join(scratch, 'node'), '.']);
  copyFileSync(join(scratch, 'backup'), `${stem}.backup`);
}

try {
  await makeNode();
  await killAnApplication();
  pack();
} finally {
  rmSync(scratch, { recursive: true });
}
