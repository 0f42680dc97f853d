// What Extract relies on in each source of transactions: the audit, a trail, and PostgreSQL.
import { compileReader, requireColumn } from '@trailgate/layouts';
import { Groups, Journal } from '@trailgate/runtime';
import { compareAddresses, compareSourcePositions } from '@trailgate/trail-format';
import t from 'tap';
import { assembleExtract } from '../packages/extract/src/assembly.ts';
import { openGroup } from '../packages/runtime/src/daemon/group-context.ts';
import { commitOf, placeOf } from '../packages/extract/src/sources/source.ts';
import { SourceRig } from './support/postgres-source.ts';
import { NEEDS_POSTGRES, TestServer } from './support/postgres.ts';
import { PumpRig, range, WIDE_DDL } from './support/pumps.ts';
import { open, Rig } from './support/rig.ts';

const ROW_BYTES = 4000;
const MOST_CAPTURE_BYTES = 3 * 1024 * 1024;
const server = NEEDS_POSTGRES.skip ? undefined : await TestServer.start(t);

/** Each gives its rig, the group that reads it, and a way to commit rows with given IDs. */
const SOURCES = {
  async 'the audit'(t) {
    const rig = await Rig.create(t, { ddl: WIDE_DDL });
    return { rig, group: 'EXT', commit: (ids) => rig.commit(ids.map((id) => open(id))) };
  },
  async 'a trail'(t) {
    const rig = await PumpRig.create(t, { ddl: WIDE_DDL });
    return {
      rig,
      group: 'PUMP',
      commit: (ids) => (rig.commit(ids.map((id) => open(id))), rig.extract()),
    };
  },
  async PostgreSQL(t) {
    const rig = await SourceRig.create(
      t,
      server,
      'CREATE TABLE t (id int PRIMARY KEY, owner text)',
    );
    const commit = async (ids) => {
      // All the rows of a COPY may be one record of the log.
      const lines = ids.map((id) => `${id}\t${'x'.repeat(ROW_BYTES)}\n`);
      await (await rig.db.connect()).copyIn('COPY t FROM STDIN', Buffer.from(lines.join('')));
    };
    return { rig, group: 'EXT', commit };
  },
};

/** The source that the group's Extract would read, with all its stages. */
async function sourceOf({ node }, name) {
  const { signal } = new AbortController();
  const life = {
    journal: new Journal(node, name),
    stopping: signal,
    halting: signal,
    nowMs: Date.now,
  };
  const { source } = await assembleExtract(
    openGroup('extract', node, new Groups(node).get(name), life),
  );
  return source;
}

/** The captures from `from` up to the source's end. */
async function readAll(source, from, wants = () => true) {
  const captures = [];
  await source.verify(from);
  const end = await source.end();
  for await (const capture of source.read(from, wants, new AbortController().signal)) {
    captures.push(capture);
    if (compareAddresses(capture.position.through, end) >= 0) break;
  }
  return captures;
}

const idOf = ({ definition, image }) =>
  Number(compileReader(requireColumn(definition.layout, 'ID'))(image));
const piecesOf = (captures) => captures.flatMap(({ pieces }) => pieces);
const idsOf = (captures) => piecesOf(captures).flatMap(({ changes }) => changes.map(idOf));

/** What an output that holds `position` takes of the captures. */
const idsAfter = ({ through, partial }, captures) =>
  piecesOf(captures).flatMap((piece) => {
    const order = compareAddresses(commitOf(piece), through);
    const isNew = (change) =>
      order > 0 || (order === 0 && (!partial || compareAddresses(placeOf(change), partial) > 0));
    return piece.changes.filter(isNew).map(idOf);
  });

for (const [name, create] of Object.entries(SOURCES)) {
  t.test(
    `${name} keeps the contract of a source`,
    name === 'PostgreSQL' ? NEEDS_POSTGRES : {},
    async (t) => {
      const { rig, group, commit } = await create(t);
      const transactions = [[1, 2], range(3, 1500), [1503]];
      for (const ids of transactions) await commit(ids);
      const { start } = new Groups(rig.node).get(group);
      const source = await sourceOf(rig, group);
      t.teardown(() => source.close?.());

      const captures = await readAll(source, start);
      const all = transactions.flat();
      t.same(idsOf(captures), all, 'changes come once, in commit order');
      const changes = piecesOf(captures).flatMap((piece) => piece.changes);
      t.same(changes.filter(({ isFirst }) => isFirst).map(idOf), [1, 3, 1503]);
      t.same(changes.filter(({ isLast }) => isLast).map(idOf), [2, 1502, 1503]);
      t.ok(
        captures.every((capture) => idsOf([capture]).length * ROW_BYTES < MOST_CAPTURE_BYTES),
        'a large transaction comes in bounded captures',
      );
      const positions = captures.map(({ position }) => position);
      t.same(positions.toSorted(compareSourcePositions), positions, 'positions never fall');

      const cut = positions.findIndex(({ partial }) => partial);
      for (const index of [cut, positions.length - 1]) {
        const position = positions[index];
        const resumed = idsAfter(position, await readAll(source, position));
        t.same(
          [...idsOf(captures.slice(0, index + 1)), ...resumed],
          all,
          'a position resumes with no gap and no double',
        );
      }
      const unwanted = await readAll(source, start, () => false);
      t.same(idsOf(unwanted), [], 'the position passes what is not wanted');

      const { through } = positions.at(-1);
      const beyond = { seqno: through.seqno + 7, rba: 4096, check: 1 };
      await t.rejects(
        async () => source.verify({ through: beyond, restart: beyond }),
        'a position that it has not been through is refused',
      );
    },
  );
}
