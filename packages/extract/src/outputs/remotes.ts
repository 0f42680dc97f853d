import { placed, type Place } from '@trailgate/diagnostics';
import type { Statement, StatementOf, StreamUrl } from '@trailgate/params';
import {
  DEFAULT_COLLECTOR_PORT,
  linkKey,
  notesOnCollectorFlags,
  parseCollectorParams,
  type Credential,
  type RemoteHost,
  type RequestHandlers,
} from '@trailgate/runtime';
import { formatStreamUrl } from '@trailgate/streams';
import type { Context } from '../context.ts';
import { refusal } from '../refusal.ts';
import { Remote } from './remote.ts';

export type { Remote };

const DEFAULT_COMPRESS_THRESHOLD_BYTES = 1000;
const DEFAULT_SWITCH_RETRIES = 5;
/** Parameters that mean nothing without another. */
const NEEDS: Partial<Record<Parameter['name'], Parameter['name']>> = {
  TCPFLUSHBYTES: 'RMTHOST',
  TCPSOURCETIMER: 'RMTHOST',
  TCPIPSWITCHERRS: 'RMTHOSTALT',
};

type Parameter = Statement<'extract'>;
type Host = StatementOf<'RMTHOST'>;

/** The NATS servers that an RMTHOST names. */
export interface StreamHost {
  readonly address: string;
  readonly url: StreamUrl;
  readonly replicas: number | undefined;
}

/** The RMTHOST entries of an Extract. */
export class Remotes {
  private readonly remotes = new Map<Parameter, Remote>();
  private readonly streams = new Map<Parameter, StreamHost>();

  constructor(private readonly context: Context) {
    const { statements } = context;
    for (const [index, statement] of statements.entries()) {
      const { name, place } = statement;
      const needed = NEEDS[name];
      if (needed && !statements.some((each) => each.name === needed)) {
        refuse(place, `${name} has no effect without ${needed}`, `Remove it, or add ${needed}.`);
      }
      if (name === 'RMTHOSTALT' && statements[index - 1]?.name !== 'RMTHOST') {
        refuse(place, 'RMTHOSTALT does not follow an RMTHOST', 'Put one straight after its own.');
      }
      if (name !== 'RMTHOST') continue;
      const [{ host }, next] = [statement, statements[index + 1]];
      if (typeof host === 'string')
        this.remotes.set(statement, this.remoteOf(statement, host, next));
      else this.streams.set(statement, streamHostOf(statement, host, next));
    }
    const forLinks = statements.find(({ name }) => NEEDS[name] === 'RMTHOST');
    if (forLinks && this.remotes.size === 0) {
      refuse(forLinks.place, `${forLinks.name} has no effect on NATS`, 'Remove it.');
    }
  }

  /** The one in force after these statements. */
  after(preceding: readonly Parameter[]): { remote?: Remote; stream?: StreamHost } {
    const statement = preceding.findLast((each) => each.name === 'RMTHOST');
    return statement
      ? { remote: this.remotes.get(statement), stream: this.streams.get(statement) }
      : {};
  }

  requests(): RequestHandlers {
    const remotes = [...this.remotes.values()];
    const none = remotes.length === 0 && [
      `This Extract has no RMTHOST${this.streams.size > 0 ? ' but NATS' : ''}.`,
    ];
    return {
      GETTCPSTATS: () => none || remotes.flatMap((remote) => remote.statistics()),
      RESETTCPSTATS: () => {
        for (const { traffic } of remotes) traffic.reset();
        return none || ['The TCP statistics are reset.'];
      },
    };
  }

  private remoteOf(statement: Host, host: string, next: Parameter | undefined): Remote {
    const { statements, groups, journal, checksOnly } = this.context;
    const writeBytes = statements.findLast((each) => each.name === 'TCPFLUSHBYTES')?.bytes;
    const primary = {
      ...this.listenerOf(statement, host),
      compressFromBytes: compressionOf(statement),
      writeBytes,
    };
    const common = { primary, credential: this.credentialOf(statement), journal };
    if (next?.name !== 'RMTHOSTALT') {
      return new Remote({ ...common, alternate: undefined, rank: undefined });
    }
    if (primary.listener === 'manager') {
      refuse(next.place, 'RMTHOSTALT needs static Collectors', 'Give its RMTHOST a PORT.');
    }
    const switchErrors = statements.findLast((each) => each.name === 'TCPIPSWITCHERRS');
    const alternate = {
      host: { ...primary, host: next.host, port: next.options.PORT.value },
      retries: switchErrors?.retries ?? DEFAULT_SWITCH_RETRIES,
    };
    return new Remote({ ...common, alternate, rank: checksOnly ? 0 : groups.newIncarnation() });
  }

  private listenerOf({ options }: Host, host: string): RemoteHost {
    const { MGRPORT, PORT, PARAMS, NAME, CPU, PRI, REPLICAS } = options;
    if (REPLICAS) refuse(REPLICAS.place, 'REPLICAS is for NATS', 'Remove it.');
    if (!MGRPORT) {
      for (const [name, option] of Object.entries({ PARAMS, NAME, CPU, PRI })) {
        if (!option) continue;
        const remedy = 'Give MGRPORT, or start the static Collector as you want it.';
        refuse(option.place, `${name} is for a Collector that Manager starts`, remedy);
      }
      return { host, port: PORT?.value ?? DEFAULT_COLLECTOR_PORT, listener: 'collector' };
    }
    if (PARAMS) {
      const { flags } = atPlace(PARAMS.place, () => parseCollectorParams(PARAMS.value));
      this.context.journal.print(notesOnCollectorFlags(flags));
    }
    const launch = {
      params: PARAMS?.value,
      name: NAME?.value,
      cpu: CPU?.value,
      priority: PRI?.value,
    };
    return { host, port: MGRPORT.value, listener: 'manager', launch };
  }

  /** Read for each link, so that it can be replaced under a running Extract. */
  private credentialOf({ options: { ENCRYPT, KEYNAME } }: Host): () => Credential {
    const { node, journal } = this.context;
    if (ENCRYPT && (ENCRYPT.value === 'BLOWFISH') !== (KEYNAME !== undefined)) {
      const problem = `ENCRYPT ${ENCRYPT.value} ${KEYNAME ? 'cannot go with' : 'needs'} KEYNAME`;
      refuse(ENCRYPT.place, problem, "GGS uses the node's secret, and BLOWFISH a key of ENCKEYS.");
    }
    if (ENCRYPT?.value === 'NONE') journal.print(['ENCRYPT NONE has no effect: a link is TLS.']);
    if (!KEYNAME) return () => node.secret;
    const read = (): Credential => atPlace(KEYNAME.place, () => linkKey(node, KEYNAME.value));
    read();
    return read;
  }
}

function streamHostOf({ options }: Host, url: StreamUrl, next: Parameter | undefined): StreamHost {
  const { REPLICAS, ...others } = options;
  for (const [name, { place }] of Object.entries(others)) {
    refuse(place, `${name} is for a Collector, and not for NATS`, 'Remove it.');
  }
  if (next?.name === 'RMTHOSTALT') {
    refuse(next.place, 'RMTHOSTALT is not for NATS', "List the cluster's servers in RMTHOST.");
  }
  return { address: formatStreamUrl(url), url, replicas: REPLICAS?.value };
}

function compressionOf({ options: { COMPRESS, COMPRESSTHRESHOLD } }: Host): number | undefined {
  if (COMPRESS) return COMPRESSTHRESHOLD?.value ?? DEFAULT_COMPRESS_THRESHOLD_BYTES;
  if (!COMPRESSTHRESHOLD) return undefined;
  return refuse(COMPRESSTHRESHOLD.place, 'COMPRESSTHRESHOLD needs COMPRESS', 'Add it.');
}

function refuse(place: Place, problem: string, remedy: string): never {
  throw refusal(problem, remedy).at(place);
}

function atPlace<T>(place: Place, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw placed(error, place);
  }
}
