// The console of two real nodes: in Chromium, through its calls, and as Prometheus sees it.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { kill } from '@trailgate/nsk-emulator';
import t from 'tap';
import { CHROMIUM, findOnPath, launchChromium, NO_CHROMIUM } from '../../scripts/chromium.js';
import { openConsole, urlIn, Visitor } from '../support/console.ts';
import { ACCOUNT, insert, LEDGER, remove, replicatingPair, TRAIL } from '../support/nodes.ts';
import { run, succeed, until } from '../support/programs.ts';

const NEEDS_CHROMIUM = { skip: !CHROMIUM && !process.env.CI && NO_CHROMIUM };
const NEEDS_PROMTOOL = {
  skip: !findOnPath('promtool') && !process.env.CI && 'promtool is not on the PATH',
};
const MARKUP = '<img src=x onerror=alert(1)>';
const REP1 = 'REPLICAT REP1';

const { ny, la, delivered } = await replicatingPair(t, {
  replicat: `MAP ${LEDGER}, TARGET ${LEDGER}, REPERROR (10, DISCARD);
    MAP ${ACCOUNT}, TARGET ${ACCOUNT};`,
});
// No retry may come between an abend and the test's own start.
la.write('GGS.MGRPARM', `PORT ${la.port}\nAUTORESTART ER *, WAITMINUTES 60\n`);
const [visitor, far] = await Promise.all([openConsole(ny, la), openConsole(la)]);
await la.apply([insert(LEDGER, { ID: 1 }), insert(ACCOUNT, { ID: 99 })]);
await ny.apply([
  insert(LEDGER, { ID: 1, NOTE: MARKUP }),
  ...Array.from({ length: 60 }, (_, index) =>
    insert(ACCOUNT, { ID: index + 1, OWNER: `N${index + 1}.` }),
  ),
]);
await delivered();

const metric = (text, name) =>
  text
    .split('\n')
    .filter((line) => line.startsWith(`trailgate_${name}`))
    .map((line) => Number(line.split(' ').at(-1)));

t.test('the page, in a browser', NEEDS_CHROMIUM, async (t) => {
  const browser = await launchChromium();
  t.teardown(() => browser.close());
  const page = await browser.newPage({ reducedMotion: 'reduce' });
  page.setDefaultTimeout(90_000);
  const [mishaps, origins] = [[], new Set()];
  page.on('pageerror', (error) => mishaps.push(error.message));
  page.on('console', (message) => mishaps.push(message.text()));
  page.on('request', (request) => origins.add(new URL(request.url()).origin));
  await page.goto(visitor.url);
  const link = (name) => page.getByRole('link', { name });
  const region = (name) => page.getByRole('region', { name, exact: true });
  const shows = (place, text) => place.getByText(text).first().waitFor();

  await t.test('it draws the flow of both nodes in order, with plots and counts', async (t) => {
    await link('REP1 Running').waitFor();
    const boxes = await page
      .locator('.box')
      .evaluateAll((all) =>
        all.map((box) => [box.getBoundingClientRect().x, box.querySelector('strong').textContent]),
      );
    t.same(
      boxes.sort(([a], [b]) => a - b).map(([, name]) => name),
      ['TMF audit', 'EXT1', TRAIL, 'REP1', 'Files and tables'],
    );
    t.equal(await page.locator('.arrows .running').count(), 4);
    await page.getByRole('row', { name: `REP1 \\NY.${ACCOUNT} ${ACCOUNT} 60 0 0 0` }).waitFor();
    await page.getByRole('row', { name: `REP1 \\NY.${LEDGER} ${LEDGER} 0 0 0 1` }).waitFor();
    for (const plot of await page.getByRole('figure').all()) {
      await until('both have a curve', async () => (await plot.locator('.curve').count()) >= 2);
    }
  });

  await t.test('an abend shows its reason, remedy and record at one click', async (t) => {
    await ny.apply([insert(ACCOUNT, { ID: 99, OWNER: MARKUP })]);
    await link(`${REP1} on \\LA has abended`).click();
    t.match(
      await region('Reason').innerText(),
      /cannot apply the insert from .*ACCOUNT: Guardian error 10/,
    );
    t.notMatch(await region('Reason').innerText(), 'START goes on');
    t.match(
      await region('Remedy').innerText(),
      /START goes on from there\.\s+Manager tries again at/,
    );
    t.match(await region('Record').innerText(), `OWNER   = "${MARKUP}"`);
    t.match(await page.title(), '(1 abended)');
    t.equal((await far.get('/healthz', { token: '' })).status, 503);
    t.same(
      metric(
        (await far.get('/metrics')).text,
        'group_status{program="replicat",group="REP1",status="abended"',
      ),
      [1],
    );
  });

  await t.test('markup in a trail, a report or a discard stays text', async (t) => {
    await link('Show it in the trail').click();
    await shows(page.locator('details[open] dd'), MARKUP);
    t.equal(await page.locator('img').count(), 0);
    await page.goBack();
    for (const [tab, file] of [
      ['Report', 'GGSRPT'],
      ['Discards', 'GGSDISC'],
    ]) {
      await link(tab).click();
      await shows(region(`$DATA01.${file}.REP1`), MARKUP);
      t.equal(await page.locator('img').count(), 0);
    }
    await link('Events').click();
    await shows(region('Events'), 'Error 191');
  });

  await t.test('the keyboard alone starts the group again, and stops it', async (t) => {
    const tabTo = (target) =>
      until('it has the focus', async () => {
        await page.keyboard.press('Tab');
        return target.evaluate((element) => element === document.activeElement);
      });
    await la.apply([remove(ACCOUNT, { ID: 99 })]);
    await page.keyboard.press('Escape');
    await tabTo(link('REP1 Abended'));
    await page.keyboard.press('Enter');
    await tabTo(page.getByRole('button', { name: /^St(art|op)$/ }));
    await page.keyboard.press('Enter');
    await link('REP1 Running').waitFor();
    await delivered();
    t.match((await la.dump(ACCOUNT)).at(-1), { ID: '99', OWNER: MARKUP });
    t.equal((await far.get('/healthz', { token: '' })).status, 200);

    await page.getByRole('button', { name: 'Stop', disabled: false }).waitFor();
    await page.keyboard.press('Enter');
    await tabTo(page.getByRole('button', { name: 'Stop it' }));
    await page.keyboard.press('Enter');
    await link('REP1 Stopped').waitFor();
    t.same(la.running('REPLICAT'), []);
  });

  await t.test('it follows a dark theme, and fits a narrow screen', async (t) => {
    const ground = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const light = await ground();
    await page.emulateMedia({ colorScheme: 'dark' });
    t.not(await ground(), light);
    await page.setViewportSize({ width: 360, height: 700 });
    const lefts = await page
      .locator('.box')
      .evaluateAll((all) => all.map((box) => box.getBoundingClientRect().x));
    t.equal(new Set(lefts).size, 1);
    t.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  });

  t.same(mishaps, []);
  t.same([...origins], [visitor.origin], 'nothing comes from outside');
});

t.test('the pages of a trail hold each record once, in either direction', async (t) => {
  const read = (place) => visitor.call({ kind: 'records', trail: TRAIL, ...place }, '\\LA');
  for (const [direction, start] of [
    ['older', {}],
    ['newer', { seqno: 0, rba: 0 }],
  ]) {
    const pages = [];
    for (let place = start; place; place = pages.at(-1)[direction])
      pages.push(await read({ ...place, direction }));
    if (direction === 'older') pages.reverse();
    const ids = pages
      .flatMap(({ records }) => records)
      .filter(({ values }) => values.OWNER?.startsWith('N'))
      .map(({ values }) => Number(values.ID));
    t.equal(pages.length, 3);
    t.same(
      ids,
      Array.from({ length: 60 }, (_, index) => index + 1),
    );
  }
  const { records } = await read({ direction: 'older', text: 'n17.' });
  t.same(
    records.map(({ values }) => values.ID),
    ['17'],
  );
});

t.test('CMDSEC judges each call, on both nodes, and the log tells who did what', async (t) => {
  const key = `${ny.home}/alice.key`;
  await succeed('trailgate', ['key', 'issue', 'OPS.ALICE', '--home', ny.home, '--out', key]);
  const { stdout, stderr } = await run('ggsci', [
    ...['--connect', `127.0.0.1:${ny.port}`, '--secret-file', key],
    ...['-c', 'INFO CONSOLE', '-c', 'SYSTEM \\LA', '-c', 'INFO CONSOLE'],
  ]);
  t.match(stderr, 'OPS.ALICE has shown no key of \\LA', 'to be vouched for earns no token');
  const alice = new Visitor(urlIn(stdout));
  t.equal((await far.get('/', { token: visitor.token })).status, 401, 'a token opens one node');

  la.write(
    'GGS.CMDSEC',
    'INFO REPLICAT OPS * YES\nSTART REPLICAT OPS ALICE YES\nVIEW TRAIL * * NO\n* * OPS * NO',
  );
  t.match(await alice.call({ kind: 'start', daemon: REP1 }, '\\LA'), /REP1 (started|is already)/);
  const denied = {
    stop: 'STOP REPLICAT',
    report: 'VIEW REPORT',
    discards: 'VIEW REPORT',
    parameters: 'VIEW PARAMS',
    events: 'VIEW GGSEVT',
    records: 'VIEW TRAIL',
  };
  for (const [kind, action] of Object.entries(denied)) {
    const refusal = await alice.tryCall(
      { kind, daemon: REP1, trail: TRAIL, direction: 'older' },
      '\\LA',
    );
    t.equal(refusal.status, 403);
    t.match(refusal.text, `the CMDSEC of \\LA denies ${action} to OPS.ALICE`);
  }
  t.same(await alice.call({ kind: 'counts' }, '\\LA'), []);
  const { boxes } = await alice.call({ kind: 'overview' }, '\\LA');
  t.match(
    boxes.filter(({ state }) => state),
    [{ daemon: REP1, state: { status: 'RUNNING', denials: { stop: /line 4/ } } }],
  );
  const events = (await far.call({ kind: 'events', text: 'alice' })).map(({ message }) => message);
  t.match(
    events[0],
    /^Refused OPS.ALICE in the console of \\NY at 127.0.0.1:\d+: STOP REPLICAT REP1/,
  );
  t.match(events[1], /^Command from OPS.ALICE in the console of \\NY at \S+ START REPLICAT REP1$/);

  ny.write('GGS.CMDSEC', 'INFO EXTRACT OPS * YES\n* * OPS * NO');
  t.same((await alice.call({ kind: 'overview' })).neighbours, []);
  t.match((await alice.tryCall({ kind: 'overview' }, '\\LA')).text, 'denies SYSTEM \\LA');
  t.equal((await alice.get('/metrics')).status, 403);
  t.equal((await alice.tryCall({ kind: 'stop', daemon: 'EXTRACT EXT1' })).status, 403);
  t.equal(ny.running('EXTRACT').length, 1);
});

t.test('the metrics count changes, discards and restarts, and measure lag and sizes', async (t) => {
  const scrape = async () => (await far.get('/metrics')).text;
  const [restarts] = metric(await scrape(), 'group_restarts_total');
  const [{ process: victim }] = la.running('REPLICAT');
  kill(victim);
  await until('it is back', () =>
    la.running('REPLICAT').some(({ process }) => process.pid !== victim.pid),
  );
  await la.apply([insert(LEDGER, { ID: 3 })]);
  await ny.apply([remove(LEDGER, { ID: 1 }), insert(LEDGER, { ID: 3 })]);
  const text = await until('the discard is counted', async () => {
    const latest = await scrape();
    return metric(latest, 'discards_total')[0] === 1 && latest;
  });
  t.same(metric(text, 'group_restarts_total'), [restarts + 1]);
  t.match(text, `source="\\\\NY.${LEDGER}",target="${LEDGER}",outcome="deletes",node="LA"} 1\n`);
  t.same(metric(text, 'trail_size_bytes'), [la.view.trail(TRAIL).log.end().rba]);
  t.same(metric(text, 'audit_size_bytes'), [la.view.files.audit.log.end().rba]);

  await far.call({ kind: 'stop', daemon: REP1 });
  await ny.apply([insert(LEDGER, { ID: 4 })]);
  await until('lag builds up', async () => metric(await scrape(), 'lag_seconds')[0] >= 1);
  t.ok(metric(await scrape(), 'lag_bytes')[0] > 0);
});

t.test('promtool accepts the metrics, and the example rules', NEEDS_PROMTOOL, async (t) => {
  const scrapes = await Promise.all(
    [visitor, far].map(async (each) => (await each.get('/metrics')).text),
  );
  for (const text of scrapes) {
    const check = promisify(execFile)('promtool', ['check', 'metrics']);
    check.child.stdin.end(text);
    t.same(await check, { stdout: '', stderr: '' });
  }
  const { stdout } = await promisify(execFile)('promtool', ['check', 'rules', 'deploy/alerts.yml']);
  t.match(stdout, 'SUCCESS');
  const used = readFileSync('deploy/alerts.yml', 'utf8').match(/trailgate_\w+/g);
  t.same(
    used.filter((name) => !scrapes[0].includes(`\n${name}{`)),
    [],
  );
});
