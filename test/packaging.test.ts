import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import t from 'tap';
import { urlIn, Visitor } from './support/console.ts';
import { scratchFolder, start, succeed, until } from './support/programs.ts';

// npm's own variables would tie the installs below to the project that runs the tests.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)/.test(name),
  ),
);
const npmEnv = { NODE_EXTRA_CA_CERTS: env.CERTIFICATES_FOR_NPM, ...env };
const exec = (cwd, file, ...args) =>
  promisify(execFile)(file, args, { cwd, env: file === 'npm' ? npmEnv : env });
const MATCHED = 'Both nodes hold the same bytes';

function emptyFolder(t) {
  const folder = scratchFolder();
  t.teardown(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

async function demoFrom(t, source) {
  const project = join(emptyFolder(t), 'project');
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{}');
  await exec(project, 'npm', 'install', '--prefer-offline', source);
  const bin = (program) => join(project, 'node_modules', '.bin', program);
  const programs = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).bin);
  t.same(
    programs.filter((program) => !existsSync(bin(program))),
    [],
  );
  t.match((await exec(project, bin('trailgate'), 'demo')).stdout, MATCHED);
  return project;
}

// It has no types of Node's to lean on, and fails to compile if the declarations accept anything.
const APPLICATION = `
import { connect, errorNumber, type Connection } from 'trailgate/guardian';

export async function misuse(node: Connection) {
  const file = await node.open<{ ID: string }>('A.B');
  // @ts-expect-error
  await file.write({ NAME: 'Ada' });
}
const node = await connect({ home: 'ny' });
console.log(await node.open('A.B').catch(errorNumber));
`;

const EXIT = `
import type { ExitResult, RecordCall, UserExit } from 'trailgate/exits';
// @ts-expect-error
import type { ColumnId } from 'trailgate/exits';

function processRecord({ record, source }: RecordCall): ExitResult {
  record.set('CENTS', source.getDecimal('AMOUNT')?.multiply(100) ?? null);
  // @ts-expect-error
  source.set('AMOUNT', 0);
  return 'ok';
}
// @ts-expect-error
export const misuse: UserExit = { start: () => 'skip' };
export default { processRecord, stop() {} } satisfies UserExit;
`;

async function useLibraries(t, project) {
  writeFileSync(join(project, 'exit.mts'), EXIT);
  writeFileSync(join(project, 'app.mts'), APPLICATION);
  const flags = ['--strict', '--module', 'nodenext', '--target', 'es2022', '--skipDefaultLibCheck'];
  await exec(project, resolve('node_modules/.bin/tsc'), ...flags, 'app.mts', 'exit.mts');
  await exec(project, 'node_modules/.bin/nsk', 'init', '--home', 'ny', '--node', 'NY');
  t.equal((await exec(project, process.execPath, 'app.mjs')).stdout, '11\n');
}

t.test(
  'the demo runs, and programs that import it compile and run, from the tarball',
  async (t) => {
    const folder = emptyFolder(t);
    const { stdout } = await exec(
      '.',
      'npm',
      'pack',
      '--ignore-scripts',
      '--json',
      '--pack-destination',
      folder,
    );
    await useLibraries(t, await demoFrom(t, join(folder, JSON.parse(stdout)[0].filename)));
  },
);

t.test('the demo runs from a git URL', { skip: !existsSync('.git') && 'this is no clone' }, (t) =>
  demoFrom(t, `git+file://${process.cwd()}`),
);

t.test('the commands that the demo suggests with --keep work as printed', async (t) => {
  const TMPDIR = join(emptyFolder(t), 'with space');
  mkdirSync(TMPDIR);
  const output = await succeed('trailgate', ['demo', '--keep'], { env: { TMPDIR } });
  t.match(output, MATCHED);
  const overview = await new Visitor(urlIn(output)).call({ kind: 'overview' }, '\\LA');
  t.match(overview, { node: '\\LA', neighbours: ['\\NY'] }, 'its address shows both nodes');
  const commands = output.slice(output.indexOf('still running')).match(/(?<=^ {3}).*/gm);
  const [, folder] = /rm -r (.*)/.exec(output);
  const wait = `npx trailgate wait --home ${folder}/ny --home ${folder}/la`;
  const script = [commands[0], wait, ...commands.slice(1)].join('\n');
  const { stdout } = await exec('.', 'bash', '-c', script);
  t.match(stdout, '{"ACCT-ID":"999","BALANCE":"12.34"}');
  t.match(stdout, /(Manager stopped[^]*){2}/);
  t.same(readdirSync(TMPDIR), []);
});

t.test('a demo whose terminal closes leaves nothing behind', async (t) => {
  const TMPDIR = emptyFolder(t);
  const { child, output, done } = start('trailgate', ['demo'], { env: { TMPDIR } });
  await until('the nodes run', () => output.stdout.includes('RUNNING'));
  child.kill('SIGHUP');
  t.match(await done, { code: 129 });
  t.same(readdirSync(TMPDIR), []);
});
