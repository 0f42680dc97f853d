// What a loss of power would take is whatever has not been flushed. This follows that through the
// system calls of every process, and finds each moment at which something depends on it.
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Breach } from './copies.ts';
import { playRound } from './round.ts';

const CALLS = '/^(p?write|send|f(data)?sync|open|creat|close$|mkdir|rename|unlink|exit_group)';
/** Logs, reports, locks and hints, none of which anything is rebuilt from. */
const DISPENSABLE =
  /\/(log|GGSRPT)(\/|$)|\/MGRRPT\d?$|\/(doorbell|gate\.mdb(-lock)?|lock\.mdb|\.[^/]+\.open)$/;
/** LMDB commits by writing one of its first two pages. */
const META_BYTES = 2 * 4096;

/** What to start a program under, so that each of its threads leaves a trace in `folder`. */
export function traced(folder) {
  mkdirSync(folder, { recursive: true });
  const manner = ['-DD', '-ff', '--seccomp-bpf', '-qq', '-y', '-ttt', '-s0'];
  return [
    'strace',
    ...manner,
    '-e',
    `trace=${CALLS}`,
    '-e',
    'signal=none',
    '-o',
    join(folder, 'thread'),
  ];
}

/** The successful calls in the traces of a folder, in the order in which they were made. */
export function callsIn(folder) {
  const callsOf = (thread) =>
    Array.from(
      readFileSync(join(folder, thread), 'utf8').matchAll(
        /^([\d.]+) (\w+)\((.*)\) += (\d.*|(?<=^\S+ exit.*)\?)$/gm,
      ),
      ([, at, name, args, result]) => ({ thread, at: Number(at), name, args, result }),
    );
  return readdirSync(folder)
    .flatMap(callsOf)
    .sort((a, b) => a.at - b.at);
}

/** What the disk under one node's folder would not have, were the power cut now. */
export class Unflushed {
  counts = { commits: 0, messages: 0, flushes: 0 };
  problems = new Set();
  /** By thread: each path whose flush it owes, and what that would save. */
  #debts = new Map();
  #writesThrough = new Set();
  #existing = new Set();

  constructor(home) {
    this.home = home;
  }

  follow({ thread, name, args, result }) {
    if (!this.#debts.has(thread)) this.#debts.set(thread, new Map());
    const debts = this.#debts.get(thread);
    const [, descriptor, file = ''] =
      /^(\d+)<([^>]*)>/.exec(/^open|^creat/.test(name) ? result : args) ?? [];
    const [path, newPath] = Array.from(args.matchAll(/"(\/[^"]*)"/g), ([, each]) => each);
    const handle = `${thread} ${descriptor}`;

    if (/^open|^creat/.test(name)) {
      if (/O_D?SYNC/.test(args)) this.#writesThrough.add(handle);
      if (/O_CREAT/.test(args)) this.#name(debts, file);
    } else if (name === 'close') {
      this.#writesThrough.delete(handle);
    } else if (name.endsWith('sync')) {
      this.counts.flushes++;
      for (const each of this.#debts.values()) each.delete(file);
    } else if (name.startsWith('mkdir')) {
      this.#name(debts, path);
    } else if (name.startsWith('rename') && this.#matters(newPath)) {
      this.#forbid(
        debts,
        `${newPath} gets its name`,
        (what, owed) => what === 'a commit' || owed === path,
      );
      this.#existing.delete(path);
      this.#existing.delete(newPath);
      this.#name(debts, newPath);
    } else if (name.startsWith('unlink') && this.#matters(path)) {
      this.#forbid(debts, `${path} is removed`, (what) => what === 'a commit');
      this.#existing.delete(path);
      debts.delete(path);
    } else if (name === 'exit_group') {
      if (args === '0') this.#forbid(debts, 'a program succeeds', () => true);
    } else if (/write|send/.test(name)) {
      this.#write(
        debts,
        file,
        this.#writesThrough.has(handle),
        name === 'pwrite64' && /\d+$/.exec(args)[0],
      );
    }
  }

  #write(debts, file, isFlushed, offset) {
    if (/^(socket|pipe):|\/doorbell$/.test(file)) {
      this.counts.messages++;
      return this.#forbid(debts, 'another process is told', (what) => what === 'a commit');
    }
    if (!this.#matters(file)) return;
    const isCommit = file.endsWith('/data.mdb') && offset > 0 && offset < META_BYTES;
    if (isCommit) {
      this.counts.commits++;
      // A store is made before the node that it belongs to is said to exist.
      const isNode = this.#existing.has(join(this.home, 'node.json'));
      if (isNode) this.#forbid(debts, `${file} commits`, () => true);
    }
    if (!isFlushed && debts.get(file) !== 'a commit')
      debts.set(file, isCommit ? 'a commit' : 'data');
  }

  #name(debts, path) {
    if (!this.#matters(path) || this.#existing.has(path)) return;
    this.#existing.add(path);
    debts.set(dirname(path), 'a new name');
  }

  #matters(path = '') {
    return path.startsWith(`${this.home}/`) && !DISPENSABLE.test(path);
  }

  #forbid(debts, deed, dependsOn) {
    for (const [path, what] of debts) {
      if (dependsOn(what, path))
        this.problems.add(`${deed} while ${what} in ${path} is not flushed`);
    }
  }
}

/** Plays a round with every process traced, and adds what the traces hold to `counts`. */
export function playTracedRound(dice, topology, options, counts) {
  const tracesOf = (site) => `${site.home}-traces`;
  return playRound(dice, topology, {
    ...options,
    // A traced process is never seen to be stopped, and the tracer must be able to write.
    wants: options.wants ?? (({ kind }) => ['crash-point', 'link-cut'].includes(kind)),
    prepare: (site) => (site.wrapper = traced(tracesOf(site))),
    async conclude({ sites }) {
      for (const site of sites) await site.halt();
      for (const site of sites) {
        const disk = new Unflushed(site.home);
        for (const call of callsIn(tracesOf(site))) disk.follow(call);
        if (disk.counts.commits === 0) throw new Error(`no commit of \\${site.name} was traced`);
        if (disk.problems.size > 0) throw new Breach([...disk.problems].join('\n'));
        for (const [name, count] of Object.entries(disk.counts))
          counts[name] = (counts[name] ?? 0) + count;
      }
    },
  });
}
