// gg-replicat itself, with PostgreSQL as its target.
import t from 'tap';
import { Bank } from '../support/bank.ts';
import { delivered, replicatingPair, TRAIL } from '../support/nodes.ts';
import { NEEDS_POSTGRES, TestServer } from '../support/postgres.ts';
import { run, seededRandom } from '../support/programs.ts';

const TABLES = `CREATE SCHEMA bank;
  CREATE TABLE bank.account (id int PRIMARY KEY, balance numeric(15,2), owner text);
  CREATE TABLE bank.ledger (id int PRIMARY KEY, note text)`;
const STATE = `SELECT (SELECT string_agg(balance::int::text, ',' ORDER BY id) FROM bank.account) AS accounts,
  count(*), coalesce(sum(id), 0) AS sum FROM bank.ledger`;

t.test(
  'through kills and a crash of the server it holds whole commits',
  NEEDS_POSTGRES,
  async (t) => {
    const server = await TestServer.start(t);
    const db = await server.database(TABLES);
    const replicat = `TARGETDB ${db.url}\nPURGEOLDEXTRACTS\nGROUPTRANSOPS 40\nMAP $DATA01.BANK.*, TARGET *.*;`;
    const { ny, la } = await replicatingPair(t, { replicat, megabytes: 1, start: false });
    const bank = new Bank(seededRandom(5));
    await ny.apply([
      ...bank.opening(),
      ...Array.from({ length: 1200 }, () => bank.next()).flat(),
      ...bank.closing(),
    ]);
    await ny.ggsci('START EXTRACT EXT1');
    await delivered(ny);
    const commitsHeld = async () => {
      const [{ accounts, count, sum }] = await db.query(STATE);
      const commits = Number(accounts.split(',')[0]);
      t.same(
        { accounts, ledger: { count: Number(count), sum: Number(sum) } },
        bank.history[commits],
      );
      return commits;
    };

    let before = 0;
    for (const point of ['replicat-before-commit:4', 'replicat-after-commit:4']) {
      const env = { TRAILGATE_CRASH_AT: point };
      const { signal } = await run('gg-replicat', ['--home', la.home, '--group', 'REP1'], { env });
      t.equal(signal, 'SIGKILL');
      await server.restart('immediate');
      const commits = await commitsHeld();
      t.ok(commits > before && commits < bank.history.length - 1, point);
      before = commits;
    }

    await la.ggsci('START REPLICAT REP1');
    await delivered(ny, la);
    t.equal(await commitsHeld(), bank.history.length - 1);
    const { seqno, rba } = JSON.parse(
      await db.value(`SELECT checkpoint->'position' FROM trailgate.checkpoints`),
    );
    t.match(await la.ggsci('INFO REPLICAT REP1'), new RegExp(`RT0*${seqno}\\b[^]*RBA ${rba}\\b`));
    t.ok(seqno > 0);
    t.throws(
      () => la.view.trail(TRAIL).log.blockAt({ seqno: 0, rba: 0 }),
      'the first file is purged',
    );
  },
);
