// Makes docs/console.png: the console of the demo's two nodes under a minute of purchases.
// Build first. It needs chromium on the PATH.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { launchChromium } from './chromium.js';

process.chdir(join(import.meta.dirname, '..'));
const TMPDIR = mkdtempSync(join(tmpdir(), 'trailgate-picture-'));

/**
 * @param {string} program
 * @param {string[]} args
 */
function run(program, ...args) {
  const env = { ...process.env, TMPDIR };
  return promisify(execFile)(process.execPath, [`dist/${program}.js`, ...args], { env });
}

/**
 * Gives what ends the purchases.
 * @param {string} home
 */
function purchase(home) {
  const args = ['dist/nsk.js', 'apply', '--home', home];
  const application = spawn(process.execPath, args, { stdio: ['pipe', 'ignore', 'inherit'] });
  let id = 1_000_000;
  const timer = setInterval(() => {
    const count = 24 + 8 * Math.sin(Date.now() / 4000);
    const changes = Array.from({ length: count }, () => {
      const key = { 'ACCT-ID': 1 + (++id % 200) };
      const values = { 'PURCHASE-ID': id, ...key, MERCHANT: 'Bakery', AMOUNT: '3.50' };
      return [
        { op: 'insert', file: '$DATA01.CARD.PURCHASE', values },
        { op: 'update', file: '$DATA01.CARD.ACCOUNT', key, values: { BALANCE: id % 1000 } },
      ];
    });
    const lines = [{ op: 'begin' }, ...changes.flat(), { op: 'commit' }];
    application.stdin.write(lines.map((line) => `${JSON.stringify(line)}\n`).join(''));
  }, 100);
  return async () => {
    clearInterval(timer);
    application.stdin.end();
    await once(application, 'exit');
  };
}

const browser = await launchChromium();
const { stdout } = await run('trailgate', 'demo', '--keep');
const folder = join(TMPDIR, ...readdirSync(TMPDIR));
const [ny, la] = [join(folder, 'ny'), join(folder, 'la')];
try {
  const stopPurchases = purchase(ny);
  await setTimeout(62_000);
  const page = await browser.newPage({
    viewport: { width: 1200, height: 800 },
    deviceScaleFactor: 1.25,
  });
  page.setDefaultTimeout(120_000);
  await page.goto(/http:\S+/.exec(stdout)?.[0] ?? '');
  await page.getByRole('row', { name: 'REPCARD' }).first().waitFor();
  // Down to the foot of the plots.
  const height = (await page.getByRole('table').boundingBox())?.y ?? 0;
  await page.screenshot({ path: 'docs/console.png', clip: { x: 0, y: 0, width: 1200, height } });
  await stopPurchases();
} finally {
  await browser.close();
  for (const home of [ny, la]) await run('trailgate', 'stop', '--home', home);
  rmSync(TMPDIR, { recursive: true });
}
