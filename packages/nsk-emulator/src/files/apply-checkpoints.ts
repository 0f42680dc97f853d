import type { GroupName } from '@trailgate/layouts';
import type { Collection } from '../storage/documents.ts';
import { admit, checkEpoch, type Claim, type Tenure } from '../storage/fencing.ts';
import type { Store } from '../storage/store.ts';

/** Something of a Replicat's that an open transaction stores if it commits. */
export interface CommitNote {
  readonly kind: 'feed' | 'network-checkpoint';
  readonly key: string;
  readonly json: string;
}

/** How far each Replicat has applied its trail. It lives with the records, and commits with them. */
export class ApplyCheckpoints {
  constructor(private readonly store: Store) {}

  claim<Checkpoint>(group: GroupName, claim: Claim): Tenure<Checkpoint> {
    const tenures = this.tenures<Checkpoint>();
    return this.store.write(() => {
      const tenure = admit(claim, tenures.get(group), `the checkpoint of ${group}`);
      tenures.put(group, tenure);
      return tenure;
    });
  }

  /** Call it in the step that applies the changes. Gives what stores the new checkpoint, as JSON. */
  hold(group: GroupName, epoch: number): (checkpoint: object) => void {
    const tenures = this.tenures<object>();
    const { holder } = checkEpoch(epoch, tenures.get(group), `the checkpoint of ${group}`);
    return (checkpoint) => tenures.put(group, { holder, checkpoint });
  }

  /** As it is now, for whoever only looks. */
  tenureOf<Checkpoint>(group: GroupName): Tenure<Checkpoint> | undefined {
    this.store.refresh();
    return this.tenures<Checkpoint>().get(group);
  }

  /** What Replicats have noted of the files that they write. Change it in the step that writes those. */
  feeds<Feed>(): Collection<Feed> {
    return this.store.documents.collection('feed');
  }

  noted<T>(kind: CommitNote['kind'], key: string): T | undefined {
    this.store.refresh();
    return this.store.documents.collection<T>(kind).get(key);
  }

  /** Those of other nodes' Replicats that write here, and copies of those that ours keep elsewhere. */
  networkCheckpoints<T>(): T[] {
    this.store.refresh();
    return this.store.documents.collection<T>('network-checkpoint').all();
  }

  private tenures<Checkpoint>(): Collection<Tenure<Checkpoint>> {
    return this.store.documents.collection('apply-checkpoint');
  }
}
