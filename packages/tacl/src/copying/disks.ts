import { setImmediate } from 'node:timers/promises';
import { nodeOf, type FileName, type FilePattern } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import { routeTo, type DiskMessage, type Link, type Reply, type Request } from '@trailgate/runtime';
import { DiskServer } from './disk-server.ts';

/** The files of one node, near or far. */
export interface Disk {
  request<T extends DiskMessage>(type: T, body: Request<T>): Promise<Reply<T>>;
  close(): void;
}

/** The disks that one piece of work uses. Each is reached when it is first wanted. */
export class Disks {
  private readonly opened = new Map<string, Disk>();

  /** @param halting breaks off whatever is asked of them */
  constructor(
    private readonly node: Node,
    private readonly halting: AbortSignal,
  ) {}

  /** That of the node which a name leads to. */
  async of(name: FileName | FilePattern): Promise<Disk> {
    const { node, halting, opened } = this;
    const nodeName = nodeOf(name) ?? node.name;
    let disk = opened.get(nodeName);
    if (!disk) {
      const route = routeTo(node, name);
      disk = route ? farDisk(await route(halting), halting) : nearDisk(node, halting);
      opened.set(nodeName, disk);
    }
    return disk;
  }

  close(): void {
    for (const disk of this.opened.values()) disk.close();
    this.opened.clear();
  }
}

function nearDisk(node: Node, halting: AbortSignal): Disk {
  const server = new DiskServer(node, 'this-node');
  return {
    async request(type, body) {
      // So that the process answers Manager and GGSCI through a long copy.
      await setImmediate();
      halting.throwIfAborted();
      return server.handlers[type](body);
    },
    close: () => server.close(),
  };
}

function farDisk(link: Link, halting: AbortSignal): Disk {
  const close = (): void => {
    halting.removeEventListener('abort', close);
    link.close();
  };
  halting.addEventListener('abort', close);
  return { request: (type, body) => link.request(type, body), close };
}
