// A Replicat with a PostgreSQL target, started on another node after its own is lost.
import t from 'tap';
import { NEEDS_NATS } from '../support/nats.ts';
import { NEEDS_POSTGRES, TestServer } from '../support/postgres.ts';
import { until } from '../support/programs.ts';
import { open, SOURCE } from '../support/rig.ts';
import { STREAM, StreamRig } from '../support/stream-rig.ts';

const skip = NEEDS_NATS.skip || NEEDS_POSTGRES.skip;

t.test('it goes on from the checkpoint there, and fences the old one', { skip }, async (t) => {
  // With no key, so that a row which came twice would show.
  const db = await (await TestServer.start(t)).database('CREATE TABLE acct (id int)');
  const parameters = `TARGETDB ${db.url}\nMAP ${SOURCE}, TARGET public.acct, KEYCOLS (id), COLMAP (id = ID);`;
  const ny = await StreamRig.create(t, { replicat: false });
  const [la, sf] = [
    await StreamRig.node(t, ny.server, '\\LA'),
    await StreamRig.node(t, ny.server, '\\SF'),
  ];
  const ids = async () => (await db.rows('SELECT id FROM acct ORDER BY id')).join();
  const capture = async (id) => {
    ny.commit(open(id));
    await ny.extract();
  };
  // The order in which the two are added is of no account.
  for (const rig of [sf, la]) await rig.addReplicat('REP', parameters);
  await capture(1);
  const old = await la.start('replicat');
  await old.caughtUp();

  const heir = await sf.start('replicat');
  t.match(sf.report, /Taking over from REPLICAT REP on \\LA/);
  const { manager } = await ny.server.client();
  const holds = async () => (await manager.streams.info(`${STREAM}_READERS`)).state.messages;
  await until("the old one's hold is gone", async () => (await holds()) === 1);
  await capture(2);
  const fenced = { code: 'fenced', message: /REPLICAT REP on \\SF has taken over/ };
  await t.rejects(old.ended, fenced);
  await t.rejects(la.start('replicat'), fenced, 'nor can it come back by itself');
  await heir.finish();
  await capture(3);
  await sf.replicate();
  await t.rejects(la.start('replicat'), fenced);
  t.equal(await ids(), '1,2,3');

  await la.ggsci('DELETE REPLICAT REP');
  await la.addReplicat('REP', parameters);
  await capture(4);
  await la.replicate();
  t.equal(await ids(), '1,2,3,4', 'added again, it takes the checkpoint back');

  await sf.ggsci('ALTER REPLICAT REP, EXTSEQNO 0, EXTRBA 0');
  await t.rejects(sf.replicate(), /ALTER has given REPLICAT REP on \\SF a start, but .* on \\LA/);
  for (const share of ['RANGE (2 OF 2)', 'FILTER (ID > 0 AND @RANGE (2, 2))']) {
    await sf.ggsci('DELETE REPLICAT REP');
    await sf.addReplicat('REP', parameters.replace(/;$/, `, ${share};`));
    await t.rejects(sf.replicate(), /takes range 2 of 2, but .* is for all ranges/);
  }
  t.equal(await ids(), '1,2,3,4');

  await la.ggsci('ALTER REPLICAT REP, EXTSEQNO 0, EXTRBA 0');
  await la.replicate();
  t.equal(await ids(), '1,1,2,2,3,3,4,4', 'only ALTER of its holder outranks the checkpoint');
});
