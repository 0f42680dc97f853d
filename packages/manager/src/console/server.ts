// HTTPPORT: the page, its calls, the metrics and the health check.
import { once } from 'node:events';
import { createServer, type IncomingMessage, type OutgoingHttpHeaders } from 'node:http';
import { ENVELOPE } from '@trailgate/console';
import { Fault } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import {
  asFault,
  CALLER_LIMITS,
  Callers,
  cannotListen,
  formatAddress,
  Runs,
  type Address,
  type Journal,
} from '@trailgate/runtime';
import * as v from 'valibot';
import { peerOf, requireOwnOrigin, viewerOf } from './admission.ts';
import { daemonsOf } from './daemons.ts';
import type { Desk } from './desk.ts';
import { metricsOf } from './metrics.ts';
import type { Neighbours } from './neighbours.ts';
import { readPage, type Page } from './page.ts';
import type { Sampler } from './sampler.ts';

const LONGEST_CALL_BYTES = 16 * 1024;

const EVERY_REPLY = {
  'cache-control': 'no-store',
  'content-type': 'text/plain; charset=utf-8',
  'cross-origin-resource-policy': 'same-origin',
  // The page's address holds its token.
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

/** Any other fault is that of a sound call which the node could not carry out. */
const STATUS_BY_CODE: Readonly<Record<string, number>> = {
  'bad-call': 400,
  'no-token': 401,
  'other-origin': 403,
  denied: 403,
  'no-such-path': 404,
};
const CONFLICT = 409;

export interface ServerParts {
  readonly node: Node;
  readonly journal: Pick<Journal, 'trouble'>;
  readonly sampler: Sampler;
  readonly desk: Desk;
  readonly neighbours: Neighbours;
}

interface Reply {
  readonly status?: number;
  readonly headers?: OutgoingHttpHeaders;
  readonly body: string;
}

export async function serveHttp(address: Address, parts: ServerParts): Promise<void> {
  const page = readPage();
  const callers = new Callers(CALLER_LIMITS);
  const server = createServer((request, response) => {
    void replyTo(request, { ...parts, page, callers })
      .catch((error: unknown) => refusal(request, error, parts.journal))
      .then(({ status = 200, headers, body }) =>
        response.writeHead(status, { ...EVERY_REPLY, ...headers }).end(body),
      );
  });
  server.on('connection', (socket) => callers.arrive(socket));
  await once(server.listen(address.port, address.host), 'listening').catch(
    ({ code }: NodeJS.ErrnoException) => {
      throw cannotListen(formatAddress(address), code).at('HTTPPORT');
    },
  );
  server.on('error', (error) => parts.journal.trouble(formatAddress(address), error));
}

async function replyTo(
  request: IncomingMessage,
  parts: ServerParts & { readonly page: Page; readonly callers: Callers },
): Promise<Reply> {
  const { node, sampler, desk, neighbours, page, callers } = parts;
  const [, path = '', query] = /^([^?]*)\??(.*)/.exec(request.url ?? '') ?? [];
  const route = `${request.method === 'HEAD' ? 'GET' : request.method} ${path}`;
  requireOwnOrigin(request);
  // A connection that shows no token is soon cut, so its caller must not count on using it again.
  if (route === 'GET /healthz') return { ...health(node), headers: { connection: 'close' } };
  const viewer = viewerOf(node, request, new URLSearchParams(query));
  callers.admit(request.socket);
  switch (route) {
    case 'GET /': {
      const type = 'text/html; charset=utf-8';
      const headers = { 'content-type': type, 'content-security-policy': page.policy };
      return { headers, body: page.html };
    }
    case 'GET /metrics': {
      viewer.require('INFO', 'ALL');
      const registry = await metricsOf(node, sampler);
      return { headers: { 'content-type': registry.contentType }, body: await registry.metrics() };
    }
    case 'POST /call': {
      const { node: name = node.name, call } = await envelopeIn(request);
      const answer = await (name === node.name
        ? desk.answer(viewer, call)
        : neighbours.ask(name, viewer, call));
      return { headers: { 'content-type': 'application/json' }, body: JSON.stringify(answer) };
    }
    default:
      throw new Fault('no-such-path', 'the console has nothing here', {
        remedy: 'It serves /, /metrics and /healthz.',
      });
  }
}

/** Anybody may ask, so it names nothing. */
function health(node: Node): Reply {
  const runs = new Runs(node.control);
  const isWell = daemonsOf(node).every(({ id }) => runs.statusOf(id).status !== 'ABENDED');
  return isWell ? { body: 'ok\n' } : { status: 503, body: 'a group has abended\n' };
}

async function envelopeIn(request: IncomingMessage): Promise<v.InferOutput<typeof ENVELOPE>> {
  const chunks: Buffer[] = [];
  let sizeBytes = 0;
  try {
    for await (const chunk of request as AsyncIterable<Buffer>) {
      sizeBytes += chunk.length;
      if (sizeBytes <= LONGEST_CALL_BYTES) chunks.push(chunk);
    }
    return v.parse(ENVELOPE, JSON.parse(Buffer.concat(chunks).toString()));
  } catch (cause) {
    throw new Fault('bad-call', 'this is no call that the console knows', {
      remedy: 'Load the page again.',
      cause,
    });
  }
}

function refusal(request: IncomingMessage, error: unknown, journal: ServerParts['journal']): Reply {
  const fault = asFault(error);
  const status = fault ? (STATUS_BY_CODE[fault.code] ?? CONFLICT) : 500;
  // A page that is open asks again each second for what a node cannot give.
  if (status !== CONFLICT) journal.trouble(peerOf(request), error);
  const headers = status === 401 ? { 'www-authenticate': 'Bearer' } : {};
  return { status, headers, body: `${fault?.message ?? 'internal error: see log/console.log.'}\n` };
}
