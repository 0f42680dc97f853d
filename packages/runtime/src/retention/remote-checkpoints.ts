import type { FileName, NodeName, TrailName } from '@trailgate/layouts';
import type { Collection, ControlStore } from '@trailgate/nsk-emulator';
import type { LogAddress } from '@trailgate/trail-format';
import type { GroupProgram } from '../registry/group.ts';

/** Where a reader of a trail would resume after a crash. */
export interface TrailNeed {
  readonly trail: TrailName;
  /** Such as `EXTRACT PUMP`, with `on \NY` if it is a group of another node. */
  readonly reader: string;
  readonly at: LogAddress;
}

/** The Extracts or the Replicats of another node, as ADD REMOTECHKPT names them. */
export interface RemoteCheckpoint {
  /** Such as `\LA.$DATA01.GGS.REPCTXT`. */
  readonly file: FileName;
  readonly node: NodeName;
  readonly program: GroupProgram;
  /** What that node last said its groups need here, and when it was asked. */
  readonly answer?: { readonly askedAtMs: number; readonly needs: readonly TrailNeed[] };
}

export class RemoteCheckpoints {
  private readonly checkpoints: Collection<RemoteCheckpoint>;

  constructor(private readonly control: ControlStore) {
    this.checkpoints = control.documents.collection('remote-checkpoint');
  }

  all(): RemoteCheckpoint[] {
    this.control.refresh();
    return this.checkpoints.all();
  }

  /** Says whether it is new. */
  add(checkpoint: RemoteCheckpoint): boolean {
    return this.control.write(() => {
      if (this.checkpoints.get(checkpoint.file)) return false;
      this.checkpoints.put(checkpoint.file, checkpoint);
      return true;
    });
  }

  /** Unless the checkpoint has been deleted since its node was asked. */
  recordAnswer(file: FileName, answer: NonNullable<RemoteCheckpoint['answer']>): void {
    this.control.write(() => {
      const checkpoint = this.checkpoints.get(file);
      if (checkpoint) this.checkpoints.put(file, { ...checkpoint, answer });
    });
  }

  remove(file: FileName): void {
    this.control.write(() => this.checkpoints.remove(file));
  }
}

/** Whether a reader is one of those that a remote checkpoint stands for. */
export function speaksFor({ node, program }: RemoteCheckpoint, reader: string): boolean {
  return reader.startsWith(`${program} `) && reader.endsWith(` on ${node}`);
}
