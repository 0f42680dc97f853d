// An SQL view as the object of a TABLE entry.
import t from 'tap';
import { seededRandom } from '../../packages/cli/src/random.ts';
import { insert, remove, update } from '../support/nodes.ts';
import { Rig } from '../support/rig.ts';
import { extractReport, shapesIn } from '../support/selecting.ts';

const [BASE, VIEW, COPY] = ['SRC.BASE', 'SRC.SEEN', 'DST.SEEN'].map((name) => `$DATA01.${name}`);
const COLUMNS = 'shop INTEGER, id INTEGER, city CHAR(2), amount INTEGER, note CHAR(4)';
const IN_NY = `SELECT amount AS total, shop, id FROM ${BASE} WHERE city = 'NY'`;
const ALL = `SELECT amount AS total, shop, id FROM ${BASE}`;

const add = (ID, CITY, AMOUNT = 0) => insert(BASE, { SHOP: 1, ID, CITY, AMOUNT });
const change = (ID, values) => update(BASE, { SHOP: 1, ID }, values);

function viewing(t, query, { above = '', attributes = 'NO AUDITCOMPRESS', entry = VIEW } = {}) {
  return Rig.create(t, {
    ddl: '',
    sql: `CREATE TABLE ${BASE} (${COLUMNS}, PRIMARY KEY (shop, id)) ${attributes};
      CREATE VIEW ${VIEW} AS ${query};
      CREATE TABLE ${COPY} (id INTEGER, shop INTEGER, total INTEGER, PRIMARY KEY (id, shop));`,
    extract: `${above}\nTABLE ${entry};`,
    replicat: `MAP ${VIEW}, TARGET ${COPY};`,
  });
}

t.test('a row that enters a view is inserted, and one that leaves is deleted', async (t) => {
  const rig = await viewing(t, IN_NY);
  await rig.deliver(
    [add(1, 'NY', 10), add(2, 'LA', 20), add(3, 'LA')],
    [change(1, { AMOUNT: 11 }), change(2, { AMOUNT: 21 }), remove(BASE, { SHOP: 1, ID: 3 })],
    [change(1, { CITY: 'LA' }), change(2, { CITY: 'NY' })],
  );
  t.same(await shapesIn(rig), ['insert', 'update', 'delete', 'insert']);
  t.same(rig.rows(COPY), ['2,1,21']);
});

t.test('the target equals the view after random changes, however they are cut', async (t) => {
  const split = `SELECT id, amount AS total, shop FROM ${BASE} WHERE city = 'NY'`;
  for (const query of [IN_NY, split]) {
    const rig = await viewing(t, query, { above: 'GETNETCHANGES\nCOMPRESSDELETES' });
    const random = seededRandom(7);
    const rows = new Map();
    const changes = Array.from({ length: 300 }, () => {
      const [ID, CITY, AMOUNT] = [random(9), ['NY', 'LA', null][random(3)], random(3)];
      const isNew = !rows.has(ID);
      if (!isNew && random(4) === 0) return rows.delete(ID) && remove(BASE, { SHOP: 1, ID });
      rows.set(ID, { CITY, AMOUNT });
      return isNew ? add(ID, CITY, AMOUNT) : change(ID, { CITY, AMOUNT });
    });
    await rig.deliver(...changes);
    const shown = [...rows].filter(([, { CITY }]) => CITY === 'NY');
    t.same(rig.rows(COPY), shown.map(([id, { AMOUNT }]) => `${id},1,${AMOUNT}`).sort());
  }
});

t.test('an update of no column of the view is sent only under NOFILTERVIEW', async (t) => {
  for (const [above, attributes, updates] of [
    ['', 'NO AUDITCOMPRESS', ['update']],
    ['NOFILTERVIEW', 'NO AUDITCOMPRESS', ['update', 'update']],
    ['', '', ['update']],
    ['FETCHCOMPS', '', ['update']],
    ['NOFILTERVIEW', '', ['update', 'update']],
    ['NOFILTERVIEW\nFILTERVIEW', '', ['update']],
  ]) {
    const rig = await viewing(t, ALL, { above, attributes });
    await rig.deliver(add(1, 'NY'), change(1, { NOTE: 'x' }), change(1, { AMOUNT: 4 }));
    const operations = (await shapesIn(rig)).map((shape) => shape.split(' ')[0]);
    t.same([operations, rig.rows(COPY)], [['insert', ...updates], ['1,1,4']]);
  }
});

t.test('a view with a WHERE refuses compressed updates, which cannot tell', async (t) => {
  const rig = await viewing(t, IN_NY, { attributes: '' });
  t.match(await rig.abend(add(1, 'NY')), /EXT:4:1: compressed updates do not tell .* ALTER TABLE/);
  rig.commit(change(1, { AMOUNT: 4 }));
  await rig.sql(`ALTER TABLE ${BASE} NO AUDITCOMPRESS;`);
  t.match(await rig.abend(), /update from \S+BASE: it is compressed/);
  rig.setExtract(`IGNORECOMPS\nTABLE ${VIEW};`);
  await rig.deliver(change(1, { AMOUNT: 5 }));
  t.same(rig.rows(COPY), ['1,1,5']);
});

t.test('a view of more than one row at a time is refused', async (t) => {
  for (const query of [
    `SELECT SUM (amount) AS total FROM ${BASE}`,
    `${ALL} WHERE amount > (SELECT MIN (amount) FROM ${BASE})`,
  ]) {
    t.match(await (await viewing(t, query)).abend(), /does more than pick columns and rows/);
  }
});

t.test('a view takes rows from before an ADD COLUMN, and warns of a PURGEDATA', async (t) => {
  const rig = await viewing(t, IN_NY, { entry: '$DATA01.SRC.LATER' });
  rig.commit(add(1, 'NY', 3));
  await rig.sql(`ALTER TABLE ${BASE} ADD COLUMN total INTEGER DEFAULT 8;
    CREATE VIEW $DATA01.SRC.LATER AS SELECT id, shop, total FROM ${BASE} WHERE total > 0;`);
  rig.setReplicat(`MAP $DATA01.SRC.LATER, TARGET ${COPY};`);
  await rig.sql(`PURGEDATA ${BASE};`);
  await rig.deliver();
  t.same(rig.rows(COPY), ['1,1,8']);
  t.match(extractReport(rig), /WARNING 200 +PURGEDATA .* takes a view of it/);
});

t.test('a wildcard takes the table, and not its views', async (t) => {
  const rig = await viewing(t, IN_NY, { entry: '$DATA01.SRC.*' });
  await rig.deliver(add(1, 'NY'));
  t.same([await shapesIn(rig), rig.rows(COPY)], [['insert'], []]);
  t.notMatch(extractReport(rig), /not audited/);
});
