import fc from 'fast-check';
import t from 'tap';
import { scratchSql, shown } from '../testing/scratch-sql.ts';
import { Memory } from './memory.ts';

t.test('a lookup, a range and a join read only the records that a key leads to', async (t) => {
  const { files, prepare } = await scratchSql(
    t,
    `CREATE TABLE acct (owner VARCHAR(9), id INT, branch INT, PRIMARY KEY (id));
     CREATE INDEX xowner ON acct (owner DESC);
     CREATE TABLE pay (acct INT, n INT, CLUSTERING KEY (acct));
     CREATE VIEW totals (acct, total) AS SELECT acct, SUM(n) FROM pay GROUP BY acct;`,
  );
  const inserts = [
    "acct VALUES ('o' || ?i, ?i, ?i)",
    'pay VALUES (?i, 1)',
    'pay VALUES (?i, 2)',
  ].map((text) => prepare(`INSERT INTO ${text}`));
  files.step((step) =>
    step.alone((transaction) => {
      for (let i = -100; i < 100; i++)
        for (const each of inserts) each.run(step, transaction, { I: `${i}` });
    }),
  );
  const rowsAndReads = (text, options = {}) =>
    files.step((step) =>
      step.alone((transaction) => {
        let reads = 0;
        const scan = transaction.scan.bind(transaction);
        transaction.scan = function* (...request) {
          for (const found of scan(...request)) yield (reads++, found);
        };
        return [prepare(text).run(step, transaction, { P: '-7' }, options).count, reads];
      }),
    );
  // The end of a range shows only once a record beyond it is read.
  for (const [text, ...expected] of [
    ['SELECT * FROM acct WHERE id = ?p', 1, 1],
    ['SELECT * FROM acct WHERE id = 1.5', 0, 0],
    ['SELECT * FROM acct WHERE id IN (5, -5, 5) OR id = 9', 3, 3],
    ['SELECT * FROM acct WHERE id > -3 AND 2 >= id', 5, 6],
    ["SELECT * FROM acct WHERE owner = 'o7   '", 1, 1],
    ["SELECT * FROM acct WHERE owner LIKE 'o-9%'", 11, 12],
    ['SELECT * FROM acct WHERE owner IS NULL', 0, 0],
    ["SELECT * FROM pay, acct WHERE acct = id AND owner = 'o7'", 2, 3],
    ['SELECT * FROM acct LEFT JOIN pay ON acct = id WHERE id = 7', 2, 3],
    ['SELECT * FROM acct WHERE id IN (SELECT n FROM pay WHERE acct = 7)', 2, 4],
    ['SELECT * FROM acct, totals WHERE acct = id AND id = 7', 1, 3],
    ['SELECT * FROM acct a, acct b WHERE a.branch = b.branch', 200, 600],
    ['UPDATE acct SET branch = 0 WHERE id = 7', 1, 1],
    ['DELETE FROM pay WHERE acct = 7', 2, 2],
  ]) {
    t.same(rowsAndReads(text), expected, text);
  }
  t.same(rowsAndReads('SELECT * FROM acct ORDER BY id DESC', { mostRows: 1 }), [1, 1], 'no sort');
  t.same(prepare('SELECT * FROM pay, acct WHERE acct = id AND owner = ? ORDER BY n').explain(), [
    '$DATA01.GGS.ACCT: by index $DATA01.GGS.XOWNER, on OWNER',
    '$DATA01.GGS.PAY: by key, on ACCT',
    'sort',
  ]);
});

const quoted = (prefix, texts, suffix = '') => texts.map((text) => `${prefix}'${text}'${suffix}`);
const NUMBERS = ['-1.25', '0.001', '99999999999999999999', '-99999', '0.1E0', '-0.001'];
const TEXTS = quoted('', ['ab cd', 'ab \t', 'a  ', 'abc', 'ééé']);

/** For each type: values that a column can hold, and others to compare it with. */
const TYPES = [
  ['SMALLINT', ['-32768', '-256', '-1', '0', '1', '255', '32767'], NUMBERS],
  ['LARGEINT', ['-9223372036854775808', '-1', '0', '9007199254740993'], NUMBERS],
  ['NUMERIC(4,1) UNSIGNED', ['0', '0.1', '1', '999.9'], NUMBERS],
  ['DECIMAL(3,1)', ['-99.9', '-10', '-1.2', '-0.1', '0', '0.1', '12'], NUMBERS],
  ['REAL', ['-1E10', '-1.25', '-0.1', '0', '0.1', '3'], NUMBERS],
  ['DOUBLE PRECISION', ['-1E300', '-0.1', '0', '1E-300', '0.1'], NUMBERS],
  ['CHAR(3)', quoted('', ['', 'a', 'a\t', 'ab', 'b', 'é']), TEXTS],
  ['VARCHAR(3)', quoted('', ['', ' ', 'a', 'a ', 'a\t', 'aa', 'ab', 'b']), TEXTS],
  [
    'DATE',
    quoted('DATE ', ['0001-01-01', '1969-12-31', '2026-01-31']),
    quoted('TIMESTAMP ', ['1969-12-31:00:00:00.1', '2026-01-31:00:00:00']),
  ],
  [
    'INTERVAL HOUR TO MINUTE',
    quoted('INTERVAL ', ['-99:59', '-1:00', '-0:01', '0:00', '0:01', '10:00'], ' HOUR TO MINUTE'),
    quoted('INTERVAL ', ['-61', '60', '9999999'], ' SECOND'),
  ],
];
const NAMES = ['a', 'b', 'c'];

const keyOf = fc
  .tuple(fc.shuffledSubarray(NAMES, { minLength: 1 }), fc.array(fc.boolean(), { minLength: 3 }))
  .map(([names, turns]) => names.map((name, at) => ({ name, way: turns[at] ? 'DESC' : 'ASC' })));
const listed = (key) => key.map(({ name, way }) => `${name} ${way}`).join(', ');

function conditionOn(types) {
  const tests = types.map(([type, held, others], at) => {
    const value = fc.constantFrom(...held, ...others, 'NULL');
    const operator = fc.constantFrom('=', '=', '<', '<=', '>', '>=');
    const forms = [
      fc.tuple(operator, value).map((words) => words.join(' ')),
      fc.constantFrom(...held).map((each) => `= ${each}`),
      fc.tuple(value, value).map(([low, high]) => `BETWEEN ${low} AND ${high}`),
      fc.array(value, { minLength: 1, maxLength: 4 }).map((list) => `IN (${list})`),
      fc.constantFrom(
        'IS NULL',
        ...(/CHAR/.test(type) ? quoted('LIKE ', ['a%', 'a_', 'a', 'a %']) : []),
      ),
    ];
    return fc.oneof(...forms).map((test) => `x.${NAMES[at]} ${test}`);
  });
  return fc
    .array(fc.oneof(...tests), { minLength: 1, maxLength: 3 })
    .map((all) => all.join(' AND '));
}

const scenario = fc.tuple(...NAMES.map(() => fc.constantFrom(...TYPES))).chain((types) =>
  fc.record({
    types: fc.constant(types),
    key: keyOf,
    index: keyOf,
    rows: fc.array(fc.tuple(...types.map(([, held]) => fc.constantFrom(...held, 'NULL'))), {
      minLength: 15,
      maxLength: 25,
    }),
    conditions: fc.array(conditionOn(types), { minLength: 8, maxLength: 8 }),
    order: keyOf,
  }),
);

t.test(
  'keys and indexes of every type give what a full scan gives, in the same order',
  async (t) => {
    const { files, sql, prepare, rows: select } = await scratchSql(t);
    const seen = { keyed: 0, unsorted: 0, rows: 0 };
    const check = async ({ types, key, index, rows, conditions, order }) => {
      const columns = types.map(([type], at) => `${NAMES[at]} ${type}`);
      await sql(`CREATE TABLE plain (${columns});
      CREATE TABLE keyed (${columns}, CLUSTERING KEY (${listed(key)}));
      CREATE INDEX other ON keyed (${listed(index)});`);
      const mayBeKept = (row) => key.every(({ name }) => row[NAMES.indexOf(name)] !== 'NULL');
      const inserts = rows
        .filter(mayBeKept)
        .flatMap((row) =>
          ['plain', 'keyed'].map((table) => prepare(`INSERT INTO ${table} VALUES (${row})`)),
        );
      files.step((step) =>
        step.alone((transaction) => inserts.forEach((each) => each.run(step, transaction))),
      );

      const reversed = key.map(({ name, way }) => ({ name, way: way === 'ASC' ? 'DESC' : 'ASC' }));
      const link = index[0].name;
      // Under NOT a condition bounds nothing, so the reference neither seeks nor hashes.
      const both = (query) => [
        query('keyed', (test) => test),
        query('plain', (test) => `NOT NOT (${test})`),
      ];
      for (const condition of conditions) {
        const queries = [
          ...[key, reversed, index, order].map((sort) =>
            both(
              (table, hide) =>
                `SELECT ${sort.map(({ name }) => name)} FROM ${table} x WHERE ${hide(condition)} ORDER BY ${listed(sort)}`,
            ),
          ),
          ...['JOIN', 'LEFT JOIN'].map((join) =>
            both(
              (table, hide) =>
                `SELECT * FROM ${table} y ${join} ${table} x ON ${hide(`x.${link} = y.${link} AND ${condition}`)} ORDER BY 1, 2, 3, 4, 5, 6`,
            ),
          ),
        ];
        for (const [planned, reference] of queries) {
          const statement = prepare(planned);
          const found = Array.from(statement.select(), shown);
          if (found.join('\n') !== select(reference).join('\n')) throw new Error(planned);
          seen.keyed += Number(statement.explain().some((line) => line.includes(': by ')));
          seen.unsorted += Number(!statement.explain().includes('sort'));
          seen.rows += found.length;
        }
      }
    };
    const property = fc.asyncProperty(scenario, (each) =>
      check(each).finally(() => sql('DROP TABLE plain; DROP TABLE keyed')),
    );
    await fc.assert(property, {
      seed: Number(process.env.SEED ?? 4),
      numRuns: 30,
      endOnFailure: true,
      includeErrorInReport: true,
    });
    t.ok(seen.keyed > 500 && seen.unsorted > 200 && seen.rows > 1000, JSON.stringify(seen));
  },
);

t.test('a statement that would hold too much is refused, and has done nothing', async (t) => {
  const { files, prepare, rows } = await scratchSql(
    t,
    `CREATE TABLE a (id INT PRIMARY KEY, n INT);
     CREATE TABLE b (id INT PRIMARY KEY, n INT);`,
  );
  const run = (text, parameters = {}) =>
    files.step((step) => {
      const transaction = step.beginDirect('application');
      const memory = new Memory(8 * 1024);
      const { rows } = prepare(text).run(step, transaction, parameters, { memory });
      transaction.commit();
      return rows.map(shown);
    });
  for (let id = 0; id < 50; id++) run(`INSERT INTO a VALUES (${id}, ${id})`);

  for (const [text, purpose] of [
    ['SELECT id FROM a ORDER BY n', 'sort'],
    ['SELECT n, COUNT(*) FROM a GROUP BY n', 'groups'],
    ['SELECT COUNT(DISTINCT n) FROM a', 'distinct values'],
    ['SELECT id FROM a WHERE id = 1 AND -1 = ANY (SELECT n FROM a)', 'subquery'],
    ['SELECT COUNT(*) FROM a x, a y WHERE x.n = y.n', 'hash table'],
    ['SELECT COUNT(*) FROM a IN EXCLUSIVE MODE', 'rows'],
    ['UPDATE a SET n = 0', 'rows'],
    ['DELETE FROM a', 'rows'],
    ['INSERT INTO b SELECT * FROM a', 'rows'],
  ]) {
    const message = new RegExp(
      `^SQL:1:1: SQL error -9000: with its ${purpose}, .* 8 KiB .*\\. \\w`,
    );
    t.throws(() => run(text), { message }, text);
  }
  t.same([rows('SELECT SUM(n) FROM a'), rows('SELECT * FROM b')], [['1225'], []]);

  const forEachRow = 'SELECT DISTINCT y.n FROM a y WHERE y.n BETWEEN x.n AND x.n + 5';
  t.same(run(`SELECT COUNT(*) FROM a x WHERE n IN (${forEachRow})`), ['50'], 'memory is reused');

  // One value, held many times over, takes no room.
  const wide = { WIDE: Buffer.alloc(2 ** 25) };
  t.throws(
    () => rows("SELECT CASE WHEN n < 0 THEN 'x' ELSE ?wide END FROM a ORDER BY n", wide),
    /over 1 GiB/,
  );
});
