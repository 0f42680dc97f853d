import { spawn, spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import t from 'tap';
import { ACCOUNT, insert, jsonLines, TestNode } from '../support/nodes.ts';
import { until } from '../support/programs.ts';
import { Dice } from './dice.ts';
import { playTracedRound, Unflushed } from './power.ts';
import { Tally } from './round.ts';

const NEEDS_STRACE = {
  skip: spawnSync('strace', ['-V']).status !== 0 && !process.env.CI && 'strace is not installed',
};

t.test('nothing depends on a write that is not flushed', NEEDS_STRACE, async (t) => {
  const counts = {};
  const options = { programs: resolve('dist'), tally: new Tally(), wants: () => false };
  await playTracedRound(new Dice(1), 'files', options, counts);
  t.ok(counts.commits > 0 && counts.messages > 0);
});

t.test('the check of a trace finds each flush that is missing', async (t) => {
  const [store, file] = ['/n/db/files/data.mdb', '/n/out/feed'];
  const problemsOf = (...calls) => {
    const disk = new Unflushed('/n');
    const node = [
      ['openat', '"/n/node.json", O_CREAT', '9</n/node.json>'],
      ['fsync', '9</n>'],
    ];
    for (const [name, args, result = '0'] of [...node, ...calls])
      disk.follow({ thread: 1, name, args, result });
    return [...disk.problems].join();
  };
  const page = ['pwrite64', `3<${store}>, ""..., 4096, 8192`];
  const flush = ['fdatasync', `3<${store}>`];
  const commit = ['pwrite64', `3<${store}>, ""..., 120, 4136`];
  const answer = ['write', '5<socket:[1]>, ""..., 40'];
  t.equal(problemsOf(page, flush, commit, flush, answer), '');
  t.match(problemsOf(page, commit), /commits while data in .*data.mdb/);
  t.match(problemsOf(page, flush, commit, answer), /is told while a commit/);
  t.match(problemsOf(commit, ['unlink', `"${file}"`]), /is removed while a commit/);
  t.match(problemsOf(['write', `4<${file}>, ""..., 9`], commit), /commits while data in .*feed/);
  t.match(problemsOf(['mkdir', '"/n/out", 0777'], commit), /commits while a new name in \/n /);
});

/** `nsk apply` of one insert, with strace tampering with its system calls. */
function applyTampered(t, node, tampering) {
  const trace = `${node.home}/log/trace`;
  const apply = [process.execPath, 'dist/nsk.js', 'apply', '--ack', '--home', node.home];
  const child = spawn('strace', [
    '-DD',
    '-o',
    trace,
    '-P',
    `${node.home}/db/files/data.mdb`,
    '-e',
    'trace=pwrite64,fdatasync',
    '-e',
    `inject=${tampering}`,
    ...apply,
  ]);
  t.teardown(() => child.kill('SIGKILL'));
  child.stdin.end(jsonLines([insert(ACCOUNT, { ID: 1 })]));
  return { child, traced: () => (existsSync(trace) ? readFileSync(trace, 'utf8') : '') };
}

const recordsOn = ({ view: { files } }) => [...files.records(files.catalog.get(ACCOUNT))].length;

t.test(
  'no reader sees a commit until the call that flushes it has returned',
  NEEDS_STRACE,
  async (t) => {
    const node = await TestNode.create(t, 'NY');
    t.equal(recordsOn(node), 0);
    const { child, traced } = applyTampered(t, node, 'pwrite64:signal=STOP');
    const stops = () => traced().split('stopped by SIGSTOP').length - 1;
    for (let seen = 0; child.exitCode === null; seen++) {
      await until('it has written, or ended', () => stops() > seen || child.exitCode !== null);
      if (stops() === seen) break;
      t.equal(recordsOn(node), 0);
      child.kill('SIGCONT');
    }
    t.match(
      traced(),
      /fdatasync.*\npwrite64.*\n.*\n.*stopped by SIGSTOP/,
      'the last stop was after the commit',
    );
    t.equal(recordsOn(node), 1);
  },
);

t.test('a commit whose flush fails is neither acknowledged nor seen', NEEDS_STRACE, async (t) => {
  const node = await TestNode.create(t, 'NY');
  const { child } = applyTampered(t, node, 'fdatasync:error=EIO');
  const [stdout, stderr] = await Promise.all([text(child.stdout), text(child.stderr)]);
  t.same([stdout, recordsOn(node)], ['', 0]);
  t.match(stderr, /cannot use the database/);
});
