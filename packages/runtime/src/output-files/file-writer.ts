import type { Claim, Node } from '@trailgate/nsk-emulator';
import { askOrClose } from '../link/collectors.ts';
import type { Link } from '../link/link.ts';
import { slicesOf } from '../link/parts.ts';
import { OutputFile } from './output-file.ts';
import type { FileAppend, FileSpecification, FileState } from './terms.ts';

/** The right to add to one ordinary file, or series of them, wherever it is kept. */
export interface FileWriter {
  /** As it was when this writer opened it. */
  readonly state: FileState;
  /** Aborted, with the reason, if the file goes out of reach. */
  readonly lost: AbortSignal;
  /** Resolves once bytes and position are durable. Appends may overlap, and take effect in order. */
  append(append: FileAppend): Promise<void>;
  /** Says that no more is to come. */
  finish(): Promise<void>;
  close(): void;
}

export type OpenFileWriter = (claim: Claim, signal?: AbortSignal) => Promise<FileWriter>;

export function localFileWriter(node: Node, specification: FileSpecification): OpenFileWriter {
  return (claim) =>
    promised(() => {
      const file = new OutputFile(node, specification, claim);
      return {
        state: file.state,
        lost: new AbortController().signal,
        append: (append) => promised(() => file.append(append)),
        finish: () => promised(() => file.finish()),
        close: () => undefined,
      };
    });
}

export function remoteFileWriter(
  specification: FileSpecification,
  connect: (signal?: AbortSignal) => Promise<Link>,
): OpenFileWriter {
  return async (claim, signal) => {
    const link = await connect(signal);
    const opening = link.request('open-file', { specification, claim });
    return {
      state: await askOrClose(link, signal, opening),
      lost: link.lost,
      async append({ parts, ...append }) {
        // An empty part starts a file.
        const replies = parts.flatMap(({ seqno, rba, bytes: whole }) =>
          slicesOf(whole).map(({ at, bytes }) =>
            link.request('file-part', { seqno, rba: rba + at, bytes }),
          ),
        );
        await Promise.all([...replies, link.request('append-file', append)]);
      },
      finish: async () => void (await link.request('finish-file', {})),
      close: () => link.close(),
    };
  };
}

/** Calls `work` at once, and gives its result or its failure as a promise. */
export function promised<T>(work: () => T): Promise<T> {
  return new Promise((resolve) => resolve(work()));
}
