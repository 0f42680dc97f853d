import { Fault } from '@trailgate/diagnostics';
import type { TrailName } from '@trailgate/layouts';
import {
  compareAddresses,
  type Block,
  type LogPosition,
  type SourcePosition,
} from '@trailgate/trail-format';
import { BlockLog } from '../storage/block-log.ts';
import type { Collection } from '../storage/documents.ts';
import { admit, checkEpoch, type Claim, type Tenure } from '../storage/fencing.ts';
import type { Store } from '../storage/store.ts';

const TRAIL_FILE_EVENT = 112;
/** The letters of a security string that reach beyond the node. */
const NETWORK_ACCESS = /^[NCU]/;

/** What a writer needs in order to carry on. */
export interface TrailState {
  readonly epoch: number;
  readonly end: LogPosition;
  /** Whether the trail ends in the middle of a transaction. */
  readonly inTransaction: boolean;
  /** How much of its source the writer's incarnation has stored here, if any. */
  readonly position?: SourcePosition | undefined;
}

export interface TrailAppend {
  readonly blocks: readonly Block[];
  readonly inTransaction: boolean;
  readonly position: SourcePosition;
  /** ETPURGE: the blocks start a file, and those before it are to go. */
  readonly purges?: boolean | undefined;
}

/** What its writer has said of a trail. */
export interface TrailAttributes {
  readonly owner?: string | undefined;
  /** Who may read, write, execute and purge it, as in `NUUU`. */
  readonly security?: string | undefined;
  /** How far this node's clock is ahead of the one that timed the trail's commits. */
  readonly clockAheadMs?: number | undefined;
  /** The Logger whose trail it is. */
  readonly logger?: string | undefined;
}

interface StoredTrail extends Tenure<SourcePosition> {
  readonly inTransaction: boolean;
  readonly committedSeqno?: number | undefined;
  readonly attributes?: TrailAttributes | undefined;
}

/** One trail of a node: its blocks, and the source position that they bring it to. */
export class TrailStorage {
  readonly log: BlockLog;
  private readonly trails: Collection<StoredTrail>;
  /** When each file was closed, by the number of the file. */
  private readonly closings: Collection<number>;

  constructor(
    private readonly store: Store,
    readonly name: TrailName,
  ) {
    this.log = new BlockLog(store, { name, gapEvent: TRAIL_FILE_EVENT });
    this.trails = store.documents.collection('trail');
    this.closings = store.documents.collection(`trail-closing ${encodeURIComponent(name)}`);
  }

  /** Returns when the trail may have grown. */
  changed(signal: AbortSignal, longestMs?: number): Promise<void> {
    return this.store.doorbell.wait(signal, longestMs);
  }

  get attributes(): TrailAttributes {
    this.store.refresh();
    return this.trails.get(this.name)?.attributes ?? {};
  }

  /** Changes them under its writer, which goes on. */
  setAttributes(attributes: TrailAttributes): void {
    this.store.write(() => {
      const stored = this.trails.get(this.name);
      if (stored) this.trails.put(this.name, { ...stored, attributes });
    });
  }

  /** How much of its source the writer has stored here. */
  get position(): SourcePosition | undefined {
    this.store.refresh();
    return this.trails.get(this.name)?.checkpoint;
  }

  /** Who writes it, and how much of its source is stored here. */
  get tenure(): Tenure<SourcePosition> | undefined {
    this.store.refresh();
    return this.trails.get(this.name);
  }

  /** A file that any reader can get to, as the trail's last commit lies in it or later. */
  get committedSeqno(): number {
    this.store.refresh();
    return this.trails.get(this.name)?.committedSeqno ?? 0;
  }

  /** By this node's clock. The times in the blocks are those of commits, which may be far older. */
  closedAtMs(seqno: number): number {
    this.store.refresh();
    return this.closings.get(seqno) ?? this.log.blockAt({ seqno: seqno + 1, rba: 0 }).timeUs / 1000;
  }

  /** Throws unless its security lets another node read it. */
  requireNetworkAccess(): void {
    const { security } = this.attributes;
    if (security === undefined || NETWORK_ACCESS.test(security)) return;
    throw new Fault('secured', `${this.name} is secured "${security}", which bars other nodes`, {
      event: TRAIL_FILE_EVENT,
      remedy: 'With ALTER EXTTRAIL, give it a SECURE that starts with N, C or U.',
    });
  }

  claim(claim: Claim, attributes?: TrailAttributes): TrailState {
    return this.store.write(() => {
      const stored = this.trails.get(this.name);
      if (stored) this.requireSameKind(stored, attributes);
      const { holder, checkpoint } = admit(claim, stored, `trail ${this.name}`);
      const inTransaction = stored?.inTransaction ?? false;
      this.trails.put(this.name, { ...stored, holder, checkpoint, inTransaction, attributes });
      return { epoch: holder.epoch, end: this.log.end(), inTransaction, position: checkpoint };
    });
  }

  /**
   * Stores the blocks and the position together. `after` is where the writer believes the trail to
   * end: the late append of a connection that it has given up on is refused by that.
   */
  append(epoch: number, after: LogPosition, append: TrailAppend): void {
    this.store.write(() => {
      const stored = this.trails.get(this.name);
      const { holder } = checkEpoch(epoch, stored, `trail ${this.name}`);
      this.log.append(after, append.blocks);
      const { seqno: last } = append.blocks.at(-1) ?? after;
      for (let seqno = after.seqno; seqno < last; seqno++) this.closings.put(seqno, Date.now());
      const { position, inTransaction } = append;
      const committedSeqno = commitIn(append, after, stored) ?? stored?.committedSeqno;
      const changes = { holder, checkpoint: position, inTransaction, committedSeqno };
      this.trails.put(this.name, { ...stored, ...changes });
    });
  }

  /** Removes the files before `seqno`, but never the last, and gives the numbers of those that went. */
  purgeBefore(seqno: number): number[] {
    const [first, beyond] = [this.log.firstSeqno(), Math.min(seqno, this.log.end().seqno)];
    if (beyond <= first) return [];
    this.store.write(() => {
      this.forgetClosings(beyond);
      this.log.purgeBefore(beyond);
    });
    return Array.from({ length: beyond - first }, (_, index) => first + index);
  }

  /** Removes every file, but remembers how far its writer has come. */
  dropFiles(): void {
    this.store.write(() => {
      this.forgetClosings(this.log.end().seqno);
      this.log.erase();
    });
  }

  erase(): void {
    this.store.write(() => {
      this.dropFiles();
      this.trails.remove(this.name);
    });
  }

  private forgetClosings(beyond: number): void {
    for (let seqno = this.log.firstSeqno(); seqno < beyond; seqno++) this.closings.remove(seqno);
  }

  /** A Logger's position and an Extract's lie in different logs, so neither can go on from the other. */
  private requireSameKind({ holder, attributes }: StoredTrail, wanted?: TrailAttributes): void {
    if (!attributes?.logger === !wanted?.logger) return;
    throw new Fault('other-source', `trail ${this.name} is written by ${holder.name}`, {
      remedy: 'A Logger and an Extract cannot share a trail: give each its own.',
    });
  }
}

/** The file of an append's last commit, or one before it, if it surely has a commit. Blocks stay shut. */
function commitIn(
  { blocks, inTransaction, position }: TrailAppend,
  after: LogPosition,
  before: StoredTrail | undefined,
): number | undefined {
  if (!inTransaction) return blocks.findLast(({ kind }) => kind === 'records')?.seqno;
  const left = before?.inTransaction ? before.checkpoint?.through : undefined;
  return left && compareAddresses(position.through, left) > 0 ? after.seqno : undefined;
}
