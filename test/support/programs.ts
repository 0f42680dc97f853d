import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdtempSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';

/** Tap's options for a test that reads the public data beside the project. */
export const NEEDS_SHARED = { skip: !existsSync('../shared/data') && '../shared is absent' };

/** Starts one of the built programs. `done` gives its exit code and output. */
export function start(program, args, { env = {}, cwd = undefined } = {}) {
  const child = spawn(process.execPath, [resolve(`dist/${program}.js`), ...args], {
    env: { ...process.env, ...env },
    cwd,
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdin.on('error', () => {});
  const done = once(child, 'close').then(([code, signal]) => ({ code, signal, ...output }));
  return { child, output, done };
}

/** Runs a program to its end, whatever its exit code. */
export function run(program, args, { input = '', ...options } = {}) {
  const { child, done } = start(program, args, options);
  child.stdin.end(input);
  return done;
}

/** Runs a program that must succeed, and gives its standard output. */
export async function succeed(program, args, options = {}) {
  const { code, stdout, stderr } = await run(program, args, options);
  if (code !== 0) throw new Error(`${program} ${args.join(' ')}: exit ${code}\n${stdout}${stderr}`);
  return stdout;
}

/** A free loopback port, below the range from which the host hands out its own. */
export async function freePort() {
  for (;;) {
    const port = randomInt(20_000, 32_000);
    const server = createServer();
    try {
      await once(server.listen(port, '127.0.0.1'), 'listening');
      await once(server.close(), 'close');
      return port;
    } catch (error) {
      if (error.code !== 'EADDRINUSE') throw error;
    }
  }
}

export function scratchFolder() {
  return mkdtempSync(join(tmpdir(), 'trailgate-test-'));
}

/**
 * Waits until `look` gives something truthy, and returns that. A file that it reads may be missing
 * meanwhile, as a report is while a start ages it.
 */
export async function until(what, look) {
  let cause;
  for (const deadlineMs = Date.now() + 90_000; Date.now() < deadlineMs; await setTimeout(20)) {
    try {
      const seen = await look();
      if (seen) return seen;
    } catch (error) {
      if (error.code !== 'ENOENT') throw error;
      cause = error;
    }
  }
  throw new Error(`gave up waiting until ${what}`, { cause });
}

/** A repeatable source of whole numbers below a bound. */
export function seededRandom(seed) {
  let state = seed;
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}
