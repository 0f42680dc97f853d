// Prints how much disk two nodes take under steady load with purging on: node scripts/disk-use.js [MINUTES]
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

const MINUTES = Number(process.argv[2] ?? 10);
/** @type {Record<string, string>} */
const PORTS = { ny: '17809', la: '17810' };
const [ACCOUNTS, UPDATES_A_TICK, TICK_MS] = [1000, 50, 100];
const FILE = '$DATA01.BANK.ACCOUNT';
const DDL = `RECORD ACCOUNT. FILE IS "${FILE}" KEY-SEQUENCED AUDIT.
  02 ID PIC 9(9). 02 NOTE PIC X(991). KEY IS ID. END`;
const PARTS = ['db/files', 'db/trails', 'db/control', 'log', 'disk'];

const folder = mkdtempSync(join(tmpdir(), 'trailgate-disk-'));
/** @type {(program: string, args: string[]) => string[]} */
const argv = (program, args) => [join(import.meta.dirname, `../dist/${program}.js`), ...args];
/** @type {(program: string, args: string[], input?: string) => Buffer} */
const run = (program, args, input) =>
  execFileSync(process.execPath, argv(program, args), { cwd: folder, input, maxBuffer: Infinity });
/** @type {(home: string, ...commands: string[]) => Buffer} */
const ggsci = (home, ...commands) => run('ggsci', ['--home', home], commands.join('\n'));

/** @type {(home: string, groups: Record<string, string>, ...flags: string[]) => void} */
function create(home, groups, ...flags) {
  run('nsk', ['init', '--home', home, '--node', home, `--port=${PORTS[home]}`, ...flags]);
  run('nsk', ['ddl', '-', '--home', home, '--dict', '$DATA01.DICT', '--create'], DDL);
  run('nsk', ['tmfcom', '--home', home, '-c', 'ALTER AUDITTRAIL MAT, FILESIZE 4']);
  const volume = join(folder, home, 'disk/DATA01');
  appendFileSync(`${volume}/GGS/MGRPARM`, 'AUTOSTART *\nPURGEOLDEXTRACTS *\nCHECKMINUTES 0.25\n');
  mkdirSync(`${volume}/GGSPARM`, { recursive: true });
  for (const [name, text] of Object.entries(groups))
    writeFileSync(`${volume}/GGSPARM/${name}`, text);
}

/** @param {string} label */
function printSizes(label) {
  for (const home of Object.keys(PORTS)) {
    const sizes = execFileSync('du', ['-sk', ...PARTS], { cwd: join(folder, home) });
    console.log([label, home, ...(String(sizes).match(/^\d+/gm) ?? [])].join('\t'));
  }
}

async function load() {
  const application = spawn(process.execPath, argv('nsk', ['apply', '--home', 'ny']), {
    cwd: folder,
    stdio: ['pipe', 'inherit', 'inherit'],
  });
  const { stdin } = application;
  const startedAtMs = Date.now();
  let changes = 0;
  for (let minute = 1; minute <= MINUTES; minute++) {
    for (let tick = 0; tick < 60_000 / TICK_MS; tick++) {
      for (const last = changes + UPDATES_A_TICK; changes < last; changes++) {
        const [key, values] = [{ ID: changes % ACCOUNTS }, { NOTE: `${changes} `.repeat(90) }];
        const op =
          changes < ACCOUNTS ? { op: 'insert', values: key } : { op: 'update', key, values };
        stdin.write(`${JSON.stringify({ file: FILE, ...op })}\n`);
      }
      if (stdin.writableNeedDrain) await once(stdin, 'drain');
      await setTimeout(
        Math.max(0, startedAtMs + (changes / UPDATES_A_TICK) * TICK_MS - Date.now()),
      );
    }
    printSizes(`${minute}\t${changes}`);
  }
  stdin.end();
  await once(application, 'close');
}

const [LOCAL, REMOTE] = ['$DATA01.GGSDAT.ET', '$DATA01.GGSDAT.RT'];
const route = `RMTHOST 127.0.0.1, MGRPORT ${PORTS.la}\nRMTTRAIL ${REMOTE}`;
create('ny', {
  EXT: `EXTRACT EXT\nEXTTRAIL ${LOCAL}\nFILE ${FILE};`,
  PUMP: `EXTRACT PUMP\n${route}\nFILE ${FILE};`,
});
create('la', { REP: `REPLICAT REP\nMAP ${FILE}, TARGET ${FILE};` }, '--secret-file', 'ny/secret');
try {
  ggsci('la', `ADD REPLICAT REP, EXTTRAIL ${REMOTE}`, 'START MANAGER');
  ggsci(
    'ny',
    ...['ADD EXTRACT EXT', `ADD EXTTRAIL ${LOCAL}, EXTRACT EXT, MEGABYTES 4`],
    `ADD EXTRACT PUMP, EXTTRAILSOURCE ${LOCAL}`,
    ...[`ADD RMTTRAIL ${REMOTE}, EXTRACT PUMP, MEGABYTES 4`, 'START MANAGER'],
  );
  console.log(['minute', 'changes', 'node', ...PARTS.map((part) => `${part} KiB`)].join('\t'));
  await load();
  run('trailgate', ['wait', '--home', 'ny', '--home', 'la']);
  const source = run('nsk', ['dump', FILE, '--home', 'ny']);
  if (!source.equals(run('nsk', ['dump', FILE, '--home', 'la'])))
    throw new Error('the target differs from its source');
  console.log('The target equals its source.');
} finally {
  for (const home of Object.keys(PORTS)) ggsci(home, 'STOP ER *', 'STOP MANAGER !');
  rmSync(folder, { recursive: true });
}
