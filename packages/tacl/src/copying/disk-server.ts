import { Fault } from '@trailgate/diagnostics';
import { hasWildcard, parseFilePattern } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import { crashPoint, type DiskMessage, type Reply, type Request } from '@trailgate/runtime';
import { EDIT_CODE, findFile, getFile, notSql, selectFiles, type DiskFile } from '../disk-files.ts';
import { beginCopy, type Copy } from './copies.ts';
import { modifiedAtMs, structuredOriginal, textOriginal, type Original } from './originals.ts';
import { barrierTo, reachableName, type Asker } from './reach.ts';

export type DiskHandlers = {
  readonly [T in DiskMessage]: (request: Request<T>) => Reply<T> | Promise<Reply<T>>;
};

/** A node's files for one party, which reads one and writes one at a time. */
export class DiskServer {
  private original: Original | undefined;
  private copy: Copy | undefined;

  constructor(
    private readonly node: Node,
    private readonly asker: Asker,
  ) {}

  readonly handlers: DiskHandlers = {
    'list-files': ({ set }) => ({
      files: this.select(set).map((file) => ({
        name: file.name,
        code: file.type === 'text' ? EDIT_CODE : file.code,
        isAudited: file.type !== 'text' && file.audited,
        isSql: file.type !== 'text' && file.sql !== undefined,
        modifiedAtMs: modifiedAtMs(this.node, file),
      })),
    }),
    'open-original': async ({ name }) => {
      const { node, asker } = this;
      this.closeOriginal();
      // Not first at the copy: opening the store anew would end this snapshot.
      await node.allowWriting('files');
      const file = notSql(getFile(node, reachableName(node, name, asker)));
      this.original =
        file.type === 'text' ? await textOriginal(file) : structuredOriginal(node, file);
      return this.original.heading;
    },
    'read-original': () => {
      const part = begun(this.original).read();
      if (part.records.length === 0) this.closeOriginal();
      return part;
    },
    'begin-copy': async (order) => {
      const { node, asker } = this;
      this.dropCopy();
      const name = reachableName(node, order.name, asker);
      await node.allowWriting('files');
      this.copy = beginCopy(node, { ...order, name });
      return {};
    },
    'write-copy': (part) => {
      try {
        begun(this.copy).write(part);
      } catch (error) {
        // It has a hole now, and must never be finished.
        this.dropCopy();
        throw error;
      }
      crashPoint('copy-after-part');
      return {};
    },
    'finish-copy': ({ modifiedAtMs }) => {
      begun(this.copy).finish(modifiedAtMs);
      this.copy = undefined;
      return {};
    },
    'drop-copy': () => {
      this.close();
      return {};
    },
  };

  /** Gives up what is in hand. */
  close(): void {
    this.closeOriginal();
    this.dropCopy();
  }

  /** A wildcard passes over what is out of bounds. */
  private select(text: string): DiskFile[] {
    const { node, asker } = this;
    const set = node.local(parseFilePattern(text));
    if (!hasWildcard(set)) return [findFile(node, reachableName(node, set, asker)) ?? []].flat();
    return selectFiles(node, [set]).filter(({ name }) => !barrierTo(node, name, asker));
  }

  private closeOriginal(): void {
    this.original?.close();
    this.original = undefined;
  }

  private dropCopy(): void {
    const { copy } = this;
    this.copy = undefined;
    copy?.drop();
  }
}

function begun<T>(work: T | undefined): T {
  if (work) return work;
  throw new Fault('bad-message', 'a part of a file came before its beginning');
}
