// Where FORMATJSON on NATS could publish a change twice, or purge one too soon.
import { utimesSync } from 'node:fs';
import t from 'tap';
import { NatsServer, NEEDS_NATS } from '../support/nats.ts';
import { TRAIL } from '../support/nodes.ts';
import { open } from '../support/rig.ts';
import { lines, log, SequenceRig } from '../support/sequences.ts';
import { STREAM, StreamRig, SUBJECTS } from '../support/stream-rig.ts';

/** The ID of each event that the stream holds. */
async function idsIn({ streams }) {
  const { first_seq, last_seq } = (await streams.info(STREAM)).state;
  const ids = [];
  for (let seq = first_seq; seq <= last_seq; seq++) {
    const message = await streams.getMessage(STREAM, { seq });
    if (message.subject.includes('.changes.')) ids.push(Number(message.json().after.ID));
  }
  return ids;
}

t.test("a file's records are published once, though its time moves on", NEEDS_NATS, async (t) => {
  const server = await NatsServer.start(t);
  const { manager } = await server.client();
  const rig = await SequenceRig.fixed(t, '');
  const output = `RMTHOST ${server.url}\nFORMATJSON\nRMTTRAIL ${TRAIL}\nFILE ${log('HOST')};`;
  rig.write('GGSPARM.PUB', `EXTRACT PUB\n${output}\n`);
  await rig.ggsci(
    `ADD EXTRACT PUB, FILETYPE FIXED ${rig.host('day1.dat')}`,
    `ADD RMTTRAIL ${TRAIL}, EXTRACT PUB`,
  );
  rig.append('day1.dat', lines(1, 2, 3, 4, 5, 6));
  utimesSync(rig.host('day1.dat'), 1e9, 1e9);
  await manager.streams.add({
    name: STREAM,
    subjects: [`${SUBJECTS}.log`, `${SUBJECTS}.changes.>`],
    discard: 'new',
    max_msgs: 5,
  });
  const group = await rig.start('extract', 'PUB');
  await group.until(({ activity }) => /maximum messages/.test(activity));
  await group.stop('now');
  t.match(await idsIn(manager), [1, 2]);

  await manager.streams.update(STREAM, { max_msgs: -1 });
  rig.append('day1.dat', lines(7));
  await (await rig.start('extract', 'PUB')).finish();
  t.same(await idsIn(manager), [1, 2, 3, 4, 5, 6, 7]);
});

t.test(
  'the latest events stay for a consumer that has yet to hear of them',
  NEEDS_NATS,
  async (t) => {
    const extract = 'FORMATJSON\nFILE $DATA01.SRC.*;';
    const rig = await StreamRig.create(t, { extract, replicat: false });
    const { manager } = await rig.server.client();
    await rig.extract();
    // It has nothing pending, like one whose replica is behind the stream's leader.
    const filter_subject = `${SUBJECTS}.changes.none`;
    await manager.consumers.add(STREAM, {
      durable_name: 'idle',
      filter_subject,
      ack_policy: 'all',
    });
    for (const id of [1, 2, 3]) {
      rig.commit(open(id));
      await rig.extract();
      await rig.ggsci('ALTER EXTRACT EXT, ETROLLOVER');
      await rig.extract();
    }
    const ids = await idsIn(manager);
    t.same([ids.includes(1), ids.includes(3)], [false, true]);
  },
);
