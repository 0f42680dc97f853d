import t from 'tap';
import { MAX_RULES } from './settings.ts';
import { parsePart } from './testing/parsing.ts';

/** The settings at each `|`, which stands for a MAP. */
function settingsAt(text: string) {
  const { statements, faults } = parsePart(
    'replicat',
    text.replaceAll('|', '\nMAP A, TARGET B;\n'),
  );
  if (faults.length > 0) throw new Error(faults.join('\n'));
  return statements.flatMap((statement) => (statement.name === 'MAP' ? [statement.settings] : []));
}

t.test('a toggle holds for the entries after it, until its opposite', async (t) => {
  const settings = settingsAt(
    '| IGNOREDELETES; HANDLECOLLISIONS || GETDELETES | NOHANDLECOLLISIONS |',
  );
  t.same(
    settings.map(({ GETDELETES }) => GETDELETES),
    [true, false, false, true, true],
  );
  t.same(
    settings.map(({ HANDLECOLLISIONS }) => HANDLECOLLISIONS),
    [false, true, true, true, false],
  );
});

t.test('an entry sees the latest DICTIONARY, and each COLMATCH since RESET', async (t) => {
  const settings = settingsAt(
    '| DICTIONARY $A.D; COLMATCH PREFIX P_; COLMATCH NAMES A = B | DICTIONARY $B.D; COLMATCH RESET; COLMATCH SUFFIX _K |',
  );
  t.same(
    settings.map(({ DICTIONARY }) => DICTIONARY?.subvolume),
    [undefined, '$A.D', '$B.D'],
  );
  t.same(
    settings.map(({ COLMATCH }) => COLMATCH.map(({ rule }) => rule.kind)),
    [[], ['PREFIX', 'NAMES'], ['SUFFIX']],
  );
});

t.test('REPERROR RESET forgets the rules above it', async (t) => {
  const settings = settingsAt('REPERROR (10, IGNORE) | REPERROR RESET |');
  t.same(
    settings.map(({ REPERROR }) => REPERROR.length),
    [1, 0],
  );
});

t.test('GETDEFAULTS resets the kinds of change, and nothing else', async (t) => {
  const [settings] = settingsAt(
    'IGNOREINSERTS; GETUPDATEBEFORES; GETPURGES; INSERTDELETES; GETPARTONLYPURGEDATAS; GETDEFAULTS |',
  );
  t.has(settings, {
    GETINSERTS: true,
    GETUPDATEBEFORES: false,
    GETPURGES: false,
    INSERTDELETES: true,
    GETPARTONLYPURGEDATAS: true,
  });
});

t.test('GETFILEOPS moves the toggle of each operation that it covers', async (t) => {
  const [all, some, none] = settingsAt(
    'GETFILEOPS | GETPARTONLYPURGEDATAS; IGNOREFILEOPS RENAME | IGNOREFILEOPS |',
  );
  t.has(all, { GETCREATES: true, GETRENAMES: true, GETPARTONLYPURGEDATAS: false });
  t.has(some, { GETCREATES: true, GETRENAMES: false, GETPARTONLYPURGEDATAS: true });
  t.has(none, { GETCREATES: false, GETPURGEDATAS: false, GETPARTONLYPURGEDATAS: false });
});

t.test('rules cannot pile up without bound', async (t) => {
  const { faults } = parsePart('replicat', 'COLMATCH PREFIX A\n'.repeat(MAX_RULES + 1));
  t.same(faults, [
    `P:${MAX_RULES + 1}:1: more than ${MAX_RULES} COLMATCH statements are in force at once. Remove those that no entry needs, or share the entries among several groups.`,
  ]);
});
