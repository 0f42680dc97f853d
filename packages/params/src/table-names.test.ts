import t from 'tap';
import { parseParameters } from './index.ts';

const TARGETDB = 'TARGETDB postgresql://127.0.0.1/bank';

function read(program, ...lines) {
  const { statements, faults } = parseParameters(lines.join('\n'), { file: 'P', program });
  const entries = statements.filter(({ source }) => source);
  const names = entries.map(({ source, options }) => [source, options.TARGET?.value]);
  return faults.length > 0 ? faults.map(({ message }) => message).join('\n') : names;
}
const replicat = (...lines) => read('replicat', 'REPLICAT R', ...lines);

t.test('under TARGETDB a TARGET is a table, and otherwise a file', async (t) => {
  t.same(
    replicat(TARGETDB, 'MAP "My App".*, TARGET Copy."a, b;" ;', 'MAP $A.B.C, TARGET card.tran;'),
    [
      ['"My App".*', 'copy."a, b;"'],
      ['$A.B.C', 'card.tran'],
    ],
  );
  t.same(replicat('MAP public.pgbench_tellers, TARGET card.tran;'), [
    ['public.pgbench_tellers', '$DATA01.CARD.TRAN'],
  ]);
});

t.test('a name of the wrong kind says what is missing', async (t) => {
  t.match(replicat('MAP a.b, TARGET public.pgbench_tellers;'), /P:2:17: .*put TARGETDB above/);
  t.match(replicat(TARGETDB, 'MAP a.b, TARGET $A.B.C;'), /P:3:17: .*Write it as schema.table/);
  t.match(replicat('MAP a.b, TARGET a.b;', TARGETDB), /TARGETDB must come before the first entry/);
  t.match(replicat(TARGETDB, TARGETDB, 'MAP a.b, TARGET a.b;'), /A group has one database/);
});

t.test('under SOURCEDB an entry takes tables', async (t) => {
  const lines = ['EXTRACT E', 'SOURCEDB postgresql://127.0.0.1/bank', 'EXTTRAIL $A.B.ET'];
  t.same(read('extract', ...lines, 'TABLE Public.*, TARGET old.*;'), [['public.*', 'old.*']]);
  t.match(read('extract', ...lines, 'TABLE $A.B.C;'), /not the name of a table/);
});
