import type { FileDefinition, Node, Snapshot } from '@trailgate/nsk-emulator';
import { compareAddresses, LOAD_TRANSACTION_ID } from '@trailgate/trail-format';
import type { Load } from './load-pieces.ts';

/** A node's files as they all stood at one place in its audit. */
export interface Moment extends Pick<Load, 'at' | 'transaction'> {
  readonly snapshot: Snapshot;
  readonly files: readonly FileDefinition[];
}

export function loadAt({ at, transaction, snapshot }: Moment, files: Load['files']): Load {
  return { at, transaction, files, close: () => snapshot.close() };
}

/** It holds up no writer: it looks again if one has committed between its two looks. */
export function takeMoment({ files: fileSystem }: Node): Moment {
  const { catalog, audit } = fileSystem;
  for (;;) {
    const { version } = catalog;
    const files = catalog.all();
    const at = audit.log.end();
    const snapshot = fileSystem.snapshot();
    if (compareAddresses(audit.log.end(), at) === 0 && catalog.version === version) {
      return {
        snapshot,
        files,
        at,
        transaction: { id: LOAD_TRANSACTION_ID, committedAtUs: Date.now() * 1000, commit: at },
      };
    }
    snapshot.close();
  }
}
