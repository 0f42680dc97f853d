// What readers and writers make of a stream that holds more, or less, than the trail.
import { headers } from '@nats-io/transport-node';
import { streamTrailWriter } from '@trailgate/streams';
import t from 'tap';
import { openMessage, sealMessage } from '../../packages/streams/src/message.ts';
import { NatsServer, NEEDS_NATS } from '../support/nats.ts';
import { TRAIL } from '../support/nodes.ts';
import { until } from '../support/programs.ts';
import { open, SOURCE } from '../support/rig.ts';
import { STREAM, StreamRig, SUBJECTS, WIDE } from '../support/stream-rig.ts';

/** The stream as its operator can get at it. */
async function insideOf(rig) {
  const { manager, js } = await rig.server.client();
  const lastSeq = async () => (await manager.streams.info(STREAM)).state.last_seq;
  const get = (seq) => manager.streams.getMessage(STREAM, { seq });
  const copy = ({ data, header }) => js.publish(`${SUBJECTS}.log`, data, { headers: header });
  return {
    manager,
    js,
    lastSeq,
    get,
    /** Publishes what a writer might have, with no check of the last sequence number. */
    publish(link, data) {
      const header = headers();
      for (const field of Object.entries(sealMessage(link, data).headers)) header.set(...field);
      return copy({ data, header });
    },
    async link(seq) {
      const { header, data } = await get(seq);
      const stored = { seq, headers: String(header), payload: Buffer.from(data) };
      const { epoch, previous, anchor, part, state, hash, payload } = openMessage(stored, STREAM);
      return { link: { epoch, previous, anchor, part, state }, hash, payload };
    },
    /** As a restore from an older copy would leave it. */
    async rewindTo(seq) {
      const { config } = await manager.streams.info(STREAM);
      const kept = await Promise.all(Array.from({ length: seq }, (_, at) => get(at + 1)));
      await manager.streams.delete(STREAM);
      await manager.streams.add(config);
      for (const message of kept) await copy(message);
    },
  };
}

t.test(
  "a fenced writer's pipelined message is stored, and counts for nobody",
  NEEDS_NATS,
  async (t) => {
    const rig = await StreamRig.create(t, { settings: 'max_payload: 8192' });
    const { lastSeq, link } = await insideOf(rig);
    await rig.deliver(open(1));
    const { holder } = (await link(await lastSeq())).link.state;
    const claim = { ...holder, epoch: undefined };
    const writerOf = () => streamTrailWriter({ url: rig.server.address, trail: TRAIL })(claim);
    const old = await writerOf();
    t.teardown(() => old.close());
    (await writerOf()).close();
    const claimedAt = await lastSeq();

    // The first is refused, as the new claim took its place. So the second finds what it expects.
    const { end, position } = old.state;
    const far = { seqno: 9, rba: 0 };
    const appends = [position, { through: far, restart: far }].map((position) =>
      old.append(end, { blocks: [], inTransaction: false, position }),
    );
    for (const { reason } of await Promise.allSettled(appends)) t.match(reason, { code: 'fenced' });
    await until('it is stored', async () => (await lastSeq()) === claimedAt + 1);

    await rig.deliver(open(2));
    t.same(rig.rows(), ['1,0.00,', '2,0.00,']);
  },
);

t.test('a message that lost a race within its epoch is passed over too', NEEDS_NATS, async (t) => {
  const rig = await StreamRig.create(t);
  const { lastSeq, link, publish } = await insideOf(rig);
  rig.commit(open(1));
  await rig.extract();
  let seq = await lastSeq();
  while ((await link(seq)).payload.length === 0) seq--;
  const [{ link: last }, { payload }] = [await link(await lastSeq()), await link(seq)];
  await publish({ ...last, previous: 'never stored' }, payload);
  await rig.deliver(open(2));
  t.same(rig.rows(), ['1,0.00,', '2,0.00,']);
});

t.test('an append that was cut short is sent again, and read once', NEEDS_NATS, async (t) => {
  const rig = await StreamRig.create(t, { settings: 'max_payload: 8192', fields: WIDE });
  const { rewindTo } = await insideOf(rig);
  rig.commit(Array.from({ length: 20 }, (_, id) => open(id)));
  await rig.extract();
  await rewindTo(6);
  await rig.replicate();
  t.same(rig.rows(), []);
  await rig.deliver();
  t.same(rig.rows(), rig.rows(SOURCE));
});

const BREAKS = {
  'is missing': async ({ manager }, seq) => manager.streams.deleteMessage(STREAM, seq + 1),
  'was altered, or is not from an Extract': ({ js }) => js.publish(`${SUBJECTS}.log`, 'hello'),
  async 'does not follow message'({ link, publish, lastSeq }) {
    const seq = await lastSeq();
    const { link: last } = await link(seq);
    await publish({ ...last, previous: 'other', anchor: { ...last.anchor, seq } }, Buffer.alloc(0));
  },
  // As if the stream had been restored, and had grown past its reader under an earlier epoch.
  async 'does not follow message \\d'({ link, publish, lastSeq }) {
    const { link: last } = await link(await lastSeq());
    for (const previous of ['other', 'another']) {
      const anchor = { ...last.anchor, seq: await lastSeq() };
      await publish({ ...last, epoch: last.epoch - 1, previous, anchor }, Buffer.alloc(0));
    }
  },
};

for (const [news, spoil] of Object.entries(BREAKS)) {
  t.test(
    `a reader applies what is sound, and abends at a message that ${news}`,
    NEEDS_NATS,
    async (t) => {
      const rig = await StreamRig.create(t);
      const inside = await insideOf(rig);
      rig.commit(open(1));
      await rig.extract();
      const sound = await inside.lastSeq();
      await rig.extract();
      await rig.extract();
      await spoil(inside, sound);
      const message = new RegExp(`the chain of ${STREAM} is broken: message \\d+ ${news}`);
      await t.rejects((await rig.start('replicat')).ended, { code: 'broken-chain', message });
      t.same(rig.rows(), ['1,0.00,']);
    },
  );
}

t.test(
  'a rewound stream abends its writer, and the readers that were past it',
  NEEDS_NATS,
  async (t) => {
    const rig = await StreamRig.create(t);
    const { lastSeq, rewindTo } = await insideOf(rig);
    const extract = await rig.start('extract');
    rig.commit(open(1));
    await extract.caughtUp();
    const older = await lastSeq();
    rig.commit(open(2));
    await extract.caughtUp();
    await rig.replicate();
    await extract.stop();

    const again = await rig.start('extract');
    await again.caughtUp();
    await rewindTo(older);
    rig.commit(open(3));
    await t.rejects(again.ended, { code: 'log-rewound', message: /has lost messages that it ack/ });
    const rewound = { code: 'log-rewound', message: /RT000000 RBA \d+: .* rewound or replaced/ };
    await t.rejects((await rig.start('replicat')).ended, rewound);

    await rig.extract();
    await t.rejects((await rig.start('replicat')).ended, rewound, 'also once it has grown again');
    t.same(rig.rows(), ['1,0.00,', '2,0.00,']);
  },
);

t.test(
  'a stream that is emptied abends a reader that runs, and the next writer',
  NEEDS_NATS,
  async (t) => {
    const rig = await StreamRig.create(t);
    const { manager } = await insideOf(rig);
    await rig.deliver(open(1));
    rig.commit(open(2));
    await rig.extract();
    await manager.streams.purge(STREAM);
    await t.rejects((await rig.start('replicat')).ended, { code: 'log-gap' });
    await t.rejects(rig.start('extract'), /was purged, and no longer says where it ends/);
  },
);

t.test(
  'a position that leaves no room for blocks is not stored without them',
  NEEDS_NATS,
  async (t) => {
    const { address: url } = await NatsServer.start(t, 'max_payload: 2048');
    const claim = { nodeId: 'ny', name: 'EXTRACT EXT', incarnation: 1 };
    const writer = await streamTrailWriter({ url, trail: TRAIL })(claim);
    t.teardown(() => writer.close());
    const { end } = writer.state;
    const position = { through: end, restart: end, file: 'x'.repeat(600) };
    const blocks = [{ seqno: 0, rba: 0, bytes: Buffer.alloc(100), checksum: 1 }];
    await t.rejects(writer.append(end, { blocks, position, inTransaction: false }), /max_payload/);
  },
);

t.test('Extract waits while the stream is full', NEEDS_NATS, async (t) => {
  const rig = await StreamRig.create(t, { fields: WIDE });
  const { manager } = await insideOf(rig);
  await rig.deliver(open(1));
  await manager.streams.update(STREAM, { max_bytes: 30_000 });
  rig.commit(Array.from({ length: 20 }, (_, id) => open(2 + id)));
  const extract = await rig.start('extract');
  await extract.until(({ activity }) => /retrying: .*maximum bytes/.test(activity));
  await manager.streams.update(STREAM, { max_bytes: -1 });
  await extract.finish();
  await rig.replicate();
  t.equal(rig.rows().length, 21);
});
