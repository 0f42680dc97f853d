import { statSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { runTacl } from '@trailgate/tacl';
import { round } from '../support/office.ts';
import { PumpRig, range, WIDE_DDL } from '../support/pumps.ts';
import { open, set, SOURCE } from '../support/rig.ts';

const MEGABYTE = 1e6;
const IDS = range(0, 250);

t.test('under steady load the stores level off with purging, and grow without', async (t) => {
  const rig = await PumpRig.create(t, { ddl: WIDE_DDL });
  await runTacl(rig.node, 'TMFCOM ALTER AUDITTRAIL MAT, FILESIZE 1, FILESPERVOLUME 2', () => {});
  await rig.deliver(...IDS.map((id) => open(id)));
  const sizeBytes = () =>
    ['files', 'trails', 'control']
      .map((store) => statSync(join(rig.node.home, 'db', store, 'data.mdb')).size)
      .reduce((sum, size) => sum + size);
  let pass = 0;
  /** Each pass writes about 2 MB of audit, and 1 MB to each of two trails. */
  async function growthOver(passes, parameters) {
    const before = sizeBytes();
    for (const last = pass + passes; pass < last; pass++) {
      await rig.deliver(...IDS.map((id) => set(id, { OWNER: String(pass % 10).repeat(4000) })));
      await round(rig, parameters);
    }
    return sizeBytes() - before;
  }

  await growthOver(6, 'PURGEOLDEXTRACTS *');
  const level = await growthOver(10, 'PURGEOLDEXTRACTS *');
  t.ok(level < 3 * MEGABYTE, `40 MB of load added ${level} bytes`);
  const unpurged = await growthOver(6, '');
  t.ok(unpurged > 6 * MEGABYTE, `without purging, 24 MB added ${unpurged} bytes`);
  t.same(rig.rows(), rig.rows(SOURCE));
});
