import type { LogAddress } from '@trailgate/trail-format';
import type { Claim } from '@trailgate/nsk-emulator';
import { extentOf, seek } from './chain.ts';
import type { Connection } from './connection.ts';
import type { Names } from './names.ts';
import { Stream } from './stream.ts';

export type Holder = Pick<Claim, 'nodeId' | 'name'>;

export interface Hold {
  /** The last part of its subject, which tells apart the readers of two nodes of one name. */
  readonly id: string;
  /** Such as `REPLICAT REP1 on \LA`. */
  readonly reader: string;
  /** The first file that it needs. */
  readonly seqno: number;
}

type Need = Omit<Hold, 'id'>;

/** What each reader of a trail still needs, in a small stream beside the trail's. */
export class Holds {
  private readonly stream: Stream;

  constructor(
    private readonly connection: Connection,
    private readonly names: Names,
  ) {
    this.stream = new Stream(connection, names.readersStream);
  }

  async create(replicas?: number): Promise<void> {
    const { trail, readers } = this.names;
    const description = `The readers of Trailgate's trail ${trail}`;
    const config = { description, subjects: [`${readers}.*`], max_msgs_per_subject: 1 };
    await this.stream.ensure(config, replicas);
  }

  async put(holder: Holder, { seqno }: LogAddress): Promise<void> {
    await this.create();
    const need: Need = { reader: holder.name, seqno };
    await this.stream.publish(this.subjectOf(holder), JSON.stringify(need));
  }

  remove(holder: Holder | Hold): Promise<void> {
    return this.stream.purge({ filter: this.subjectOf(holder) });
  }

  /** The furthest behind comes first. */
  async all(): Promise<Hold[]> {
    const { readers } = this.names;
    const info = await this.stream.info(`${readers}.*`);
    const holds = Object.keys(info?.state.subjects ?? {}).map(async (subject) => {
      const stored = await this.stream.get({ last_by_subj: subject });
      // One that cannot be read may stand for any file.
      const need = needIn(stored?.payload) ?? { reader: 'an unknown reader', seqno: 0 };
      return { id: subject.slice(readers.length + 1), ...need };
    });
    return (await Promise.all(holds)).sort((a, b) => a.seqno - b.seqno || a.id.localeCompare(b.id));
  }

  /**
   * Removes the files before `seqno`, but none that a reader needs. If any message went, it gives the
   * number of the first file that is kept.
   */
  async purgeBefore(seqno: number): Promise<number | undefined> {
    const kept = Math.min(seqno, ...(await this.all()).map((hold) => hold.seqno));
    if (kept === 0) return undefined;
    const trail = new Stream(this.connection, this.names.stream);
    const extent = await extentOf(trail);
    const seq = await seek(trail, extent, { seqno: kept, rba: 0 });
    if (seq <= extent.first) return undefined;
    await trail.purge({ seq });
    return kept;
  }

  private subjectOf(holder: Holder | Hold): string {
    return `${this.names.readers}.${'id' in holder ? holder.id : idOf(holder)}`;
  }
}

function idOf({ name, nodeId }: Holder): string {
  return (`${name} ${nodeId.slice(0, 8)}`.match(/\w+/g) ?? []).join('_');
}

function needIn(payload: Buffer | undefined): Need | undefined {
  try {
    const { reader, seqno } = JSON.parse(String(payload)) as Partial<Need>;
    return typeof reader === 'string' && typeof seqno === 'number' ? { reader, seqno } : undefined;
  } catch {
    return undefined;
  }
}
