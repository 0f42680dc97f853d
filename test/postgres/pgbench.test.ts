// pgbench's tables, from one server to another, while everything that can die does.
import { execFile } from 'node:child_process';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { kill } from '@trailgate/nsk-emulator';
import t from 'tap';
import { delivered, TestNode, TRAIL } from '../support/nodes.ts';
import { NEEDS_POSTGRES, postgresProgram, TestServer } from '../support/postgres.ts';
import { seededRandom, succeed, until } from '../support/programs.ts';

const SEED = Number(process.env.SEED ?? 9);
const ROUNDS = Number(process.env.ROUNDS ?? 1);
const TABLES = ['accounts', 'tellers', 'branches', 'history'].map((name) => `pgbench_${name}`);

/** Each of pgbench's transactions adds one amount to all four. */
const TOTALS = `SELECT (SELECT count(*) FROM pgbench_history) AS commits, ARRAY[
  (SELECT sum(abalance) FROM pgbench_accounts), (SELECT sum(tbalance) FROM pgbench_tellers),
  (SELECT sum(bbalance) FROM pgbench_branches), (SELECT sum(delta) FROM pgbench_history)] AS sums`;

const pgbench = (args, options = {}) =>
  promisify(execFile)(postgresProgram('pgbench'), args, options);

/** Runs until it is stopped, and starts again whenever the server has gone. */
function startLoad(db) {
  const stopping = new AbortController();
  const { signal } = stopping;
  const running = (async () => {
    while (!signal.aborted) {
      await pgbench(['-n', '-c2', '-R300', '-T600', db.url], { signal }).catch(() =>
        setTimeout(50),
      );
    }
  })();
  return () => (stopping.abort(), running);
}

t.test(
  `the balances agree at every look, through kills and restarts (seed ${SEED})`,
  NEEDS_POSTGRES,
  async (t) => {
    const random = seededRandom(SEED);
    const servers = await Promise.all([TestServer.start(t), TestServer.start(t)]);
    const [source, target] = servers.map(({ admin }) => admin);
    await Promise.all([
      pgbench(['-i', '-Idtgp', source.url]),
      pgbench(['-i', '-Idtp', target.url]),
    ]);
    const ny = await TestNode.create(t, 'NY', { ddl: '' });
    const la = await TestNode.create(t, 'LA', { ddl: '', trusts: ny });
    const route = `RMTHOST 127.0.0.1, MGRPORT ${la.port}\nRMTTRAIL ${TRAIL}`;
    ny.write('GGSPARM.EXT1', `EXTRACT EXT1\nSOURCEDB ${source.url}\n${route}\nTABLE public.*;\n`);
    la.write(
      'GGSPARM.REP1',
      `REPLICAT REP1\nTARGETDB ${target.url}\nMAP public.*, TARGET public.*;\n`,
    );

    const stopLoad = startLoad(source);
    t.teardown(stopLoad);
    await la.ggsci('START MANAGER', `ADD REPLICAT REP1, EXTTRAIL ${TRAIL}`, 'START REPLICAT REP1');
    await ny.ggsci(
      'START MANAGER',
      'ADD EXTRACT EXT1, TRANLOG, BEGIN NOW, LOAD public.*',
      `ADD RMTTRAIL ${TRAIL}, EXTRACT EXT1, MEGABYTES 2`,
      'START EXTRACT EXT1',
    );

    const looks = [];
    const look = async () => {
      const [{ commits, sums }] = await target.query(TOTALS);
      looks.push({
        commits: Number(commits),
        sums: sums.replaceAll('NULL', '0').slice(1, -1).split(','),
      });
      await setTimeout(random(60));
      return Number(commits);
    };
    const killing = (node, name) => async () => {
      const { runs } = node;
      const isThere = ({ id }) => id.startsWith(name) && runs.active(id);
      kill((await until(`${name} is there`, () => runs.all().find(isThere))).process);
    };
    const mishaps = [
      ...[killing(ny, 'EXTRACT'), killing(la, 'COLLECTOR'), killing(la, 'REPLICAT')].flatMap(
        (each) => [each, each],
      ),
      ...servers.flatMap((server) =>
        ['fast', 'immediate'].map((mode) => () => server.restart(mode)),
      ),
    ];
    // In the middle of the initial load, or close to it.
    await killing(ny, 'EXTRACT')();
    for (const left = Array(ROUNDS).fill(mishaps).flat(); left.length > 0;) {
      const before = await look();
      await until('the target moves on', async () => (await look()) > before);
      await left.splice(random(left.length), 1)[0]();
    }
    const sides = ['--source', ny.home, '--target', la.home, '--group', 'REP1'];
    t.match(await succeed('trailgate', ['compare', ...sides]), 'No differences.', 'under load');
    await stopLoad();
    await until(
      'pgbench has gone',
      async () =>
        (await source.value(
          `SELECT count(*) FROM pg_stat_activity WHERE application_name = 'pgbench'`,
        )) === '0',
    );
    await delivered(ny, la);
    await look();
    const lagOf = async () =>
      (await ny.info('INFO ALL')).find(({ group }) => group === 'EXT1').lagSeconds;
    await until('INFO shows no lag', async () => (await lagOf()) === 0);

    t.same(
      looks.filter(({ sums }) => new Set(sums).size > 1),
      [],
      `the balances agree at all ${looks.length} looks`,
    );
    const counts = looks.map(({ commits }) => commits);
    t.same(
      counts,
      counts.toSorted((a, b) => a - b),
      'the target never went back',
    );
    for (const table of TABLES) {
      const digest = `SELECT count(*), sum(hashtextextended(t::text, 0)) FROM ${table} t`;
      t.same(await target.rows(digest), await source.rows(digest), `${table} has each row once`);
    }
  },
);
