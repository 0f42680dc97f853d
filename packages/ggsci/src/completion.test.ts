import t from 'tap';
import { wordsAfter } from './completion.ts';

const GROUPS = [
  { program: 'EXTRACT', name: 'EXT1' },
  { program: 'REPLICAT', name: 'REP1' },
];
const after = (...typed) => [...new Set(wordsAfter(typed, GROUPS))];

t.test('Tab offers commands, then the groups of that kind, then options', async (t) => {
  t.ok(after().includes('START'));
  t.same(after('KILL').slice(0, 3), ['EXTRACT', 'REPLICAT', 'ER']);
  t.same(after('STOP', 'REP'), ['REP1']);
  t.same(after('VIEW', 'REPORT'), ['EXT1', 'REP1', 'MGR']);
  t.same(after('STOP', 'ER', '*'), ['WAIT', 'ATEND', '!']);
  t.same(after('NONSENSE'), []);
});

t.test('Tab takes short forms, and offers what an option takes and nothing twice', async (t) => {
  t.same(after('STOP', 'MGR'), ['!']);
  t.same(after('STOP', 'ER', '*', 'ATEND'), ['WAIT', '!']);
  t.same(after('STATS', 'ER', '*', 'REPORTRATE'), ['HR', 'MIN', 'SEC']);
  t.same(after('ADD', 'EXTRACT', 'NEW', 'BEGIN'), ['NOW']);
  t.same(after('ADD', 'EXTTRAIL', 'D.AA', 'EXTRACT'), ['EXT1']);
  t.ok(after('SEND', 'REP', 'REP1', 'REPORT').includes('HOURLY'));
  t.same(after('ADD', 'EXTRACT'), []);
  t.same(after('CLEANUP', 'ER', '*', 'SAVE'), []);
});

t.test('after HELP, Tab offers parameters and functions too', async (t) => {
  for (const word of ['INFO', 'RMTTRAIL', '@STREXT']) t.ok(after('HELP').includes(word), word);
  t.ok(after('HELP', 'ADD').includes('DEFINE'));
});
