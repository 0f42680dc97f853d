// FORMATJSON on NATS JetStream, as NATS's own client sees it.
import t from 'tap';
import { namesOf, subjectOf } from '../../packages/streams/src/names.ts';
import { NEEDS_NATS } from '../support/nats.ts';
import { TRAIL } from '../support/nodes.ts';
import { until } from '../support/programs.ts';
import { close, open, record, set } from '../support/rig.ts';
import { STREAM, StreamRig, SUBJECTS, WIDE } from '../support/stream-rig.ts';

const extract = 'FORMATJSON\nFILE $DATA01.SRC.*;';
const ACCOUNTS = `${SUBJECTS}.changes.NY.DATA01.SRC.ACCT`;
const accounts = (from, count) => Array.from({ length: count }, (_, at) => open(from + at));

/** What a durable consumer of the subject has yet to see. It acknowledges all. */
async function consume({ manager, js }, durable_name, filter_subject) {
  const config = { durable_name, filter_subject, ack_policy: 'all', max_ack_pending: -1 };
  const { num_pending } = await manager.consumers.add(STREAM, config);
  const consumer = await js.consumers.get(STREAM, durable_name);
  const events = [];
  for await (const message of num_pending
    ? await consumer.fetch({ max_messages: num_pending })
    : []) {
    events.push(message.json());
    if (events.length === num_pending) await message.ackAck();
  }
  return events;
}

t.test('each table has a subject, and each change a message', NEEDS_NATS, async (t) => {
  const rig = await StreamRig.create(t, { extract });
  rig.define(record('$DATA01.SRC.CARD'));
  rig.commit([open(1, 5, 'Ann'), open(7, 0, '', '$DATA01.SRC.CARD')], set(1, { BALANCE: 6 }));
  await rig.extract();
  rig.commit(close(1));
  await rig.extract();
  await rig.fup('PURGEDATA $DATA01.SRC.CARD');
  await rig.extract();
  const client = await rig.server.client();
  t.match(await consume(client, 'accounts', ACCOUNTS), {
    length: 3,
    0: { op: 'c', after: { ID: '1', BALANCE: '5.00', OWNER: 'Ann' }, source: { table: 'ACCT' } },
    1: { op: 'u', after: { BALANCE: '6.00' } },
    2: { op: 'd', after: null },
  });
  const cards = await consume(client, 'cards', `${SUBJECTS}.changes.*.*.*.CARD`);
  t.same(
    cards.map(({ op }) => op),
    ['c', 't'],
  );

  await t.rejects(rig.replicate(), /holds FORMATJSON, which only NATS clients read/);
  rig.setExtract('FILE $DATA01.SRC.*;');
  await t.rejects(rig.extract(), /was begun with FORMATJSON/);
});

t.test('events are published once, wherever their append is cut short', NEEDS_NATS, async (t) => {
  const rig = await StreamRig.create(t, { extract, replicat: false });
  const client = await rig.server.client();
  const { streams } = client.manager;
  await rig.extract();
  rig.commit(accounts(0, 30), ...accounts(30, 1500));
  for (const room of [10, 15, 700, 500]) {
    const max_msgs = (await streams.info(STREAM)).state.messages + room;
    await streams.update(STREAM, { max_msgs });
    const group = await rig.start('extract');
    await group.until(({ activity }) => /maximum messages/.test(activity));
    await group.stop('now');
  }
  await streams.update(STREAM, { max_msgs: -1 });
  await rig.extract();
  const ids = (await consume(client, 'all', ACCOUNTS)).map(({ after }) => Number(after.ID));
  t.same(ids, [...Array(1530).keys()]);
});

t.test('events stay until each consumer has acknowledged them', NEEDS_NATS, async (t) => {
  const rig = await StreamRig.create(t, { extract, replicat: false });
  const client = await rig.server.client();
  const first = async () => (await client.manager.streams.info(STREAM)).state.first_seq;
  const rollOver = async (...changes) => {
    rig.commit(...changes);
    await rig.extract();
    await rig.ggsci('ALTER EXTRACT EXT, ETROLLOVER');
    await rig.extract();
  };
  await rollOver(open(1));
  t.equal(await first(), 1, 'with no consumer, all stays');
  const config = {
    durable_name: 'slow',
    filter_subject: ACCOUNTS,
    ack_policy: 'all',
    max_ack_pending: -1,
  };
  await client.manager.consumers.add(STREAM, config);
  await consume(client, 'quick', ACCOUNTS);
  await rollOver(open(2));
  t.equal((await consume(client, 'slow', ACCOUNTS)).length, 2);
  await consume(client, 'quick', ACCOUNTS);
  await rollOver(open(3));
  await until('the stream is purged', async () => (await first()) > 1);
  t.match(await consume(client, 'slow', ACCOUNTS), { length: 1, 0: { after: { ID: '3' } } });
});

t.test('ETPURGE takes the events that no consumer waits for', NEEDS_NATS, async (t) => {
  const rig = await StreamRig.create(t, { extract, replicat: false });
  const client = await rig.server.client();
  const purgeAfter = async (...changes) => {
    rig.commit(...changes);
    await rig.extract();
    await rig.ggsci('ALTER EXTRACT EXT, ETROLLOVER, ETPURGE');
    await rig.extract();
  };
  await purgeAfter(open(1), open(2));
  t.same(await consume(client, 'late', ACCOUNTS), []);
  await purgeAfter(open(3));
  await purgeAfter(open(4));
  const ids = (await consume(client, 'late', ACCOUNTS)).map(({ after }) => after.ID);
  t.same(ids, ['3', '4']);
});

t.test(
  'an event that no message can hold abends Extract, and is not passed',
  NEEDS_NATS,
  async (t) => {
    const rig = await StreamRig.create(t, { extract, fields: WIDE, settings: 'max_payload: 4096' });
    rig.commit(open(1, 0, 'x'.repeat(3900)), open(2));
    for (let run = 0; run < 2; run++) {
      await t.rejects(
        rig.extract(),
        /an event of \\NY.\$DATA01.SRC.ACCT has \d+ bytes.*max_payload/,
      );
    }
  },
);

t.test('no name makes a wildcard, and no two trails share a stream', async (t) => {
  t.same(['public.a b', 'x.*', 'x.>', 'é..y', '$A.B.C'].map(subjectOf), [
    'public.a%20b',
    'x.%2A',
    'x.%3E',
    '%C3%A9.%.y',
    'A.B.C',
  ]);
  const streams = [TRAIL, '/a/b_c/rt', '/a_b/c/rt', '/A/b_c/rt'].map(
    (each) => namesOf(each).stream,
  );
  t.equal(new Set(streams.map((each) => each.toLowerCase())).size, 4);
  for (const stream of streams) t.match(stream, /^[\w-]+$/);
});
