// One rig for each kind of target. Tests name their targets $DATA01.DST.NAME, which for PostgreSQL
// becomes dst.name wherever it stands, and write SQL that both understand.
import { farRig } from './far-rig.ts';
import { NEEDS_POSTGRES, TestServer } from './postgres.ts';
import { record, Rig, SOURCE, TARGET } from './rig.ts';

export const COLUMNS = 'id INTEGER PRIMARY KEY, balance NUMERIC(9,2), owner VARCHAR(8)';
export const table = (name = TARGET, columns = COLUMNS) => `CREATE TABLE ${name} (${columns});\n`;

const DEFAULTS = {
  ddl: record(SOURCE),
  tables: table(),
  replicat: `MAP ${SOURCE}, TARGET ${TARGET};`,
};

const EMULATOR = {
  name: 'the emulator',
  async open() {
    return async (t, options = {}) => {
      const { tables, ...rest } = { ...DEFAULTS, ...options };
      const rig = await Rig.create(t, rest);
      await rig.sql(tables);
      return Object.assign(rig, {
        onTarget: (sql) => rig.sql(sql),
        held: async (name = TARGET) => rig.rows(name).sort(),
        has: async (name) => rig.node.files.catalog.find(name) !== undefined,
      });
    };
  },
};

const onFarNode = (text) => text.replaceAll(/(\$DATA01\.)?DST\./g, '\\LA.$$DATA01.DST.');

const ANOTHER_NODE = {
  name: 'another node',
  /** START refuses these there. */
  lacks: /SQLEXEC|a bad query|follows its source|CREATETEMPLATE/,
  async open() {
    return async (t, options = {}) => {
      const { tables, replicat, ...rest } = { ...DEFAULTS, ...options };
      const rig = await farRig(t, { ...rest, farDdl: '' });
      const { setReplicat, start } = rig;
      await rig.far.sql(tables);
      Object.assign(rig, {
        setReplicat: (text) => setReplicat.call(rig, `NETWORKCHECKPOINTS\n${onFarNode(text)}`),
        async start(kind) {
          const group = await start.call(rig, kind);
          const send = (text) => group.send(kind === 'replicat' ? onFarNode(text) : text);
          return { ...group, send };
        },
        onTarget: (sql) => rig.far.sql(sql),
        held: async (name = TARGET) => rig.far.rows(name).sort(),
      });
      rig.setReplicat(replicat);
      return rig;
    };
  },
};

const inPostgres = (text) =>
  text.replace(/\$DATA01\.DST\.[\w*]+/g, (name) => name.slice('$DATA01.'.length).toLowerCase());

/** Gives what makes a rig whose Replicat writes to `rig.db`. All its rigs take turns at one database. */
export async function postgresRigs(t, settings = {}) {
  const server = await TestServer.start(t, settings);
  const db = await server.database();
  return async (t, options = {}) => {
    const { tables, replicat, url = db.url, ...rest } = { ...DEFAULTS, ...options };
    const rig = await Rig.create(t, rest);
    await db.query('DROP SCHEMA IF EXISTS dst, trailgate CASCADE; CREATE SCHEMA dst');
    const { setReplicat } = rig;
    Object.assign(rig, {
      server,
      db,
      setReplicat: (text, to = url) => setReplicat.call(rig, `TARGETDB ${to}\n${inPostgres(text)}`),
      onTarget: (sql) => db.query(inPostgres(sql)),
      held: async (name = TARGET) =>
        (await db.rows(`SELECT * FROM ${inPostgres(name)}`)).map((row) => row.join()).sort(),
      has: async (name) => (await db.value('SELECT to_regclass($1)', [inPostgres(name)])) !== null,
    });
    rig.setReplicat(replicat);
    await rig.onTarget(tables);
    return rig;
  };
}

const POSTGRES = { name: 'PostgreSQL', options: NEEDS_POSTGRES, open: postgresRigs };

/** Runs each of `guarantees`, which are given a test and what makes a rig, against every target. */
export function contract(t, guarantees) {
  for (const { name, options = {}, open, lacks } of [EMULATOR, ANOTHER_NODE, POSTGRES]) {
    let create;
    for (const [title, guarantee] of Object.entries(guarantees)) {
      if (lacks?.test(title)) continue;
      t.test(`${name}: ${title}`, options, async (subtest) => {
        create ??= await open(t);
        await guarantee(subtest, (rig) => create(subtest, rig));
      });
    }
  }
}
