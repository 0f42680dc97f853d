import type { NodeName } from '@trailgate/layouts';
import { isAlive, type ProcessIdentity } from '../processes.ts';
import type { Collection } from '../storage/documents.ts';
import type { Store } from '../storage/store.ts';

/** What the home node of a network transaction remembers, until each branch has heard how it ended. */
export interface NetworkEntry {
  readonly networkId: string;
  readonly owner: ProcessIdentity;
  /** The other nodes. Each is entered before it is asked for anything. */
  readonly branches: readonly NodeName[];
  /** The nodes that it changed audited files on. It is set by the commit, and by nothing else. */
  readonly committedOn?: readonly string[] | undefined;
}

/** The network transactions that began on this node. Change it only while writing. */
export class NetworkLedger {
  readonly entries: Collection<NetworkEntry>;

  constructor(private readonly store: Store) {
    this.entries = store.documents.collection('network-transaction');
  }

  /** Those whose program has gone, so that their outcome can no longer change. */
  orphans(): NetworkEntry[] {
    this.store.refresh();
    const dead = this.entries.all().filter(({ owner }) => !isAlive(owner));
    // Read again: the program may have committed between the list and its death.
    this.store.refresh();
    return dead.flatMap(({ networkId }) => this.entries.get(networkId) ?? []);
  }
}
