// A Replicat whose database is locked, cut off, restarted or wound back.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import t from 'tap';
import { NEEDS_POSTGRES } from '../support/postgres.ts';
import { until } from '../support/programs.ts';
import { MAP, open, set } from '../support/rig.ts';
import { postgresRigs, table } from '../support/targets.ts';

/** With no key, a row that was applied twice would be there twice. Owner `bad` is discarded. */
const KEYLESS = {
  tables: table(undefined, `id int, owner text CHECK (owner <> 'bad')`),
  replicat: `${MAP}, REPERROR (DEFAULT, DISCARD);`,
};

let rigs;
const test = (title, guarantee) =>
  t.test(title, NEEDS_POSTGRES, async (subtest) => {
    rigs ??= await postgresRigs(t);
    await guarantee(subtest, (options) => rigs(subtest, options));
  });

async function send(rig, ...transactions) {
  rig.commit(...transactions);
  await rig.extract();
}

/** Stands between Replicat and the server. `cutAt` breaks the line once, at the next such text. */
async function relay(t, { server, db }) {
  const sockets = [];
  let cut;
  const listener = createServer((client) => {
    const upstream = connect(server.port, '127.0.0.1').on('data', (data) => client.write(data));
    for (const socket of [client, upstream]) sockets.push(socket.on('error', () => {}));
    client.on('data', (data) => {
      if (!cut || !data.includes(cut.text)) return upstream.write(data);
      // The server is not told, so its session lingers with whatever it holds.
      if (cut.isDelivered) upstream.write(data);
      if (cut.isDelivered) upstream.prependOnceListener('data', () => client.destroy());
      else client.destroy();
      cut = undefined;
    });
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => (sockets.forEach((socket) => socket.destroy()), listener.close()));
  return {
    url: db.url.replace(server.port, listener.address().port),
    cutAt: (text, isDelivered) => (cut = { text, isDelivered }),
    hasCut: () => !cut,
  };
}

test('wherever the line breaks, each row and each discard is there once', async (t, create) => {
  const rig = await create(KEYLESS);
  const line = await relay(t, rig);
  rig.setReplicat(KEYLESS.replicat, line.url);
  const replicat = await rig.start('replicat');
  let id = 0;
  for (const text of ['COMMIT\0', 'BEGIN', 'COPY', 'ROLLBACK TO']) {
    for (const isDelivered of [true, false]) {
      line.cutAt(text, isDelivered);
      await send(rig, [open(++id), open(++id), open(++id, 0, 'bad')]);
      await replicat.caughtUp();
      const counts = [
        (await rig.held()).length,
        rig.read('GGSDISC.REP').split('INSERT from').length - 1,
      ];
      t.same([line.hasCut(), ...counts], [true, (id / 3) * 2, id / 3], `${text} ${isDelivered}`);
    }
  }
  await replicat.stop();
  t.same([rig.counted('inserts'), rig.counted('discards')], [16, 8]);
});

test('a session that is cut off as it opens or claims is replaced by another', async (t, create) => {
  const rig = await create(KEYLESS);
  const line = await relay(t, rig);
  rig.setReplicat(KEYLESS.replicat, line.url);
  const replicat = await rig.start('replicat');
  for (const [index, text] of ['SET client_encoding', 'SET holder'].entries()) {
    line.cutAt(text, false);
    await rig.db.query(`SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity
      WHERE datname = current_database() AND application_name LIKE 'Trailgate REPLICAT%'`);
    await send(rig, open(index + 1));
    await replicat.caughtUp();
    t.same([line.hasCut(), (await rig.held()).length], [true, index + 1], text);
  }
});

test('a commit whose outcome cannot be learnt keeps its discards', async (t, create) => {
  const rig = await create(KEYLESS);
  const line = await relay(t, rig);
  rig.setReplicat(KEYLESS.replicat, line.url);
  const replicat = await rig.start('replicat');
  // The next session finds what it would on a standby.
  const readOnly = `ALTER DATABASE ${rig.db.name} SET default_transaction_read_only =`;
  await rig.db.query(`${readOnly} on`);
  line.cutAt('COMMIT\0', true);
  await send(rig, [open(1), open(2, 0, 'bad')]);
  await t.rejects(replicat.ended, /cannot learn whether the last commit was made/);
  await rig.db.query(`${readOnly} off`);
  await rig.deliver();
  t.equal((await rig.held()).length, 1);
  t.equal(rig.read('GGSDISC.REP').split('INSERT from').length - 1, 1);
});

test('it waits for a server that is down, and can be stopped meanwhile', async (t, create) => {
  const rig = await create(KEYLESS);
  const replicat = await rig.start('replicat');
  await rig.server.stop('immediate');
  await send(rig, open(1));
  t.match(await replicat.waiting(), /postgresql:\/\/postgres@127.0.0.1/);
  await rig.server.start();
  await replicat.caughtUp();
  t.match(rig.report, /Waiting to try again[^]*takes commits again/);

  await rig.server.stop();
  await send(rig, open(2));
  await replicat.waiting();
  await replicat.stop();
  t.match(await rig.abend(), /cannot connect to .*Check that the server is running/);
  await rig.server.start();
  await rig.deliver();
  t.same(await rig.held(), ['1,', '2,']);
});

test('a database that has lost commits stops the group, and START sends them again', async (t, create) => {
  const rig = await create(KEYLESS);
  const replicat = await rig.start('replicat');
  await rig.onTarget('CREATE TABLE dst.backup AS TABLE trailgate.checkpoints');
  await send(rig, open(1));
  await replicat.caughtUp();
  await rig.onTarget(`TRUNCATE dst.acct, trailgate.checkpoints;
    INSERT INTO trailgate.checkpoints TABLE dst.backup`);
  await send(rig, open(2));
  await t.rejects(replicat.ended, /is not where this run left it.*lost commits/);
  await rig.deliver();
  t.same(await rig.held(), ['1,', '2,']);
});

test('a locked row is waited for with nothing held, or is error 73 under DETECTLOCKS', async (t, create) => {
  const rig = await create();
  await rig.deliver(open(1), open(2));
  const application = await rig.db.connect();
  await application.query('BEGIN; SELECT FROM dst.acct WHERE id = 2 FOR UPDATE');
  await send(rig, open(3), [set(1, { BALANCE: 1 }), set(2, { BALANCE: 2 })]);
  const replicat = await rig.start('replicat');
  t.match(await replicat.waiting(), 'error 73 on dst.acct, key id=2');
  await application.query(`UPDATE dst.acct SET owner = 'app' WHERE id = 1; COMMIT`);
  await replicat.finish();
  t.same(await rig.held(), ['1,1.00,', '2,2.00,', '3,0.00,']);

  await application.query('BEGIN; SELECT FROM dst.acct WHERE id = 2 FOR UPDATE');
  rig.setReplicat(`${MAP}, DETECTLOCKS, REPERROR (73, DISCARD);`);
  await rig.deliver(set(2, { BALANCE: 5 }), set(3, { BALANCE: 5 }));
  await application.close();
  t.same([rig.counted('discards'), rig.counted('updates')], [1, 1]);
});

test('a locked table is waited for, and FORCESTOP breaks off a slow statement', async (t, create) => {
  const rig = await create();
  const application = await rig.db.connect();
  await application.query('BEGIN; LOCK dst.acct IN SHARE MODE');
  await send(rig, open(1));
  const replicat = await rig.start('replicat');
  t.match(await replicat.waiting(), 'lock timeout');
  await application.query(`ALTER TABLE dst.acct ADD slow text;
    ALTER TABLE dst.acct ALTER slow SET DEFAULT pg_sleep(600); COMMIT`);
  const sleeping = `SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'`;
  await until('the insert hangs', () => rig.db.value(sleeping));
  await replicat.stop('now');
  // The next run ends that session, which still holds the checkpoint.
  rig.setReplicat(`${MAP}, COLMAP (USEDEFAULTS, SLOW = "no");`);
  await rig.deliver();
  t.same(await rig.held(), ['1,0.00,,no']);
});

test('it needs only the privileges that the guide lists, and names those it lacks', async (t, create) => {
  const rig = await create(KEYLESS);
  await rig.onTarget(
    `CREATE ROLE "Teller" LOGIN PASSWORD 's3cret'; GRANT USAGE ON SCHEMA dst TO "Teller"`,
  );
  rig.setReplicat(`LOGON Teller, PASSWORD s3cret\n${KEYLESS.replicat}`, rig.db.urlFor(''));
  t.match(await rig.abend(open(1)), /permission denied.*CREATE SCHEMA trailgate AUTHORIZATION/);
  await rig.onTarget('CREATE SCHEMA trailgate AUTHORIZATION "Teller"');
  t.match(await rig.abend(), /permission denied for table acct.*Grant it/, 'no rule discards it');
  await rig.onTarget('GRANT SELECT, INSERT, UPDATE, DELETE ON dst.acct TO "Teller"');
  await rig.deliver();
  t.same(await rig.held(), ['1,']);
  t.notMatch(rig.report, 's3cret');
});

test('a checkpoint of a newer format is refused by name', async (t, create) => {
  const rig = await create(KEYLESS);
  await rig.deliver(open(1));
  await rig.onTarget('UPDATE trailgate.checkpoints SET format = 2');
  t.match(await rig.abend(open(2)), /the checkpoint of REP in .* is of a later Trailgate/);
  t.same(await rig.held(), ['1,']);
});
