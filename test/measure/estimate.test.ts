import { parseTrailName } from '@trailgate/layouts';
import t from 'tap';
import { LOG, LogRig } from '../support/log-rig.ts';
import { inTransaction, measure, report } from '../support/measuring.ts';
import { insert, TRAIL, update } from '../support/nodes.ts';
import { seededRandom } from '../support/programs.ts';
import { close, FIELDS, open, record, Rig, set, SOURCE } from '../support/rig.ts';

const WIDE = '$DATA01.SRC.WIDE';
const HISTORY = '$DATA01.SRC.HISTORY';
const OTHER = '$DATA01.OTHER.ACCT';
const ddl =
  record(SOURCE) +
  record(OTHER) +
  record(WIDE, `${FIELDS} 02 NOTE PIC X(900).`) +
  record(HISTORY, FIELDS, { kind: 'ENTRY-SEQUENCED AUDIT', keys: '' });
const ids = (count) => Array.from({ length: count }, (_, id) => id);
const sizeOf = ({ node }, trail = TRAIL) => node.trail(parseTrailName(trail)).log.end().rba;

function within15Percent(t, estimate, actual) {
  const error = (100 * (estimate - actual)) / actual;
  t.ok(Math.abs(error) <= 15, `estimated ${estimate}, written ${actual}: ${error.toFixed(1)}%`);
}

const WORKLOADS = {
  'small inserts, each a transaction': (rig) => rig.commit(...ids(2000).map((id) => open(id))),
  'one load of wide records': (rig) => rig.commit(ids(1000).map((id) => open(id, 0, '', WIDE))),
  'transfers with a history, and closures'(rig) {
    const random = seededRandom(1);
    rig.commit(ids(100).map((id) => open(id)));
    rig.commit(
      ...ids(1000).map((BALANCE) => [
        set(random(100), { BALANCE }),
        set(random(100), { BALANCE }),
        open(BALANCE, 0, '', HISTORY),
      ]),
      ...ids(50).map((id) => close(id)),
    );
  },
  async 'updates under AUDITCOMPRESS'(rig) {
    await rig.fup(`ALTER ${WIDE}, AUDITCOMPRESS`);
    rig.commit(ids(10).map((id) => open(id, 0, '', WIDE)));
    rig.commit(...ids(2000).map((BALANCE) => set(BALANCE % 10, { BALANCE }, WIDE)));
  },
  'interleaved transactions, of which half are backed out'(rig) {
    const changesOf = (first) => ids(20).map((id) => open(first + id, 0, '', WIDE));
    const begun = ids(10).map((n) => inTransaction(rig, { changes: changesOf(n * 100) }));
    for (const [n, id] of begun.entries()) {
      const end = n % 2 ? 'abort' : 'commit';
      inTransaction(rig, { id, changes: changesOf(n * 100 + 50), end });
    }
  },
  'transactions that also change a file which is left out': (rig) =>
    rig.commit(...ids(1500).map((id) => [open(id, 0, '', OTHER), open(id)])),
  async 'an SQL table'(rig) {
    const TABLE = '$DATA01.SRC.TAB';
    await rig.sql(`CREATE TABLE ${TABLE} (ID INT NOT NULL, NAME VARCHAR(80), PRIMARY KEY (ID));`);
    rig.commit(...ids(500).map((ID) => insert(TABLE, { ID, NAME: 'Ada' })));
    rig.commit(...ids(100).map((ID) => update(TABLE, { ID }, { NAME: 'Grace' })));
    await rig.sql(`UPDATE ${TABLE} SET NAME = 'Edsger';\nDELETE FROM ${TABLE} WHERE ID < 200;`);
  },
};

for (const [name, work] of Object.entries(WORKLOADS)) {
  t.test(`the estimate is within 15% of Extract's trail: ${name}`, async (t) => {
    const rig = await Rig.create(t, { ddl });
    await measure(rig);
    await work(rig);
    const { total } = await report(rig, 'INCLUDEFILE $DATA01.SRC.*\nEXCLUDETANDEMFILES OFF');
    await rig.extract();
    within15Percent(t, total.trailBytes, sizeOf(rig));
  });
}

t.test('the upper estimate is within 15% of what an Extract that keeps up writes', async (t) => {
  const rig = await Rig.create(t, { ddl });
  await measure(rig);
  const extract = await rig.start('extract');
  for (const id of ids(60)) {
    rig.commit(open(id));
    await extract.until(() => sizeOf(rig) > 0 && extract.seen !== sizeOf(rig));
    extract.seen = sizeOf(rig);
  }
  await extract.finish();
  within15Percent(t, (await report(rig)).total.promptBytes, sizeOf(rig));
});

t.test("the estimate for unaudited files is within 15% of Logger's trail", async (t) => {
  const rig = await LogRig.create(t);
  await measure(rig);
  await rig.as({}, () => {
    inTransaction(rig, { changes: ids(1000).map((id) => open(id)), end: 'abort' });
  });
  await rig.startLogger().stop();
  within15Percent(t, (await report(rig)).total.trailBytes, sizeOf(rig, LOG));
});
