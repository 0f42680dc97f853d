// GGSCI on a pseudo-terminal, which util-linux's `script` provides.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import t from 'tap';
import { TestNode } from '../support/nodes.ts';
import { until } from '../support/programs.ts';

const hasScript = spawnSync('script', ['--version']).stdout?.includes('util-linux');
const NEEDS_SCRIPT = { skip: !hasScript && "util-linux's script is absent" };
const [UP, CTRL_C, CTRL_D] = ['\x1b[A', '\x03', '\x04'];

const node = await TestNode.create(t, 'NY', { ddl: '' });
const savedAt = join(node.home, '..', 'history');
await node.ggsci('ADD EXTRACT EXTCARD');

async function atTerminal(t, env = {}) {
  const line = 'stty rows 12 cols 120; exec "$NODE" "$GGSCI"';
  const child = spawn('script', ['-qefc', line, '/dev/null'], {
    env: {
      ...process.env,
      ...{
        SHELL: '/bin/sh',
        TERM: 'xterm',
        NODE: process.execPath,
        GGSCI: resolve('dist/ggsci.js'),
      },
      ...{ TRAILGATE_HOME: node.home, GGSCIHST: savedAt, ...env },
    },
  });
  t.teardown(() => child.kill('SIGKILL'));
  const exited = once(child, 'close').then(([code]) => code);
  let screen = '';
  child.stdout.setEncoding('utf8').on('data', (text) => (screen += text));
  /** Types the keys, and gives what has appeared by the time that `expected` has. */
  const type = async (keys, expected) => {
    screen = '';
    child.stdin.write(keys);
    const seen = () => stripVTControlCharacters(screen).replaceAll('\r', '');
    await until(`${expected} follows ${JSON.stringify(keys)}`, () => expected.test(seen()));
    return seen();
  };
  const greeting = await type('', /1> $/);
  const leave = (keys) => (child.stdin.write(keys), exited);
  return { greeting, type, leave };
}

t.test(
  'the prompt completes, recalls, outlives a failure and Ctrl-C, and ends at Ctrl-D',
  NEEDS_SCRIPT,
  async (t) => {
    const { greeting, type, leave } = await atTerminal(t);
    t.match(greeting, /HELP lists the commands.*\nGGSCI \(\\NY\) 1> $/);
    await type('statu', /statu/);
    await type('\t', /STATUS $/);
    await type('ext ', /ext $/);
    await type('\t', /EXTCARD $/);
    t.match(await type('\r', /2> $/), 'EXTRACT EXTCARD: STOPPED');

    t.match(await type('info manger\r', /3> $/), 'Did you mean INFO MANAGER?');
    await type('delete ext extcard', /extcard$/);
    await type(CTRL_C, /3> $/);
    await type(UP, /info manger$/);
    await type(UP, /EXTCARD$/);
    t.match(await type('\r', /4> $/), 'EXTRACT EXTCARD: STOPPED');

    await type('delete er *\r', /\(y\/n\) $/);
    t.match(await type('n\r', /5> $/), 'Nothing is deleted.');
    await type('encrypt password hunter2\r', /6> $/);
    t.notMatch(await type(UP, /encrypt password \S+$/), 'hunter2');
    await type(CTRL_C, /6> $/);
    t.equal(await leave(CTRL_D), 0);

    const status = 'STATUS ext EXTCARD';
    t.same(readFileSync(savedAt, 'utf8').split('\n'), [
      ...[status, 'info manger', status, 'delete er *', 'encrypt password ********', ''],
    ]);
    t.equal(statSync(savedAt).mode & 0o777, 0o600);
  },
);

t.test(
  'the next session has the history, pages a long view, and lends an editor the terminal',
  NEEDS_SCRIPT,
  async (t) => {
    const VISUAL = 'ask() { printf "text? "; read -r text; echo "$text" > "$1"; }; ask';
    const { type, leave } = await atTerminal(t, { VISUAL });
    t.match(await type('! stat\r', /2> $/), /1> STATUS ext EXTCARD\nEXTRACT EXTCARD: STOPPED/);

    node.write('GGSPARM.LONG', Array.from({ length: 40 }, (_, at) => `-- ${at + 1}.\n`).join(''));
    t.notMatch(await type('view params long\r', /Lines 1-10 of 40.*: $/), '-- 11.');
    t.match(await type('/33\r', /Lines 33-40.*: $/), '-- 33.');
    await type('q\r', /3> $/);

    await type('edit params globals\r', /text\? $/);
    t.match(await type('ERREPLYTIMEOUT 5\r', /4> $/), 'GLOBALS is saved.');
    t.equal(node.read('GGS.GLOBALS'), 'ERREPLYTIMEOUT 5\n');
    await type(UP, /edit params globals$/);
    await type(CTRL_C, /4> $/);
    t.equal(await leave('exit\r'), 0);
  },
);

t.test('Ctrl-C ends a GGSCI that is waiting for a command', NEEDS_SCRIPT, async (t) => {
  node.write('GGS.GLOBALS', '');
  await node.ggsci('START MANAGER');
  const [{ process: manager }] = node.running('MANAGER');
  process.kill(manager.pid, 'SIGSTOP');
  const { type, leave } = await atTerminal(t);
  await type('start ext extcard\r', /extcard\n/);
  t.equal(await leave(CTRL_C), 130);
});
