import type { StreamInfo } from '@nats-io/jetstream';
import { Fault } from '@trailgate/diagnostics';
import type { TrailName } from '@trailgate/layouts';
import { admit, type Claim, type TrailState } from '@trailgate/nsk-emulator';
import type { StreamUrl } from '@trailgate/params';
import { EVENT } from '@trailgate/runtime';
import { LOG_START } from '@trailgate/trail-format';
import { Appender } from './appender.ts';
import { extentOf, tailOf } from './chain.ts';
import { Connection, refused } from './connection.ts';
import { Doubt } from './doubt.ts';
import { Holds } from './holds.ts';
import type { State } from './message.ts';
import { namesOf, type Names } from './names.ts';
import { Stream } from './stream.ts';

/** A trail on JetStream, as its writer names it. */
export interface StreamTrail {
  readonly url: StreamUrl;
  readonly trail: TrailName;
  /** For the streams that it has to create. */
  readonly replicas?: number | undefined;
}

/** The right to add to a stream, for as long as one connection lasts. */
export interface Tenancy {
  readonly appender: Appender;
  readonly state: State;
}

/** One process's claims on a stream: that at its start, and one for each connection after it. */
export class Claims {
  private readonly names: Names;
  private readonly doubt = new Doubt();
  private latest: Appender | undefined;

  constructor(
    private readonly target: StreamTrail,
    private readonly content: State['content'],
  ) {
    this.names = namesOf(target.trail);
  }

  /** @param prepare makes a writer of the tenancy. If it fails, the connection is closed. */
  async make<Writer>(
    claim: Claim,
    signal: AbortSignal | undefined,
    prepare: (tenancy: Tenancy) => Writer | Promise<Writer>,
  ): Promise<Writer> {
    const connection = await Connection.open(this.target.url, `Trailgate ${claim.name}`, signal);
    const close = (): void => connection.close();
    signal?.addEventListener('abort', close);
    try {
      const writer = await prepare(await this.take(connection, claim));
      this.doubt.dispel();
      return writer;
    } catch (error) {
      close();
      throw this.doubt.weigh(error, connection);
    } finally {
      signal?.removeEventListener('abort', close);
    }
  }

  private async take(connection: Connection, claim: Claim): Promise<Tenancy> {
    const { names, content } = this;
    const stream = new Stream(connection, names.stream);
    const info = claim.epoch === undefined ? await this.create(stream) : await stream.info();
    const tail = await tailOf(stream, await extentOf(stream));
    if (!info || tail.stateSeq < (this.latest?.anchor.seq ?? 0)) throw rewound(names);
    if ((tail.state?.content ?? content) !== content) throw otherContent(names, content);
    const state: State = {
      ...(tail.state ?? { content, inTransaction: false, end: LOG_START, sizeBytes: 0 }),
      ...admit(claim, tail.state, `trail ${names.trail}`),
      ahead: tail.state?.holder.incarnation === claim.incarnation ? tail.state.ahead : undefined,
    };
    const { max_msg_size: ownLimit } = info.config;
    const largestBytes = Math.min(connection.largestBytes, ownLimit > 0 ? ownLimit : Infinity);
    const appender = new Appender(stream, names, tail, largestBytes);
    if (appender.roomFor(state) <= 0) {
      const problem = `${names.stream} takes messages of only ${largestBytes} bytes`;
      throw refused(problem, 'Raise max_payload, or the limit of the stream.');
    }
    if (claim.epoch === undefined) await appender.append([], state);
    this.latest = appender;
    return { appender, state };
  }

  private async create(stream: Stream): Promise<StreamInfo> {
    const { names, target } = this;
    const subjects = [names.log, `${names.changes}.>`];
    const description = `Trailgate's trail ${names.trail}`;
    const info = await stream.ensure({ description, subjects, discard: 'new' }, target.replicas);
    const { retention, no_ack, subjects: taken } = info.config;
    const needed = this.content === 'json' ? subjects : [names.log];
    if (retention !== 'limits' || no_ack || !needed.every((each) => taken.includes(each))) {
      throw refused(
        `${names.stream} is not set up for a trail`,
        `Give it the retention "limits", acknowledgements, and the subjects ${needed.join(' and ')}.`,
      );
    }
    if (this.content === 'blocks') {
      await new Holds(stream.connection, names).create(info.config.num_replicas);
    }
    return info;
  }
}

export function trailStateOf({ holder, end, inTransaction, checkpoint }: State): TrailState {
  return { epoch: holder.epoch, end, inTransaction, position: checkpoint };
}

function rewound({ stream, trail }: Names): Fault {
  const problem = `${stream} has lost messages that it acknowledged: it was rewound or replaced`;
  return new Fault('log-rewound', problem, {
    place: trail,
    event: EVENT.trailRewound,
    remedy: 'Check on its readers. START goes on from what the stream holds.',
  });
}

function otherContent({ trail }: Names, wanted: State['content']): Fault {
  const how = wanted === 'json' ? 'without' : 'with';
  return refused(`${trail} was begun ${how} FORMATJSON`, 'Give this output a trail of its own.');
}
