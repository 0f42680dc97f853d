import { Fault } from '@trailgate/diagnostics';
import type { Handlers } from '@trailgate/runtime';
import { DiskServer } from '@trailgate/tacl';
import { mapHandlers } from './handler-stages.ts';
import type { Visit } from './visit.ts';

/** Lets a Syncfile of another node list, read and replace whole files. */
export function serveDisk(visit: Visit, keyName: string | undefined): Handlers {
  const { node, journal, closed } = visit;
  const server = new DiskServer(node, 'another-node');
  void closed.then(() => server.close()).catch((error) => journal.trouble('Syncfile', error));
  let isOpen = false;
  const admit = (): void => {
    // A key of ENCKEYS is for sending changes, and for no more.
    if (keyName !== undefined) {
      throw new Fault('wrong-secret', `the key ${keyName} does not give the files of ${node.name}`);
    }
    if (!isOpen) visit.opened('A Syncfile', 'the disk');
    isOpen = true;
  };
  return mapHandlers(server.handlers, (handler) => (request) => {
    admit();
    return handler(request);
  });
}
