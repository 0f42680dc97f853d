// An Extract of a PostgreSQL database, inside the test's own process.
import { leafColumns, spellingOf } from '@trailgate/layouts';
import { Groups } from '@trailgate/runtime';
import { scratchNode } from '../../packages/runtime/src/testing/scratch-node.ts';
import { TRAIL } from './nodes.ts';
import { Rig } from './rig.ts';
import { changesIn } from './selecting.ts';

export class SourceRig extends Rig {
  /** A new database in which `sql` has run, and the Extract EXT, added with the options `add`. */
  static async create(t, server, sql, { extract = 'TABLE public.*;', add = 'BEGIN NOW' } = {}) {
    const rig = new SourceRig(await scratchNode(t));
    rig.db = await server.database(sql);
    rig.url = rig.db.url;
    rig.setExtract(extract);
    if (add) rig.added = await rig.add(add);
    return rig;
  }

  setExtract(parameters) {
    super.setExtract(`SOURCEDB ${this.url}\n${parameters}`);
  }

  /** Gives what ADD EXTRACT says. */
  async add(options = 'BEGIN NOW') {
    const [{ lines }] = await this.ggsci(
      `ADD EXTRACT EXT, TRANLOG, ${options}`,
      `ADD EXTTRAIL ${TRAIL}, EXTRACT EXT`,
    );
    return lines.join('\n');
  }

  get slot() {
    return new Groups(this.node).get('EXT').source.slot;
  }

  get report() {
    return this.read('GGSRPT.EXT');
  }

  /** Commits each argument, runs the Extract until it has caught up, and gives what is new in the trail. */
  async capture(...transactions) {
    for (const sql of transactions) await this.db.query(sql);
    await this.extract();
    return this.news();
  }

  #seen = new Map();

  /** The transactions that the trail has gained since the last call, each as its entries in words. */
  async news(trail = TRAIL) {
    const all = [];
    for (const entry of await changesIn(this, trail)) {
      if (entry.isFirst) all.push([]);
      all.at(-1).push(entry);
    }
    const seen = this.#seen.get(trail) ?? 0;
    this.#seen.set(trail, all.length);
    return all.slice(seen).map((entries) => entries.map(inWords));
  }
}

/** Such as `update public.t id=1 -> id=2 note=NULL`. A missing column is left out. */
function inWords(entry) {
  const { op, definition, image, before, body } = entry;
  if (op === 'notice') return `${body.kind} ${body.definition?.name ?? ''}`.trim();
  const row = (record) =>
    leafColumns(definition.layout).flatMap((column) => {
      const spelling = spellingOf(record, column);
      return spelling === undefined ? [] : `${column.name}=${spelling ?? 'NULL'}`;
    });
  return [
    op,
    definition.name,
    ...(before ? [...row(before), '->'] : []),
    ...(image ? row(image) : []),
  ].join(' ');
}
