import { execFile } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { parseParameters } from '@trailgate/params';
import t from 'tap';
import { blocksOf, runAsPrinted } from './support/pages.ts';
import { scratchFolder } from './support/programs.ts';

t.test('the tutorial runs as printed, and prints what it shows', (t) =>
  runAsPrinted(t, 'docs/tutorial.md', ['ny', 'la']),
);

t.test('the guide to unaudited files replicates the teller as printed', (t) =>
  runAsPrinted(t, 'docs/unaudited-files.md', ['ny', 'la']),
);

t.test('the page on remote control runs as printed, and prints what it shows', (t) =>
  runAsPrinted(t, 'docs/remote-control.md', ['ny', 'la']),
);

t.test(
  'the pages on Syncfile and measuring run as printed, and print what they show',
  async (t) => {
    await runAsPrinted(t, 'docs/syncfile.md', ['ny', 'la']);
    await runAsPrinted(t, 'docs/measuring.md', ['ny']);
  },
);

t.test('the pages on operating, GGSCI and GLOBALS run as printed', async (t) => {
  for (const page of ['operating', 'ggsci', 'globals'])
    await runAsPrinted(t, `docs/${page}.md`, ['ny']);
});

t.test('the page on loading data runs as printed, and prints what it shows', (t) =>
  runAsPrinted(t, 'docs/loading-data.md', ['ny']),
);

t.test('the one-time run of the page on positions runs as printed', (t) =>
  runAsPrinted(t, 'docs/positions.md', ['ny']),
);

t.test('the pages on capturing and loading run as printed, and print what they show', async (t) => {
  for (const page of ['capturing', 'initial-load'])
    await runAsPrinted(t, `docs/${page}.md`, ['ny']);
});

t.test('the page on Manager runs as printed, and prints what it shows', (t) =>
  runAsPrinted(t, 'docs/manager.md', ['ny']),
);

t.test('the page on file operations runs as printed, and prints what it shows', (t) =>
  runAsPrinted(t, 'docs/file-operations.md', ['ny']),
);

t.test('the example of user exits runs as printed, and prints what it shows', (t) =>
  runAsPrinted(t, 'docs/user-exits.md', ['ny']),
);

t.test('the pages on TMF and the utilities run as printed, and print what they show', async (t) => {
  for (const page of ['docs/tmf.md', 'docs/utilities.md']) await runAsPrinted(t, page, ['ny']);
});

t.test('the examples of files and of the Guardian API print what they show', async (t) => {
  const env = { ...process.env, PATH: `${resolve('node_modules/.bin')}:${process.env.PATH}` };
  for (const page of ['docs/files.md', 'docs/guardian-api.md']) {
    const text = readFileSync(page, 'utf8');
    const cwd = scratchFolder();
    t.teardown(() => rmSync(cwd, { recursive: true }));
    mkdirSync(join(cwd, 'node_modules'));
    symlinkSync(process.cwd(), join(cwd, 'node_modules', 'trailgate'));
    writeFileSync(join(cwd, 'example.mjs'), blocksOf(text, 'js').join(''));
    const script = `${blocksOf(text, 'sh').join('')}node example.mjs`;
    const { stdout } = await promisify(execFile)('bash', ['-ec', script], { cwd, env });
    t.match(stdout, blocksOf(text, 'text')[0], page);
  }
});

t.test('the examples of SQL print what they show', async (t) => {
  const page = readFileSync('docs/sql.md', 'utf8');
  const cwd = scratchFolder();
  t.teardown(() => rmSync(cwd, { recursive: true }));
  const env = { ...process.env, PATH: `${resolve('node_modules/.bin')}:${process.env.PATH}` };
  const script = blocksOf(page, 'sh').join('');
  const { stdout } = await promisify(execFile)('bash', ['-ec', script], { cwd, env });
  for (const output of blocksOf(page, 'text')) t.match(stdout, output);
});

t.test('every link between the docs leads to a page and a heading that exist', async (t) => {
  const pages = readdirSync('docs', { recursive: true }).filter((file) => file.endsWith('.md'));
  const anchorsOf = (page) =>
    (readFileSync(page, 'utf8').match(/^#+ .*/gm) ?? []).map((heading) =>
      heading
        .replace(/^#+ /, '')
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [
    'README.md',
    'CONTRIBUTING.md',
    ...pages.map((page) => join('docs', page)),
  ].flatMap((page) =>
    Array.from(readFileSync(page, 'utf8').matchAll(/\]\((?!http)([^)#\s]*)(?:#([^)]*))?\)/g))
      .filter(([, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  t.same(broken, []);
});

t.test('the recipes of CONTRIBUTING.md fit the code as it stands', async (t) => {
  const diffs = blocksOf(readFileSync('CONTRIBUTING.md', 'utf8'), 'diff').join('');
  const hunks = [...diffs.matchAll(/^--- (.*)\n[ -](.*)/gm)];
  t.ok(hunks.length > 5);
  for (const [, file, line] of hunks) t.ok(readFileSync(file, 'utf8').includes(line), line);
});

t.test(
  'each whole parameter file in the docs is sound, and needs nothing that is refused',
  async (t) => {
    const files = readdirSync('docs')
      .filter((page) => page.endsWith('.md'))
      .flatMap((page) =>
        Array.from(
          readFileSync(join('docs', page), 'utf8').matchAll(
            /^```\n((EXTRACT|REPLICAT) [^]*?)^```$/gm,
          ),
          ([, text, program]) =>
            parseParameters(text, { file: page, program: program.toLowerCase() }),
        ),
      );
    t.ok(files.length > 4);
    t.same(
      files.flatMap(({ faults, unsupported }) =>
        [...faults, ...unsupported].map(({ message }) => message),
      ),
      [],
    );
  },
);
