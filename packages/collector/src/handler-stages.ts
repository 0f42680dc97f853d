import { describeError, EVENT, type Handlers, type Journal } from '@trailgate/runtime';

type Handler = (request: unknown) => unknown;

/** The same requests, each answered by what `replace` makes of its handler. */
export function mapHandlers(
  handlers: Handlers,
  replace: (handle: Handler, type: string) => Handler,
): Handlers {
  const entries = Object.entries(handlers as Record<string, Handler>);
  return Object.fromEntries(entries.map(([type, handle]) => [type, replace(handle, type)]));
}

/** Raises an event for a file that cannot be opened or written: once, as Extract keeps trying. */
export function withFileEvents(handlers: Handlers, journal: Journal): Handlers {
  let latest: string | undefined;
  return mapHandlers(handlers, (handle, type) => {
    if (!/^(open|append|finish)/.test(type)) return handle;
    const event = type.startsWith('open') ? EVENT.collectorCannotOpen : EVENT.collectorCannotWrite;
    return async (request) => {
      try {
        return await handle(request);
      } catch (error) {
        const trouble = describeError(error);
        if (trouble !== latest) journal.warn(event, trouble);
        latest = trouble;
        throw error;
      }
    };
  });
}

/** -DEBUG. It tells nothing of a request's content, which is the users' data. */
export function withDebugging(handlers: Handlers, peer: string, journal: Journal): Handlers {
  return mapHandlers(handlers, (handle, type) => async (request) => {
    const startMs = performance.now();
    const tell = (outcome: string): void => {
      const tookMs = (performance.now() - startMs).toFixed(1);
      journal.info(undefined, `${peer}: ${type} took ${tookMs} ms, and ${outcome}`);
    };
    try {
      const reply = await handle(request);
      tell('is done.');
      return reply;
    } catch (error) {
      tell(`failed: ${describeError(error)}`);
      throw error;
    }
  });
}
