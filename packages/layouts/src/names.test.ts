import t from 'tap';
import {
  matchesFile,
  parseFileName,
  parseFilePattern,
  parseGroupName,
  parseNodeName,
  parseSubvolumeName,
  parseTrailName,
  resolveTarget,
} from './index.ts';

t.test('names ignore case, and partial ones are completed', async (t) => {
  t.equal(parseFileName('\\ny.$data01.card.tran'), '\\NY.$DATA01.CARD.TRAN');
  t.equal(parseFileName('card.tran'), '$DATA01.CARD.TRAN');
  t.equal(parseFileName('tran', parseSubvolumeName('$d2.dict')), '$D2.DICT.TRAN');
  t.equal(parseNodeName('ny'), '\\NY');
  t.equal(parseTrailName('ggsdat.rt'), '$DATA01.GGSDAT.RT');
});

t.test('a bad name is refused with the rule that it breaks', async (t) => {
  t.throws(() => parseFileName('$DATA01.CARD.CUSTOMERS'), /"CUSTOMERS" in .* up to 7 letters/);
  t.throws(() => parseFileName('$DATA01.CARD'), /Write it as \$VOLUME.SUBVOL.NAME/);
  t.throws(() => parseTrailName('.GGSDAT.RT'), /GGSDAT.RT has no volume. A shell .* single quotes/);
  t.throws(() => parseTrailName('$DATA01.GGSDAT.RTX'), /not a valid trail prefix/);
  t.throws(() => parseGroupName('FARTOOLONG1'), /not a valid group name/);
  t.throws(() => parseFilePattern('$D.S.A-*'), /not a valid file name/);
});

t.test('no name can lead out of a folder', async (t) => {
  for (const name of ['../x', '$D.S./etc', '$D...', '$D.S.A/B', '']) {
    t.throws(() => parseFileName(name), { code: 'bad-name' });
  }
});

t.test('wildcards match within one part of a name', async (t) => {
  const matches = (pattern, name) => matchesFile(parseFilePattern(pattern), parseFileName(name));
  t.ok(matches('$D.CARD.*', '\\NY.$D.CARD.TRAN'));
  t.ok(matches('\\NY.$*.*.T?A*', '\\NY.$D.CARD.TRAN'));
  t.ok(matches('*.*.*1', '$D.CARD.A11'));
  t.notOk(matches('\\LA.$D.CARD.*', '\\NY.$D.CARD.TRAN'));
  t.notOk(matches('$D.CARD.T?', '$D.CARD.TRAN'));
  t.notOk(matches('$D.C*.TRAN', '$D.DARC.TRAN'));
});

t.test('a star in a target stands for that part of the source', async (t) => {
  const target = (pattern) =>
    resolveTarget(parseFilePattern(pattern), parseFileName('\\NY.$D.CARD.TRAN'));
  t.equal(target('$D2.COPY.*'), '$D2.COPY.TRAN');
  t.equal(target('$*.*.X*'), '$D.CARD.XTRAN');
  t.equal(target('\\LA.*.S.F'), '\\LA.$D.S.F');
});
