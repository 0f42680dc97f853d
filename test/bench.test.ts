import { readdirSync, readFileSync, chmodSync } from 'node:fs';
import { join } from 'node:path';
import { XMLValidator } from 'fast-xml-parser';
import t from 'tap';
import { NEEDS_NATS } from './support/nats.ts';
import { NEEDS_POSTGRES } from './support/postgres.ts';
import { run, scratchFolder, succeed } from './support/programs.ts';

async function figuresOf(cases, options = [], env = {}) {
  const only = cases.map((name) => `--only=${name}`);
  const args = ['bench', '--runs=1', '--scale=0.005', '--json', ...only, ...options];
  return JSON.parse(await succeed('trailgate', args, { env }));
}

t.test('the benchmark gives figures of nodes by themselves', async (t) => {
  const cases = ['mapped', 'many-files', 'idle', 'logging', 'transfer', 'big-transaction'];
  const figures = await figuresOf(cases);
  for (const name of ['mappedRatio', 'manyFilesRatio', 'infoToNode', 'loadTenfoldHeapMiB']) {
    t.ok(figures[name] > 0, name);
  }
});

t.test('it draws them beside PostgreSQL, and leaves nothing behind', NEEDS_POSTGRES, async (t) => {
  const [folder, TMPDIR] = [scratchFolder(), scratchFolder()];
  chmodSync(TMPDIR, 0o755); // Under root, the servers run as another user.
  const [table, chart] = [join(folder, 'table.md'), join(folder, 'chart.svg')];
  const options = ['--table', table, '--chart', chart];
  const figures = await figuresOf(['to-postgres', 'delay'], options, { TMPDIR });
  const ratio = `${figures.toPostgresToPeer.toFixed(2)}×`;
  t.equal(
    figures.toPostgresToPeer,
    figures.toPostgresRowsPerSecond / figures.toPostgresPeerRowsPerSecond,
  );
  t.match(readFileSync(table, 'utf8').split('\n').slice(2), [ratio, 'Commit to visible']);
  t.match(readFileSync(chart, 'utf8'), ratio);
  t.equal(XMLValidator.validate(readFileSync(chart, 'utf8')), true);
  t.same(readdirSync(TMPDIR), []);
});

t.test('it holds a stream against a Collector', NEEDS_NATS, async (t) => {
  const figures = await figuresOf(['stream']);
  const { streamRowsPerSecond, streamByCollectorRowsPerSecond, streamToCollector } = figures;
  t.ok(streamRowsPerSecond > 0);
  t.equal(streamToCollector, streamRowsPerSecond / streamByCollectorRowsPerSecond);
});

t.test('a chart that would be empty is refused before anything is measured', async (t) => {
  const result = await run('trailgate', ['bench', '--only=idle', '--chart=chart.svg']);
  t.match(result, { code: 2, stderr: /need a case that runs beside PostgreSQL/ });
});
