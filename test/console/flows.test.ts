// The console of one node with every kind of daemon, source and target.
import { once } from 'node:events';
import { createServer } from 'node:net';
import t from 'tap';
import { openConsole } from '../support/console.ts';
import { NatsServer, NEEDS_NATS } from '../support/nats.ts';
import { ACCOUNT, insert, TestNode } from '../support/nodes.ts';
import { until } from '../support/programs.ts';

const ny = await TestNode.create(t, 'NY');
const deaf = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
await once(deaf, 'listening');
t.teardown(() => deaf.close());
const deafPort = deaf.address().port;
await ny.ggsci('START MANAGER');
const visitor = await openConsole(ny);
const overview = () => visitor.call({ kind: 'overview' });
const stateOf = async (name) => (await overview()).boxes.findLast((box) => box.name === name).state;

/** The arrows that lead to and from one daemon, in words. */
async function around(name) {
  const { boxes, arrows } = await overview();
  const said = (id) => {
    const { place, name, title, names } = boxes.find((box) => box.id === id);
    return name ? `${place} ${name}` : `${place} ${title}: ${names}`;
  };
  const { id } = boxes.find((box) => box.name === name);
  return {
    from: arrows.filter(({ to }) => to === id).map(({ from }) => said(from)),
    to: arrows.filter(({ from }) => from === id).map(({ to }) => said(to)),
  };
}

t.test('each daemon is drawn between its input and its outputs, with no password', async (t) => {
  const parameters = {
    LOGPARM: 'LOG $DATA01.GLOGGGL.AA, MEGABYTES 1, NUMFILES 2\nFILE $DATA01.ATM.*',
    PUMP: `EXTRACT PUMP\nRMTHOST 127.0.0.1, MGRPORT ${deafPort}\nRMTTRAIL $DATA01.DAT.RT\nFILE *.*.*;`,
    FEED: `EXTRACT FEED\nRMTHOST nats://127.0.0.1:${deafPort}\nRMTTRAIL $DATA01.DAT.JS\nFORMATJSON\nFILE *.*.*;`,
    DAILY: 'EXTRACT DAILY\nEXTFILE $DATA01.OUT.DAY\nFILE $DATA01.BANK.*;',
    REPPG: `REPLICAT REPPG\nTARGETDB postgresql://bank:hunter2@127.0.0.1:${deafPort}/dw\nMAP *.*.*, TARGET public.atm;`,
    SYNC: 'EVENT E, EVERY 10 MINUTES;\nDUP $DATA01.CONFIG.*, TARGET $DATA02.*.*, EVENT E;',
    BROKEN: 'REPLICAT BROKEN\nMAP ((',
  };
  for (const [name, text] of Object.entries(parameters)) ny.write(`GGSPARM.${name}`, `${text}\n`);
  await ny.ggsci(
    'ADD LOGGER',
    'ADD EXTRACT PUMP, LOGTRAILSOURCE $DATA01.GLOGGGL.AA',
    'ADD RMTTRAIL $DATA01.DAT.RT, EXTRACT PUMP',
    'ADD EXTRACT FEED, BEGIN NOW',
    'ADD RMTTRAIL $DATA01.DAT.JS, EXTRACT FEED',
    'ADD EXTRACT DAILY, BEGIN NOW',
    'ADD REPLICAT REPPG, LOGTRAIL $DATA01.GLOGGGL.AA',
    'ADD REPLICAT BROKEN, LOGTRAIL $DATA01.GLOGGGL.AA',
    'ADD SYNCFILE SYNC',
  );
  const log = ['\\NY $DATA01.GLOGGGL.AA'];
  t.same(await around('$GGL00'), { from: ['\\NY Bound programs: $DATA01.ATM.*'], to: log });
  t.same(await around('PUMP'), { from: log, to: [`127.0.0.1:${deafPort} $DATA01.DAT.RT`] });
  t.same(await around('DAILY'), {
    from: ['\\NY TMF audit: $DATA01.BANK.*'],
    to: ['\\NY Output file: $DATA01.OUT.DAY'],
  });
  t.same(await around('REPPG'), {
    from: log,
    to: [`127.0.0.1:${deafPort}/dw PostgreSQL: public.atm`],
  });
  t.same(await around('SYNC'), {
    from: ['\\NY Whole files: $DATA01.CONFIG.*'],
    to: ['\\NY Copies: $DATA02.*.*'],
  });
  t.same((await around('FEED')).to, [`nats://127.0.0.1:${deafPort} JSON on NATS: $DATA01.DAT.JS`]);
  t.same(await around('BROKEN'), { from: log, to: [] });
  const { text } = await visitor.call({ kind: 'parameters', daemon: 'REPLICAT REPPG' });
  t.match(text, 'postgresql://bank:********@');
  t.notMatch(JSON.stringify(await overview()), 'hunter2');
  const url = 'postgresql://db/dw?user=me@srv&password=p@hunter2';
  ny.write('GGSPARM.REPPG', `REPLICAT REPPG\nTARGETDB ${url}\nMAP *.*.*, TARGET public.atm;\n`);
  t.same((await around('REPPG')).to, ['db/dw PostgreSQL: public.atm']);
});

t.test('a Logger and a Syncfile start, report and stop as groups do', async (t) => {
  for (const daemon of ['LOGGER $GGL00', 'SYNCFILE SYNC']) {
    await visitor.call({ kind: 'start', daemon });
    t.equal(ny.running(daemon).length, 1);
    await visitor.call({ kind: 'stop', daemon });
    t.equal(ny.running(daemon).length, 0);
    t.match((await visitor.call({ kind: 'report', daemon })).text, `${daemon} stopped`);
  }
});

t.test('a start that fails says why, as does the abend', async (t) => {
  const daemon = 'REPLICAT BROKEN';
  t.match(await visitor.tryCall({ kind: 'start', daemon }), { status: 409, text: /BROKEN:2:/ });
  const abend = await visitor.call({ kind: 'abend', daemon });
  t.match(abend.reason, /^BROKEN:2:/);
  t.notOk(abend.record ?? abend.retryAtMs);
});

t.test('a long report comes in pages of whole lines, which leave none out', async (t) => {
  const lines = Array.from({ length: 30_000 }, (_, index) => `línea ${index}\n`);
  const report = `Trailgate 1: EXTRACT DAILY on \\NY\n${lines.join('')}`;
  ny.write('GGSRPT.DAILY', report);
  const pages = [];
  while (pages[0]?.startsAt !== 0) {
    const endsAt = pages[0]?.startsAt;
    pages.unshift(await visitor.call({ kind: 'report', daemon: 'EXTRACT DAILY', endsAt }));
  }
  t.ok(pages.length > 1 && pages.every(({ text }) => text.endsWith('\n')));
  t.equal(pages.map(({ text }) => text).join(''), report);
});

t.test('a group whose link is down runs, but shows as held up', async (t) => {
  await visitor.call({ kind: 'start', daemon: 'EXTRACT PUMP' });
  await until('it is held up', async () => (await stateOf('PUMP')).isHeldUp);
  t.match(await stateOf('PUMP'), { status: 'RUNNING', activity: /^retrying: / });
  t.match(
    (await visitor.get('/metrics')).text,
    /group_held_up{program="extract",group="PUMP".* 1\n/,
  );
  await visitor.call({ kind: 'stop', daemon: 'EXTRACT PUMP' });
});

t.test('a trail on NATS joins its groups, and shows its records and lag', NEEDS_NATS, async (t) => {
  const nats = await NatsServer.start(t, 'authorization { user: bank, password: hunter2 }');
  const url = nats.url.replace('//', '//bank:hunter2@');
  ny.write(
    'GGSPARM.EXTN',
    `EXTRACT EXTN\nRMTHOST ${url}\nRMTTRAIL $DATA01.DAT.NT\nFILE ${ACCOUNT};\n`,
  );
  await ny.ggsci(
    'ADD EXTRACT EXTN, BEGIN NOW',
    'ADD RMTTRAIL $DATA01.DAT.NT, EXTRACT EXTN',
    'START EXTRACT EXTN',
    `ADD REPLICAT REPN, EXTTRAIL $DATA01.DAT.NT, STREAM ${url}`,
  );
  await ny.apply([insert(ACCOUNT, { ID: 7, OWNER: 'Ada' })]);
  const trail = `${nats.url} $DATA01.DAT.NT`;
  t.same([(await around('EXTN')).to, (await around('REPN')).from], [[trail], [trail]]);
  t.notMatch(JSON.stringify(await overview()), 'hunter2');
  await until(
    'the reader lags',
    async () => (await overview()).samples['\\NY REPLICAT REPN']?.at(-1)?.[1] > 0,
  );
  const { records } = await visitor.call({ kind: 'records', trail, direction: 'older' });
  t.match(records, [{ op: 'insert', values: { ID: '7', OWNER: 'Ada' } }]);
});
