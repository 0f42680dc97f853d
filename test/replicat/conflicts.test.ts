import t from 'tap';
import { close, MAP, open, record, Rig, set, SOURCE, TARGET } from '../support/rig.ts';

/** Both sides hold account 1 with 100, owned by M. Each then makes its own changes. */
async function clash(t, clauses, { there, here }) {
  const extract = 'FILE $DATA01.SRC.*, GETBEFORECOLS (ON UPDATE ALL, ON DELETE ALL);';
  const rig = await Rig.create(t, { extract, replicat: `${MAP}, ${clauses};` });
  await rig.deliver(open(1, 100, 'M'));
  const abend = await rig.abend(here, there);
  if (abend !== 'no abend') return abend;
  const notes = ['conflicts', 'discards'].filter((what) => rig.counted(what) > 0);
  return [...rig.rows(), ...notes].join(' ');
}
const here = (values) => set(1, values, TARGET);
const resolve = (kind, ...resolutions) =>
  `RESOLVECONFLICT (${kind}, ${resolutions.map((each) => `(${each})`).join(', ')})`;

t.test('each method settles an update that meets a changed record', async (t) => {
  const both = {
    here: here({ BALANCE: 110, OWNER: 'P' }),
    there: set(1, { BALANCE: '95.50', OWNER: 'N' }),
  };
  const outcomes = {
    OVERWRITE: '1,95.50,N conflicts',
    IGNORE: '1,110.00,P conflicts',
    DISCARD: '1,110.00,P conflicts discards',
    USEDELTA: '1,105.50,N conflicts',
    'USEMAX (OWNER)': '1,110.00,P conflicts',
    'USEMIN (BALANCE)': '1,95.50,N conflicts',
  };
  for (const [method, outcome] of Object.entries(outcomes)) {
    t.equal(
      await clash(t, resolve('UPDATEROWEXISTS', `DEFAULT, ${method}`), both),
      outcome,
      method,
    );
  }
  const mixed = resolve(
    'UPDATEROWEXISTS',
    'DEFAULT, USEMAX (OWNER)',
    'SUMS, USEDELTA, COLS (BALANCE)',
  );
  t.equal(await clash(t, mixed, both), '1,105.50,P conflicts');
});

t.test('a tie goes to the change only under USEMAXEQ and USEMINEQ', async (t) => {
  const tie = { here: here({ BALANCE: 1 }), there: set(1, { BALANCE: 2 }) };
  for (const [method, balance] of Object.entries({
    USEMAX: 1,
    USEMAXEQ: 2,
    USEMIN: 1,
    USEMINEQ: 2,
  })) {
    const rule = resolve('UPDATEROWEXISTS', `DEFAULT, ${method} (OWNER)`);
    t.equal(await clash(t, rule, tie), `1,${balance}.00,M conflicts`, method);
  }
});

t.test('where no resolution speaks, each side keeps what the other has not touched', async (t) => {
  const sums = resolve('UPDATEROWEXISTS', 'SUMS, USEDELTA, COLS (BALANCE)');
  const apart = { here: here({ OWNER: 'P' }), there: set(1, { BALANCE: 1 }) };
  t.equal(await clash(t, sums, apart), '1,1.00,P conflicts');
  t.equal(await clash(t, sums, { ...apart, here: [] }), '1,1.00,M');
});

t.test('COMPARECOLS narrows what counts as a conflict, but never hides a sum', async (t) => {
  const apart = { here: here({ OWNER: 'P' }), there: set(1, { BALANCE: 1 }) };
  const ignoring = (columns) =>
    `COMPARECOLS (ON UPDATE ${columns}), ${resolve('UPDATEROWEXISTS', 'DEFAULT, IGNORE')}`;
  for (const columns of [
    'KEY',
    'KEYANDMODIFIED',
    'KEYINCLUDING (BALANCE)',
    'ALLEXCLUDING (OWNER)',
  ]) {
    t.equal(await clash(t, ignoring(columns), apart), '1,1.00,M', columns);
  }
  for (const columns of ['ALL', 'KEYINCLUDING (OWNER)']) {
    t.equal(await clash(t, ignoring(columns), apart), '1,100.00,P conflicts', columns);
  }
  const sums = `COMPARECOLS (ON UPDATE KEY), ${resolve('UPDATEROWEXISTS', 'DEFAULT, USEDELTA')}`;
  t.equal(await clash(t, sums, { ...apart, here: here({ BALANCE: 200 }) }), '1,101.00,M conflicts');
});

t.test('inserts, deletes and missing records have conflicts of their own', async (t) => {
  const gone = close(1, TARGET);
  const cases = [
    [
      'INSERTROWEXISTS',
      'USEMAX (BALANCE)',
      open(2, 5, '', TARGET),
      open(2, 6),
      '1,100.00,M 2,6.00, conflicts',
    ],
    [
      'INSERTROWEXISTS',
      'USEMAX (BALANCE)',
      open(2, 7, '', TARGET),
      open(2, 6),
      '1,100.00,M 2,7.00, conflicts',
    ],
    ['UPDATEROWMISSING', 'OVERWRITE', gone, set(1, { OWNER: 'N' }), '1,100.00,N conflicts'],
    ['UPDATEROWMISSING', 'DISCARD', gone, set(1, { OWNER: 'N' }), 'conflicts discards'],
    ['DELETEROWEXISTS', 'OVERWRITE', here({ OWNER: 'P' }), close(1), 'conflicts'],
    ['DELETEROWEXISTS', 'IGNORE', here({ OWNER: 'P' }), close(1), '1,100.00,P conflicts'],
    ['DELETEROWMISSING', 'IGNORE', gone, close(1), 'conflicts'],
  ];
  for (const [kind, method, here, there, outcome] of cases) {
    t.equal(await clash(t, resolve(kind, `DEFAULT, ${method}`), { here, there }), outcome, kind);
  }
  t.match(
    await clash(t, resolve('DELETEROWEXISTS', 'DEFAULT, IGNORE'), { here: gone, there: close(1) }),
    'error 11',
  );
});

t.test('a collision is mended as such, though updates have a rule for conflicts', async (t) => {
  const rule = `HANDLECOLLISIONS, ${resolve('UPDATEROWEXISTS', 'DEFAULT, USEDELTA')}`;
  const both = { here: open(2, 5, 'old', TARGET), there: open(2, 6, 'new') };
  t.equal(await clash(t, rule, both), '1,100.00,M 2,6.00,new');
});

t.test('a change that loses altogether does not move the record that it met', async (t) => {
  const rule = `KEYCOLS (OWNER), ${resolve('INSERTROWEXISTS', 'DEFAULT, IGNORE')}`;
  t.equal(await clash(t, rule, { here: [], there: open(2, 6, 'M') }), '1,100.00,M conflicts');
});

t.test('under UPDATEDELETES the deleted record serves as the before image', async (t) => {
  const sums = resolve('UPDATEROWEXISTS', 'DEFAULT, USEDELTA');
  const rig = await Rig.create(t, { replicat: `UPDATEDELETES\n${MAP}, ${sums};` });
  await rig.deliver(open(1, 100));
  await rig.deliver(here({ BALANCE: 110 }), close(1));
  t.same([rig.rows(), rig.counted('conflicts')], [['1,110.00,'], 1]);
});

t.test('a sum that does not fit, or an update with no before image, stops Replicat', async (t) => {
  const sums = resolve('UPDATEROWEXISTS', 'DEFAULT, USEDELTA');
  const large = { here: here({ BALANCE: 9999999 }), there: set(1, { BALANCE: 101 }) };
  t.match(await clash(t, sums, large), /field BALANCE: .*\(event 222\)/);
  const rig = await Rig.create(t, { replicat: `${MAP}, ${sums};` });
  t.match(
    await rig.abend(open(1), set(1, { BALANCE: 1 })),
    /needs the before image.*GETUPDATEBEFORES/,
  );
});

t.test('a rule that cannot work fails the start at its place', async (t) => {
  const refusals = [
    [resolve('DELETEROWMISSING', 'DEFAULT, OVERWRITE'), 'takes DISCARD or IGNORE, not OVERWRITE'],
    [resolve('UPDATEROWEXISTS', 'SUMS, USEDELTA'), 'the resolution SUMS needs COLS'],
    [resolve('UPDATEROWEXISTS', 'SUMS, USEDELTA, COLS (OWNER)'), 'OWNER is none'],
    [resolve('UPDATEROWEXISTS', 'DEFAULT, USEMAX (OWNR)'), 'Did you mean OWNER'],
    [
      resolve('UPDATEROWEXISTS', 'A, IGNORE, COLS (BALANCE)', 'B, USEDELTA, COLS (BALANCE)'),
      'two resolutions cover BALANCE',
    ],
    [
      ['A, USEDELTA, COLS (BALANCE)', 'DEFAULT, IGNORE']
        .map((each) => resolve('UPDATEROWEXISTS', each))
        .join(),
      'two rules for UPDATEROWEXISTS',
    ],
    ['COMPARECOLS (ON UPDATE ALL)', 'does nothing without RESOLVECONFLICT'],
  ];
  for (const [rule, message] of refusals) {
    const rig = await Rig.create(t, { replicat: `${MAP},\n${rule};` });
    t.match(await rig.abend(), new RegExp(`^REP:3:\\d+: .*${message}`));
  }
});

t.test(
  "Replicat's writes go on only under GETREPLICATES, and others' not under IGNOREAPPLOPS",
  async (t) => {
    const third = '$DATA01.END.ACCT';
    const cascadedWith = async (toggles) => {
      const rig = await Rig.create(t, {
        ddl: [SOURCE, TARGET, third].map((name) => record(name)).join(''),
        extract: `FILE ${SOURCE};\n${toggles}\nFILE ${TARGET};`,
        replicat: `${MAP};\nMAP ${TARGET}, TARGET ${third};`,
      });
      await rig.deliver(open(1, 0, 'source'), open(2, 0, 'local', TARGET));
      await rig.deliver();
      return rig.rows(third).map((row) => row.split(',').at(-1));
    };
    t.same(await cascadedWith(''), ['local']);
    t.same(await cascadedWith('GETREPLICATES'), ['source', 'local']);
    t.same(await cascadedWith('GETREPLICATES\nIGNOREAPPLOPS'), ['source']);
    t.same(await cascadedWith('IGNOREAPPLOPS\nGETAPPLOPS'), ['local']);
  },
);
