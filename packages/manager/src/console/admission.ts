// What a request must pass before the console answers it.
import type { IncomingMessage } from 'node:http';
import { Fault } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import { formatAddress, userOfConsoleToken } from '@trailgate/runtime';
import { Viewer } from './viewer.ts';

/** A link on another site may lead to the page, but no script, form or frame there may reach it. */
export function requireOwnOrigin({ headers, method }: IncomingMessage): void {
  const { origin, host, 'sec-fetch-site': site = 'none', 'sec-fetch-dest': destination } = headers;
  const isOwn = origin === undefined || origin.replace(/^https?:\/\//, '') === host;
  const isLink = method === 'GET' && destination === 'document';
  if (isOwn && (isLink || site === 'none' || site === 'same-origin')) return;
  throw new Fault('other-origin', 'the console takes no request from another origin', {
    remedy: 'A proxy in front of it must pass on the Host header.',
  });
}

/** No cookie counts, so a browser never shows the token unless the page itself does. */
export function viewerOf(node: Node, request: IncomingMessage, query: URLSearchParams): Viewer {
  const token =
    /^Bearer (.+)/i.exec(request.headers.authorization ?? '')?.[1] ?? query.get('token');
  const user = token ? userOfConsoleToken(node, token) : undefined;
  if (user) return new Viewer(node, user, peerOf(request));
  const problem = token ? 'this token is wrong, or its key has ended' : 'this needs a token';
  throw new Fault('no-token', problem, {
    remedy: "ggsci -c 'INFO CONSOLE' prints the address with one.",
  });
}

export function peerOf({ socket }: IncomingMessage): string {
  return formatAddress({ host: socket.remoteAddress ?? 'nowhere', port: socket.remotePort ?? 0 });
}
