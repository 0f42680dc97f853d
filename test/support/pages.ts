// Running a page of the docs as a reader would.
import { execFile } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { TestNode } from './nodes.ts';
import { freePort, scratchFolder } from './programs.ts';

export const blocksOf = (text, language) =>
  Array.from(text.matchAll(/^```(\w+)\n([^]*?)^```$/gm)).flatMap(([, marked, body]) =>
    marked === language ? [body] : [],
  );

/**
 * Runs the page's `sh` blocks, which must print its `text` blocks, up to any closing `…`. `ports`
 * gives the test's own in place of those that the page names, and `programs` is a folder to put on the PATH.
 */
export async function runAsPrinted(t, page, homes, { ports = {}, programs = undefined } = {}) {
  const text = readFileSync(page, 'utf8');
  const own = { 7809: await freePort(), 7810: await freePort(), ...ports };
  const withOwnPorts = (block) => block.replace(/\b\d{4}\b/g, (number) => own[number] ?? number);
  const script = withOwnPorts(blocksOf(text, 'sh').join(''));
  const cwd = scratchFolder();
  t.teardown(async () => {
    for (const home of homes) await new TestNode(join(cwd, home)).killAll();
    rmSync(cwd, { recursive: true });
  });
  const PATH = [resolve('node_modules/.bin'), programs, process.env.PATH].filter(Boolean).join(':');
  const env = { ...process.env, PATH, EXAMPLES: resolve('examples') };
  const { stdout } = await promisify(execFile)('bash', ['-ec', script], { cwd, env });
  const shown = blocksOf(text, 'text');
  t.ok(shown.length > 0);
  for (const output of shown) t.match(stdout, withOwnPorts(output).replace(/…\n$/, ''));
}
