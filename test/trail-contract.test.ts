// What every way of writing a trail must do.
import { Node } from '@trailgate/nsk-emulator';
import { connectCollector, localTrailWriter, remoteTrailWriter } from '@trailgate/runtime';
import { streamTrailWriter } from '@trailgate/streams';
import { TrailEncoder } from '@trailgate/trail-format';
import t from 'tap';
import { NatsServer, NEEDS_NATS, watchedWriter } from './support/nats.ts';
import { TestNode, TRAIL } from './support/nodes.ts';

const ADAPTERS = {
  async local(t) {
    const { home } = await TestNode.create(t, 'LA', { ddl: '' });
    const node = new Node(home, ['trails']);
    t.teardown(() => node.close());
    return (trail) => ({ open: localTrailWriter(node.trail(trail)), log: node.trail(trail).log });
  },
  async remote(t) {
    const node = await TestNode.create(t, 'LA', { ddl: '' });
    await node.ggsci('START MANAGER');
    const manager = { host: '127.0.0.1', port: node.port, listener: 'manager' };
    return (trail) => ({
      open: remoteTrailWriter(trail, (signal) =>
        connectCollector(manager, node.view.secret, signal),
      ),
      log: node.view.trail(trail).log,
    });
  },
  async stream(t) {
    const { address: url } = await NatsServer.start(t);
    return (trail) => watchedWriter(streamTrailWriter({ url, trail }), { url, trail });
  },
};

const CLAIM = { nodeId: 'ny', name: 'EXTRACT EXT1 on \\NY', incarnation: 5 };
const at = (rba) => ({
  through: { seqno: 1, rba, check: 7 },
  restart: { seqno: 0, rba: 2 ** 32 + 1 },
});

/** An append of one begin record after `end`, which brings the source to `rba`. */
function appendAfter(end, rba) {
  const encoder = new TrailEncoder(end, {
    header: { log: TRAIL, node: '\\NY' },
    fileSizeBytes: 1e6,
  });
  encoder.begin({ id: rba, committedAtUs: 1, commit: end });
  const flushed = encoder.flush();
  return { ...flushed, inTransaction: true, position: at(rba) };
}

for (const [name, adapter] of Object.entries(ADAPTERS)) {
  t.test(`a ${name} trail`, name === 'stream' ? NEEDS_NATS : {}, async (t) => {
    const trailNamed = await adapter(t);
    let count = 0;
    const fresh = async (t) => {
      const { open: openWriter, log } = trailNamed(`$D.S.T${count++}`);
      const open = async (changes = {}) => {
        const writer = await openWriter({ ...CLAIM, ...changes });
        t.teardown(() => writer.close());
        return writer;
      };
      const writer = await open();
      const first = appendAfter(writer.state.end, 10);
      await writer.append(writer.state.end, first);
      return { open, log, writer, end: first.end };
    };

    await t.test('stores position with blocks, in the order sent', async (t) => {
      const { open, log, writer, end } = await fresh(t);
      t.equal(writer.state.position, undefined);
      const second = appendAfter(end, 20);
      const third = appendAfter(second.end, 30);
      await Promise.all([writer.append(end, second), writer.append(second.end, third)]);
      t.same(log.end(), third.end);
      t.match((await open()).state, { end: third.end, position: at(30), inTransaction: true });
    });

    await t.test('takes a record that is larger than any frame', async (t) => {
      const { log, writer, end } = await fresh(t);
      const encoder = new TrailEncoder(end, {
        header: { log: TRAIL, node: '\\NY' },
        fileSizeBytes: 1e9,
      });
      const transaction = { id: 1, committedAtUs: 1, commit: end };
      const image = Buffer.alloc(65 * 1024 * 1024, 'row');
      encoder.change(transaction, {
        op: 'insert',
        image,
        definition: { name: 'a.b' },
        logged: end,
      });
      encoder.commit(transaction);
      const flushed = encoder.flush();
      await writer.append(end, { ...flushed, inTransaction: false, position: at(20) });
      t.same(log.end(), flushed.end);
    });

    await t.test('refuses the writer before, even when it reconnects', async (t) => {
      const { open, log, writer, end } = await fresh(t);
      const { epoch } = writer.state;
      t.equal((await open({ epoch })).state.epoch, epoch, 'reconnecting takes no new epoch');
      await open();
      await t.rejects(writer.append(end, appendAfter(end, 20)), { code: 'fenced' });
      await t.rejects(open({ epoch }), { code: 'fenced' });
      t.same(log.end(), end);
    });

    await t.test('takes only one of two appends at the same place', async (t) => {
      const { open, writer, end } = await fresh(t);
      const reconnected = await open({ epoch: writer.state.epoch });
      await writer.append(end, appendAfter(end, 20));
      await t.rejects(reconnected.append(end, appendAfter(end, 30)), { code: 'out-of-sequence' });
      const bare = { blocks: [], inTransaction: false, position: at(40) };
      await t.rejects(reconnected.append(end, bare), { code: 'out-of-sequence' });
      t.same((await open()).state.position, at(20));
    });

    await t.test(
      'lets a later incarnation start afresh, and no earlier one or other node',
      async (t) => {
        const { open, end } = await fresh(t);
        await t.rejects(open({ nodeId: 'sf', incarnation: 9 }), { code: 'other-source' });
        const { state } = await open({ incarnation: 6 });
        t.same([state.position, state.end, state.inTransaction], [undefined, end, true]);
        await t.rejects(open(), { code: 'fenced' });
      },
    );
  });
}
