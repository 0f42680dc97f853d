// Three servers, an Extract and two Replicats, all killed at random. STREAM_KILLS=n makes it longer.
import { setTimeout } from 'node:timers/promises';
import { kill } from '@trailgate/nsk-emulator';
import t from 'tap';
import { NatsServer, NEEDS_NATS } from '../support/nats.ts';
import { insert, jsonLines, TestNode, TRAIL, transaction } from '../support/nodes.ts';
import { run, seededRandom, start, until } from '../support/programs.ts';
import { record } from '../support/rig.ts';
import { STREAM } from '../support/stream-rig.ts';

const SEED = Number(process.env.SEED ?? 20263);
const KILLS_OF_EACH = Number(process.env.STREAM_KILLS ?? 1);
/** Entry-sequenced on the target, so that a row which came twice would be there twice. */
const [SOURCE, TARGET] = ['$DATA01.SRC.ROWS', '$DATA01.DST.ROWS'];
const FIELDS = '02 ID PIC 9(9). 02 NOTE PIC X(391).';

/** The server that leads the stream, once all three have the whole of it. */
function leaderOf(servers) {
  return until('the stream has a leader and three replicas', async () => {
    const { connection, manager } = await servers[0].client();
    const info = await manager.streams.info(STREAM).catch(() => undefined);
    await connection.close();
    const { leader, replicas = [] } = info?.cluster ?? {};
    const isWhole = replicas.filter(({ current, offline }) => current && !offline).length === 2;
    return isWhole ? servers.find(({ port }) => leader === `s${port}`) : setTimeout(200, false);
  });
}

t.test(
  `every row arrives exactly once (seed ${SEED})`,
  { ...NEEDS_NATS, timeout: 0 },
  async (t) => {
    const random = seededRandom(SEED);
    const { servers, url } = await NatsServer.cluster(t);
    const ny = await TestNode.create(t, 'NY', { ddl: record(SOURCE, FIELDS) });
    const ddl = record(TARGET, FIELDS, { kind: 'ENTRY-SEQUENCED AUDIT', keys: '' });
    const targets = [
      await TestNode.create(t, 'LA', { ddl }),
      await TestNode.create(t, 'SF', { ddl }),
    ];
    ny.write('GGSPARM.EXT', `EXTRACT EXT\nRMTHOST ${url}\nRMTTRAIL ${TRAIL}\nFILE ${SOURCE};\n`);
    await ny.ggsci('ADD EXTRACT EXT, BEGIN NOW', `ADD RMTTRAIL ${TRAIL}, EXTRACT EXT, MEGABYTES 1`);

    /** Runs a group as Manager would, but that only a kill earns it a restart. */
    const abends = [];
    const daemons = [];
    let isOver = false;
    function keep(node, program, group) {
      const daemon = { node, id: `${program.toUpperCase()} ${group}` };
      daemon.ended = (async () => {
        while (!isOver) {
          const { child, done } = start(`gg-${program}`, ['--home', node.home, '--group', group]);
          daemon.child = child;
          const { signal, stderr } = await done;
          if (!signal) return void abends.push(stderr);
        }
      })();
      daemons.push(daemon);
    }
    t.teardown(async () => {
      isOver = true;
      for (const { child } of daemons) child.kill('SIGKILL');
      await Promise.all(daemons.map(({ ended }) => ended));
    });
    const running = ({ node, id }) =>
      until(`${id} runs`, () => {
        if (abends.length > 0) throw new Error(abends.join('\n'));
        return node.runs.active(id)?.status === 'RUNNING' && node.runs.active(id);
      });

    keep(ny, 'extract', 'EXT');
    await leaderOf(servers);
    for (const [at, node] of targets.entries()) {
      const map = `MAP ${SOURCE}, TARGET ${TARGET}, FILTER (@RANGE (${at + 1}, 2, ID));`;
      node.write('GGSPARM.REP', `REPLICAT REP\n${map}\n`);
      // It says so if the stream was out of reach, and would keep no files for it.
      let command = `ADD REPLICAT REP, EXTTRAIL ${TRAIL}, STREAM ${url}`;
      while (/Until it runs/.test(await node.ggsci(command))) command = 'ALTER REPLICAT REP';
    }
    for (const node of targets) keep(node, 'replicat', 'REP');

    let rows = 0;
    const application = start('nsk', ['apply', '--home', ny.home]);
    const load = setInterval(() => {
      if (application.child.stdin.writableNeedDrain) return;
      const length = random(100) === 0 ? 3000 : 1 + random(5);
      const inserts = Array.from({ length }, () => insert(SOURCE, { ID: rows++ }));
      application.child.stdin.write(jsonLines(transaction(...inserts)));
    }, 100);
    t.teardown(() => {
      clearInterval(load);
      application.child.kill();
    });

    const victims = ['leader', ...daemons].flatMap((victim) => Array(KILLS_OF_EACH).fill(victim));
    while (victims.length > 0) {
      const [victim] = victims.splice(random(victims.length), 1);
      const target = await (victim === 'leader' ? leaderOf(servers) : running(victim));
      await setTimeout(random(1500));
      if (victim !== 'leader') kill(target.process);
      else await target.kill().then(() => setTimeout(random(3000)).then(() => target.start()));
    }
    clearInterval(load);
    application.child.stdin.end();
    t.match(await application.done, { code: 0, stderr: '' });
    const homes = [ny, ...targets].flatMap(({ home }) => ['--home', home]);
    const isAlive = ({ node, id, child }) => node.runs.active(id)?.process.pid === child.pid;
    for (const daemon of daemons)
      await until('each is back', async () => (await running(daemon)) && isAlive(daemon));
    t.match(await run('trailgate', ['wait', ...homes, '--timeout', '300']), {
      code: 0,
      stderr: /^$/,
    });
    t.same(abends, []);

    const shares = await Promise.all(targets.map((node) => node.dump(TARGET)));
    const ids = shares.map((share) => share.map(({ ID }) => Number(ID)));
    for (const share of ids) {
      t.ok(share.length > 0 && share.every((id, at) => id > (share[at - 1] ?? -1)), 'in order');
    }
    const all = ids.flat().sort((a, b) => a - b);
    t.same(
      [all.length, all.findIndex((id, at) => id !== at)],
      [rows, -1],
      `all ${rows} rows, once`,
    );
  },
);
