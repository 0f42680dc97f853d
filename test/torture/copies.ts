// The places where a model's rows are kept, and the check that each holds a whole prefix of them.
import { closeSync, existsSync, fstatSync, openSync, readSync } from 'node:fs';
import { parseFileName } from '@trailgate/layouts';
import { ConnectionLost } from '@trailgate/postgres';
import { digestOf, NOTE_BYTES } from './model.ts';

/** The product has not kept its promise. Any other error may be the runner's own. */
export class Breach extends Error {}

class Copy {
  /** How many commits it held at the last look. */
  commits = 0;

  /** Throws unless it holds just the first so many commits, and no fewer than before. */
  async look(model) {
    const rows = await this.rows();
    if (!rows) return undefined;
    const digest = digestOf(rows);
    const commits = model.digests.indexOf(digest, this.commits);
    if (commits < 0) {
      const earlier = model.digests.lastIndexOf(digest);
      const state = earlier < 0 ? 'rows that its source never held' : `only ${earlier}`;
      throw new Breach(`${this.name} held ${this.commits} commits, and now holds ${state}`);
    }
    this.commits = commits;
    return rows;
  }
}

/** Key-sequenced files of a node. A row's id says which file it is in. */
export class Files extends Copy {
  constructor(site, subvolume, tables, { isAudited = true } = {}) {
    super();
    this.site = site;
    this.subvolume = subvolume;
    this.name = `\\${site.name}.${subvolume}`;
    this.files = tables.map((table) => `${subvolume}.${table}`);
    for (const file of this.files) {
      site.ddl.push(`RECORD R${site.ddl.length}.
        FILE IS "${file}" KEY-SEQUENCED ${isAudited ? 'AUDIT' : ''}.
        02 ID PIC 9(9). 02 AMOUNT PIC 9(12). 02 NOTE PIC X(${NOTE_BYTES}). KEY IS ID. END`);
    }
  }

  rows() {
    if (!this.site.node) return undefined;
    const { files } = this.site.node;
    const definitions = () => this.files.map((file) => files.catalog.get(parseFileName(file)));
    const before = definitions();
    const snapshot = files.snapshot();
    try {
      // Syncfile may have put another file in its place just now.
      if (definitions().some(({ fileId }, at) => fileId !== before[at].fileId)) return undefined;
      return before.flatMap((file) =>
        Array.from(snapshot.scan(file), ({ record }) => rowIn(record)),
      );
    } finally {
      snapshot.close();
    }
  }
}

function rowIn(record) {
  const text = record.toString('latin1');
  return {
    id: Number(text.slice(0, 9)),
    amount: Number(text.slice(9, 21)),
    note: text.slice(21).trimEnd(),
  };
}

/** Tables of a PostgreSQL database. */
export class Tables extends Copy {
  static async create(server, schema, tables) {
    const copy = new Tables();
    copy.name = `the schema ${schema}`;
    copy.schema = schema;
    copy.tables = tables.map((table) => `${schema}.${table.toLowerCase()}`);
    const columns = `id int PRIMARY KEY, amount bigint NOT NULL, note varchar(${NOTE_BYTES}) NOT NULL`;
    const creates = copy.tables.map((table) => `CREATE TABLE ${table} (${columns})`);
    copy.database = await server.database([`CREATE SCHEMA ${schema}`, ...creates].join(';'));
    return copy;
  }

  async rows() {
    const all = this.tables.map((table) => `TABLE ${table}`).join(' UNION ALL ');
    try {
      const rows = await this.database.query(all);
      return rows.map(({ id, amount, note }) => ({ id: Number(id), amount: Number(amount), note }));
    } catch (error) {
      if (error instanceof ConnectionLost) return undefined;
      throw error;
    }
  }
}

/** An ordinary file that gets the inserts alone. Its end may be cut back, and written again. */
export class Feed {
  commits = 0;
  #bytesRead = 0;
  #idsRead = 0;

  /** `entry` matches one whole insert, and captures its id. */
  constructor(path, entry) {
    this.name = this.path = path;
    this.entry = entry;
  }

  look({ inserted, insertCounts }, { isThorough = false } = {}) {
    if (!existsSync(this.path)) return;
    if (isThorough) this.#bytesRead = this.#idsRead = 0;
    for (const [text, id] of this.#news().matchAll(this.entry)) {
      const due = inserted[this.#idsRead++];
      if (Number(id) !== due) throw new Breach(`${this.name} has row ${id} where ${due} is due`);
      this.#bytesRead += text.length;
    }
    this.commits = insertCounts.findLastIndex((count) => count <= this.#idsRead);
  }

  #news() {
    const file = openSync(this.path);
    try {
      const bytes = Buffer.allocUnsafe(Math.max(0, fstatSync(file).size - this.#bytesRead));
      return bytes.toString('latin1', 0, readSync(file, bytes, { position: this.#bytesRead }));
    } finally {
      closeSync(file);
    }
  }
}
