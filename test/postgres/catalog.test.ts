import { describeTable, listTables } from '@trailgate/postgres';
import t from 'tap';
import { NEEDS_POSTGRES, TestServer } from '../support/postgres.ts';

t.test('the catalog describes a table as it is now', NEEDS_POSTGRES, async (t) => {
  const server = await TestServer.start(t);
  const db = await server.database(`
    CREATE DOMAIN money2 AS numeric(12,2); CREATE DOMAIN price AS money2;
    CREATE TABLE "It's" (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, gone text, code char(3),
      cost price NOT NULL, twice numeric GENERATED ALWAYS AS (cost * 2) STORED);
    ALTER TABLE "It's" DROP COLUMN gone;
    CREATE UNIQUE INDEX by_code ON "It's" (code, id) INCLUDE (cost);
    CREATE UNIQUE INDEX some_codes ON "It's" (code) WHERE cost > 0`);
  const connection = await db.connect({ replication: true });
  const [listed, ...others] = await listTables(connection);
  t.same([listed.name, others], [`public."It's"`, []]);
  const table = await describeTable(connection, listed.name);
  t.same(await describeTable(connection, listed.oid), table);
  t.match(table.columns, [
    { name: 'id', sqlType: 'integer', isKey: true, isAlwaysIdentity: true },
    { name: 'code', sqlType: 'character(3)', castType: 'bpchar', isNullable: true },
    { name: 'cost', sqlType: 'numeric(12,2)', castType: 'numeric', isNullable: false },
    { name: 'twice', isGenerated: true },
  ]);
  t.same(
    table.uniqueIndexes.map(({ columns }) => columns),
    [['id'], ['code', 'id']],
  );
  t.equal(await describeTable(connection, 'public.nothing'), undefined);
});
