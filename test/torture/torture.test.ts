import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import t from 'tap';
import { Files } from './copies.ts';
import { Dice } from './dice.ts';
import { Model } from './model.ts';
import { MUTANTS, patched } from './mutants.ts';
import { playRound, Tally } from './round.ts';

const SEED = process.env.SEED ?? '20261';
const NEEDS_LINUX = { skip: process.platform !== 'linux' && 'the runner needs Linux' };

t.test(
  `the target is always a whole prefix of its source (seed ${SEED})`,
  NEEDS_LINUX,
  async (t) => {
    const tally = new Tally();
    const options = {
      programs: resolve('dist'),
      tally,
      isShort: true,
      wants: ({ kind, isSlow }) => !isSlow && kind !== 'late-writer',
      log: (text) => t.comment(text),
    };
    await playRound(new Dice(SEED), 'direct', options);
    // The others strike only if they find a process or a link at that moment.
    const certain = {
      'crash-point': 5,
      'kill-at-start': 5,
      'late-collector': 1,
      'flipped-bit': 1,
      'cut-block': 1,
      'writes-refused': 2,
      'clock-jump': 2,
    };
    t.has(Object.fromEntries(tally.faults), certain);
  },
);

t.test('the check passes each whole prefix, and nothing else', async (t) => {
  const model = new Model(new Dice(SEED));
  const [open, states] = [new Map(), [new Map()]];
  while (model.commits < 30) {
    for (const { op, txn, row } of model.next()) {
      if (op === 'begin') open.set(txn, []);
      else if (row) open.get(txn).push([row.id, op === 'delete' ? undefined : row]);
      else if (op === 'commit') states.push(new Map([...states.at(-1), ...open.get(txn)]));
    }
  }
  const copy = new Files({ name: 'LA', ddl: [] }, '$DATA01.BOOKS', []);
  const rowsAfter = (commits) => [...states[commits].values()].filter(Boolean);
  const look = (rows) => Object.assign(copy, { rows: () => rows }).look(model);
  for (const commits of [0, 7, 20]) {
    await look(rowsAfter(commits));
    t.equal(copy.commits, commits);
  }
  const [first, ...rest] = rowsAfter(25);
  const wrongs = {
    lost: rest,
    doubled: [first, first, ...rest],
    altered: [{ ...first, note: `${first.note}.` }, ...rest],
    'gone back': rowsAfter(19),
  };
  for (const [name, rows] of Object.entries(wrongs))
    await t.rejects(look(rows), /held 20 commits, and now holds/, name);
  t.ok(model.backedOut > 0);
});

t.test('each patch that tests the runner still applies to the source', async (t) => {
  for (const mutant of MUTANTS) t.not(patched(mutant), readFileSync(mutant.file, 'utf8'));
  t.throws(() => patched({ ...MUTANTS[0], from: 'what is not there' }), /no longer applies/);
});

t.test('some topology dies at each named crash point', async (t) => {
  const topologies = readFileSync('test/torture/topologies.ts', 'utf8');
  const points = readFileSync('packages/runtime/src/daemon/crash-points.ts', 'utf8').match(
    /(?<=\| )'.*'/g,
  );
  t.same(
    points.filter((point) => !topologies.includes(point)),
    [],
  );
});
