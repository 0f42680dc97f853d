// What a trail is called in NATS. docs/scaling.md lists these names.
import { createHash } from 'node:crypto';
import type { TrailName } from '@trailgate/layouts';

const PLAIN_TRAIL = /^\$[A-Z\d]+\.[A-Z\d]+\.[A-Z\d]+$/;

export interface Names {
  readonly trail: TrailName;
  readonly stream: string;
  /** The subject of its blocks, and of whatever brings only a position. */
  readonly log: string;
  /** What the subjects of FORMATJSON start with. */
  readonly changes: string;
  /** Where the writer tells of each append. No stream listens there. */
  readonly bell: string;
  readonly readersStream: string;
  readonly readers: string;
}

export function namesOf(trail: TrailName): Names {
  const words = (trail.match(/[a-z\d]+/gi) ?? []).join('_');
  // Two paths may have the same words.
  const digest = createHash('sha256').update(trail).digest('hex').slice(0, 8);
  const token = PLAIN_TRAIL.test(trail) ? words : `${words.slice(-64)}-${digest}`;
  return {
    trail,
    stream: `TRAILGATE_${token}`,
    log: `trailgate.${token}.log`,
    changes: `trailgate.${token}.changes`,
    bell: `trailgate.${token}.bell`,
    readersStream: `TRAILGATE_${token}_READERS`,
    readers: `trailgate.${token}.readers`,
  };
}

/** `\NY.$DATA01.BANK.ACCOUNT` as `NY.DATA01.BANK.ACCOUNT`. No name can make a wildcard or a blank. */
export function subjectOf(name: string): string {
  const bare = name.replace(/^(?:\\(\w+\.))?\$/, '$1');
  const escape = (text: string): string =>
    Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&');
  return bare
    .split('.')
    .map((part) => part.replace(/[^\w-]+/g, escape) || '%')
    .join('.');
}
