import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Connection, quoteName, quoteText } from '@trailgate/postgres';
import t from 'tap';
import { CopyStream } from '../../packages/postgres/src/source/copy-stream.ts';
import { NEEDS_POSTGRES, TestServer } from '../support/postgres.ts';
import { Proxy } from '../torture/proxy.ts';

const open = (address) => Connection.open(address, { application: 'test' });

t.test('a connection to PostgreSQL', NEEDS_POSTGRES, async (t) => {
  const server = await TestServer.start(t, { DateStyle: 'German', TimeZone: 'Asia/Tokyo' });
  const db = await server.database(`CREATE ROLE teller LOGIN PASSWORD 's3cret'`);
  const teller = db.urlFor('teller');
  const userOf = async (address) => {
    const connection = await open(address);
    const [{ user }] = await connection.query('SELECT user');
    await connection.close();
    return user;
  };

  await t.test('spells values one way, whatever the server prefers', async (t) => {
    t.same(await db.rows(`SELECT '2026-01-31 09:00+09'::timestamptz, 0.1::float8 * 3 AS f`), [
      ['2026-01-31 00:00:00+00', '0.30000000000000004'],
    ]);
  });

  await t.test('keeps quoted names and text as they are', async (t) => {
    const odd = `a"b'c\\; --`;
    t.same(await db.query(`SELECT ${quoteText(odd)} AS ${quoteName(odd)}`), [{ [odd]: odd }]);
  });

  await t.test('takes the password from the caller, the URL or a password file', async (t) => {
    t.equal(await userOf({ url: db.urlFor(''), user: 'teller', password: 's3cret' }), 'teller');
    t.equal(await userOf({ url: db.urlFor('teller:s3cret') }), 'teller');
    process.env.PGPASSFILE = join(t.testdir(), 'pgpass');
    await t.rejects(open({ url: teller }), /asks for a password. Give it in LOGON/);
    writeFileSync(process.env.PGPASSFILE, '*:*:*:teller:s3cret\n', { mode: 0o600 });
    t.equal(await userOf({ url: teller }), 'teller');
  });

  await t.test('says why it is refused, and never shows the password', async (t) => {
    const refusal = await open({ url: db.urlFor('teller:wr0ng') }).catch((error) => error);
    t.match(refusal, { code: 'postgres-refused', message: /authentication failed.*LOGON/ });
    t.notMatch(refusal.message, 'wr0ng');
    await t.rejects(open({ url: `${db.url}x` }), /does not exist. Create the database/);
    await t.rejects(open({ url: `${db.url}?sslmode=require` }), /SSL.*sslmode/);
    await t.rejects(open({ url: 'mysql://127.0.0.1/db' }), { code: 'bad-url' });
    await t.rejects(open({ url: 'postgresql://127.0.0.1:port/db' }), { code: 'bad-url' });
  });

  await t.test(
    'gives up a line that has gone silent, and waits for a slow statement',
    async (t) => {
      const [proxy, front] = [new Proxy(), '127.0.0.2'];
      await proxy.listen(front, '127.0.0.1', [server.port]);
      t.teardown(() => proxy.close());
      const url = db.url.replace('127.0.0.1', front);
      const impatient = () => Connection.open({ url }, { application: 'test', silenceMs: 100 });
      const [connection, copying] = [await impatient(), await impatient()];
      t.same(await connection.query('SELECT pg_sleep(0.5) IS NULL AS slow'), [{ slow: 'f' }]);
      proxy.halfOpen('callee');
      const silent = {
        code: 'postgres-unreachable',
        message: /nothing has come for 0.1 s, and the/,
      };
      await t.rejects(connection.query('SELECT 1'), silent);
      await t.rejects(new CopyStream(copying, 'COPY (SELECT 1) TO STDOUT').next(600_000), silent);
    },
  );

  await t.test('tells a refused statement from a lost server', async (t) => {
    const connection = await open(db);
    await t.rejects(connection.query('SELECT 1 / 0'), { sqlState: '22012' });
    await server.stop('immediate');
    await t.rejects(connection.query('SELECT 1'), { code: 'postgres-unreachable' });
    await t.rejects(open(db), { code: 'postgres-unreachable' });
    await server.start();
    t.equal(await db.value('SHOW wal_level'), 'logical');
  });
});
