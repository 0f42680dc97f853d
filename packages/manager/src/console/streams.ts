// The trails on NATS JetStream that a node's groups write or read.
import type { TrailName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import type { StreamUrl } from '@trailgate/params';
import { streamOf } from '@trailgate/runtime';
import { formatStreamUrl, type StreamTrail } from '@trailgate/streams';
import { daemonsOf, statementsOf } from './daemons.ts';

type Located = Pick<StreamTrail, 'url' | 'trail'>;

/** With no credentials, and the same in whichever order a group lists the servers. */
export function placeOfStream(url: StreamUrl): string {
  const servers = url.servers.toSorted((a, b) => a.host.localeCompare(b.host) || a.port - b.port);
  return formatStreamUrl({ ...url, servers });
}

/** What the page calls it. */
export function idOfStream(url: StreamUrl, trail: TrailName): string {
  return `${placeOfStream(url)} ${trail}`;
}

export function streamWithId(node: Node, id: string): Located | undefined {
  const known = daemonsOf(node).flatMap((daemon): Located[] => {
    const { group, program } = daemon;
    const urls = (program === 'EXTRACT' ? statementsOf(node, daemon, 'extract') : []).flatMap(
      (each) => (each.name === 'RMTHOST' && typeof each.host !== 'string' ? [each.host] : []),
    );
    const written = urls.flatMap(
      (url) => group?.trails.map(({ name }) => ({ url, trail: name })) ?? [],
    );
    const read = group && streamOf(group);
    return read ? [read, ...written] : written;
  });
  return known.find(({ url, trail }) => idOfStream(url, trail) === id);
}

/** The environment in which a program connects as the URL says, with no secret among its arguments. */
export function environmentFor(url: StreamUrl): NodeJS.ProcessEnv {
  const { user, password = '' } = url;
  if (!user) return process.env;
  const own = { NATS_USER: user, NATS_PASSWORD: password, NATS_CREDS: '', NATS_NKEY: '' };
  return { ...process.env, ...own, NATS_URL: formatStreamUrl(url) };
}
