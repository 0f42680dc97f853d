// Writes docs/reference from the declarations in packages/params.
// With --check it writes nothing, and fails if a page is stale.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { build } from 'esbuild';

/** @typedef {typeof import('../packages/params/src/help.ts')} Help */
/** @typedef {import('../packages/params/src/help.ts').Topic} Topic */

const FOLDER = 'docs/reference';

const PAGES = /** @type {const} */ ([
  {
    kind: 'parameters',
    title: 'Parameters',
    lead: '[Parameter files](../parameter-files.md) describes the language around them.',
  },
  {
    kind: 'commands',
    title: 'GGSCI commands',
    lead: 'EXT, REP and MGR are short for EXTRACT, REPLICAT and MANAGER. Commas are optional.',
  },
  {
    kind: 'functions',
    title: 'Functions',
    lead: 'They are used in the FILTER, COLMAP and TOKENS options of FILE and MAP.',
  },
]);

/** @returns {Promise<Help>} */
async function loadHelp() {
  const { outputFiles } = await build({
    entryPoints: ['packages/params/src/help.ts'],
    bundle: true,
    platform: 'node',
    format: 'esm',
    write: false,
  });
  const code = Buffer.from(outputFiles[0]?.contents ?? []).toString('base64');
  return import(`data:text/javascript;base64,${code}`);
}

/** @param {Topic} topic */
function renderTopic(topic) {
  const { keywords, usages, summary, status, programs, initially, options, examples } = topic;
  const facts = [
    `Status: **${STATUS_WORDS[status]}**.`,
    programs && `For ${programs}.`,
    initially && `Default: ${initially}.`,
  ];
  const optionLines = options.map((option) => {
    const remark = option.status === status ? option.meaning : STATUS_WORDS[option.status];
    const note = remark ? `: ${remark}` : '';
    return `${'  '.repeat(option.depth)}- \`${option.usage}\`${note}`;
  });
  return [
    `### ${keywords.join(', ')}`,
    summary.replace(/[<*]/g, '\\$&'),
    ['```', ...usages, '```'].join('\n'),
    facts.filter(Boolean).join(' '),
    ...(options.length > 0 ? ['Options:', optionLines.join('\n')] : []),
    ...(examples ? [`For example: ${examples.map((each) => `\`${each}\``).join('; ')}.`] : []),
  ];
}

/**
 * @param {(typeof PAGES)[number]} page
 * @param {Topic[]} entries
 */
function renderPage({ title, lead }, entries) {
  const subjects = [...new Set(entries.map(({ subject }) => subject))];
  const statuses = /** @type {Topic['status'][]} */ (Object.keys(STATUS_WORDS));
  const about = (/** @type {string} */ subject) =>
    entries.filter((entry) => entry.subject === subject);
  const row = (/** @type {unknown[]} */ cells) => `| ${cells.join(' | ')} |`;
  const contents = [
    row(['Subject', ...statuses.map((status) => STATUS_WORDS[status])]),
    row(['---', ...statuses.map(() => '--:')]),
    ...subjects.map((subject) =>
      row([
        `[${subject}](#${subject.toLowerCase().replaceAll(' ', '-')})`,
        ...statuses.map(
          (status) => about(subject).filter((entry) => entry.status === status).length,
        ),
      ]),
    ),
  ];
  const blocks = [
    '<!-- Written by scripts/reference.js from the declarations in packages/params. -->',
    `# ${title}`,
    `${lead}\nWhatever is not supported yet is refused by name, never ignored.`,
    contents.join('\n'),
    ...subjects.flatMap((subject) => [`## ${subject}`, ...about(subject).flatMap(renderTopic)]),
  ];
  return `${blocks.join('\n\n')}\n`;
}

process.chdir(join(import.meta.dirname, '..'));
const { check } = parseArgs({ options: { check: { type: 'boolean' } } }).values;
const { topics, STATUS_WORDS } = await loadHelp();

for (const page of PAGES) {
  const path = join(FOLDER, `${page.kind}.md`);
  const text = renderPage(page, topics()[page.kind]);
  if (existsSync(path) && readFileSync(path, 'utf8') === text) continue;
  if (check) {
    console.error(`${path} is stale. Run: node scripts/reference.js`);
    process.exitCode = 1;
  } else {
    mkdirSync(FOLDER, { recursive: true });
    writeFileSync(path, text);
  }
}
