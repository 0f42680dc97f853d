import type { ConsumerInfo, StreamConfig, StreamInfo } from '@nats-io/jetstream';
import { Fault } from '@trailgate/diagnostics';
import { EVENT } from '@trailgate/runtime';
import { outOfReach, refused, type Answer, type Connection, type Refusal } from './connection.ts';

const CLUSTER_REPLICAS = 3;
/** JetStream's own numbers. */
const ERROR = {
  noPeers: 10005,
  noMessage: 10037,
  noJetStream: 10039,
  nameInUse: 10058,
  noStream: 10059,
  wrongLastSequence: 10071,
  storeFailed: 10077,
};

export interface StoredMessage {
  readonly seq: number;
  readonly headers: string;
  readonly payload: Buffer;
}

interface Got {
  readonly message: { readonly seq: number; readonly hdrs?: string; readonly data?: string };
}

/** One stream of JetStream, over one connection. Its leader gives every answer. */
export class Stream {
  constructor(
    readonly connection: Connection,
    readonly name: string,
  ) {}

  /** Nothing if there is no such stream. `subjects` selects those whose messages are to be counted. */
  async info(subjects?: string): Promise<StreamInfo | undefined> {
    const answer = await this.ask<StreamInfo>('STREAM.INFO', { subjects_filter: subjects });
    if (answer.error?.err_code === ERROR.noStream) return undefined;
    const info = this.accepted(answer);
    // During an election any replica answers, for itself.
    if (!info.cluster || info.cluster.leader) return info;
    throw outOfReach(this.connection.name, 'the stream has no leader');
  }

  /** One that is there already is taken as its owner has set it up. */
  async ensure(config: Partial<StreamConfig>, replicas?: number): Promise<StreamInfo> {
    const existing = await this.info();
    if (existing) return existing;
    const num_replicas = replicas ?? (this.connection.isClustered ? CLUSTER_REPLICAS : 1);
    const whole = { ...config, name: this.name, storage: 'file', num_replicas };
    const answer = await this.ask<StreamInfo>('STREAM.CREATE', whole);
    const rivals = answer.error?.err_code === ERROR.nameInUse ? await this.info() : undefined;
    return rivals ?? this.accepted(answer);
  }

  async get(which: { seq: number } | { last_by_subj: string }): Promise<StoredMessage | undefined> {
    const answer = await this.ask<Got>('STREAM.MSG.GET', which);
    if ([ERROR.noMessage, ERROR.noStream].includes(answer.error?.err_code ?? 0)) return undefined;
    const { seq, hdrs = '', data = '' } = this.accepted(answer).message;
    const headers = Buffer.from(hdrs, 'base64').toString();
    return { seq, headers, payload: Buffer.from(data, 'base64') };
  }

  /** Resolves once JetStream has acknowledged it. */
  async publish(
    subject: string,
    payload: Uint8Array | string,
    headers?: Readonly<Record<string, string>>,
  ): Promise<void> {
    this.accepted(await this.connection.request(subject, payload, headers));
  }

  /** Removes the messages before `seq`, or those of one subject. */
  async purge(which: { seq: number } | { filter: string }): Promise<void> {
    const answer = await this.ask('STREAM.PURGE', which);
    if (answer.error?.err_code !== ERROR.noStream) this.accepted(answer);
  }

  async consumers(): Promise<ConsumerInfo[]> {
    type Page = { consumers: ConsumerInfo[]; total: number; missing?: string[] };
    for (const all: ConsumerInfo[] = []; ;) {
      const page = this.accepted(await this.ask<Page>('CONSUMER.LIST', { offset: all.length }));
      if (page.missing?.length) throw outOfReach(this.connection.name, 'a consumer has no leader');
      all.push(...page.consumers);
      if (all.length >= page.total || page.consumers.length === 0) return all;
    }
  }

  private ask<T>(verb: string, body: object): Promise<Answer<T>> {
    return this.connection.request(`$JS.API.${verb}.${this.name}`, JSON.stringify(body));
  }

  private accepted<T>(answer: Answer<T>): T {
    if (answer.error) throw this.faultOf(answer.error);
    return answer;
  }

  private faultOf({ code, err_code: number, description }: Refusal): Fault {
    const problem = `JetStream refuses ${this.name}: ${description}`;
    if (number === ERROR.wrongLastSequence) {
      return new Fault('out-of-sequence', `what was sent does not carry on from ${this.name}`);
    }
    if (number === ERROR.storeFailed || /resource/.test(description)) {
      const remedy = 'Let its readers catch up, or give the stream more room.';
      return new Fault('trail-full', problem, { event: EVENT.trailFull, remedy });
    }
    const isPassing = code === 503 || number === ERROR.noPeers || /offline/.test(description);
    if (!isPassing || number === ERROR.noJetStream) return refused(problem);
    return outOfReach(this.connection.name, description);
  }
}
