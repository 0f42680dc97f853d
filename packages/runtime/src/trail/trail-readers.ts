import { nodeOf, trailFileName, withoutNode, type TrailName } from '@trailgate/layouts';
import {
  isAlive,
  THIS_PROCESS,
  type Collection,
  type Node,
  type ProcessIdentity,
} from '@trailgate/nsk-emulator';
import { parseParameters } from '@trailgate/params';
import { LOG_START } from '@trailgate/trail-format';
import { EVENT } from '../daemon/events.ts';
import type { Journal } from '../daemon/journal.ts';
import { parameterHost } from '../parameter-files.ts';
import { titleOf, trailOf, type Group } from '../registry/group.ts';
import { Groups } from '../registry/groups.ts';
import { RemoteCheckpoints, speaksFor, type TrailNeed } from '../retention/remote-checkpoints.ts';
import { readTextFile } from '../text-files.ts';

/** Without a remote checkpoint, this node never learns that a group of another was deleted. */
const HOLD_MS = 7 * 24 * 3600 * 1000;

type Need = Omit<TrailNeed, 'trail'>;

interface Hold extends TrailNeed {
  readonly heardAtMs: number;
  /** That of a one-time run of this node, whose hold ends with it. */
  readonly process?: ProcessIdentity;
}

/** Who reads the trails of a node: its own groups and runs, and those of other nodes. */
export class TrailReaders {
  private readonly holds: Collection<Hold>;

  constructor(
    private readonly node: Node,
    private readonly nowMs: () => number = Date.now,
  ) {
    this.holds = node.control.documents.collection('trail-hold');
  }

  /** What each reader needs of the trails of this node. */
  needs(): TrailNeed[] {
    return [...this.ownNeeds().filter(({ trail }) => !nodeOf(trail)), ...this.farNeeds()];
  }

  /** What the groups and one-time runs of this node need, here or on other nodes. */
  ownNeeds(): TrailNeed[] {
    const groups = new Groups(this.node);
    const ofGroups = groups.all().flatMap((group) => {
      const trail = trailOf(group) ?? this.trailToBeRead(group);
      const at = groups.progressOf(group).position.restart;
      return trail ? { trail, reader: titleOf(group), at } : [];
    });
    return [...ofGroups, ...this.holds.all().filter(({ process }) => process && isAlive(process))];
  }

  /** The number of the first file that any reader still needs; Infinity if there is no reader. */
  firstNeeded(trail: TrailName): number {
    return this.firstOf(trail, this.needsOf(trail));
  }

  /** Somebody for whom the files of the trail must stay. */
  readerOf(trail: TrailName): string | undefined {
    return this.needsOf(trail)[0]?.reader;
  }

  /** Keeps the files that a reader on another node still needs. */
  hold(trail: TrailName, { reader, at }: Need): void {
    this.put({ trail, reader, at, heardAtMs: this.nowMs() });
  }

  /** Keeps the files that the calling process needs, for as long as it lives. */
  holdForThisProcess(trail: TrailName, { reader, at }: Need): void {
    this.put({ trail, reader, at, heardAtMs: this.nowMs(), process: THIS_PROCESS });
  }

  /** Deletes the files that one reader is done with, but for those that another needs. */
  purgeBehind(trail: TrailName, done: Need, journal: Journal): void {
    const others = this.needsOf(trail).filter(({ reader }) => reader !== done.reader);
    const first = this.firstOf(trail, [done, ...others]);
    for (const seqno of this.node.trail(trail).purgeBefore(first)) {
      journal.info(EVENT.trailPurged, `Purged ${trailFileName(trail, seqno)}.`);
    }
  }

  private put(hold: Hold): void {
    this.node.control.write(() => this.holds.put(`${hold.trail} ${hold.reader}`, hold));
  }

  private firstOf(trail: TrailName, needs: readonly Need[]): number {
    const { log } = this.node.trail(trail);
    return Math.min(...needs.map(({ at }) => log.fileAfter(at)));
  }

  private needsOf(trail: TrailName): Need[] {
    // Until its node has first answered, a remote checkpoint may stand for a reader of any file.
    const unheard = new RemoteCheckpoints(this.node.control)
      .all()
      .filter(({ answer }) => !answer)
      .map(({ node }) => ({ reader: `perhaps a group on ${node}`, at: LOG_START }));
    return [...this.needs().filter((need) => need.trail === trail), ...unheard];
  }

  /** A far reader speaks for itself, and its node for it when asked. The later word holds. */
  private farNeeds(): TrailNeed[] {
    const checkpoints = new RemoteCheckpoints(this.node.control).all();
    const isOvertaken = ({ reader, heardAtMs }: Hold): boolean =>
      checkpoints.some(
        (each) => speaksFor(each, reader) && (each.answer?.askedAtMs ?? 0) > heardAtMs,
      );
    const held = this.holds
      .all()
      .filter((hold) => !hold.process && this.nowMs() - hold.heardAtMs < HOLD_MS)
      .filter((hold) => !isOvertaken(hold));
    const listed = checkpoints
      .flatMap(({ answer }) => answer?.needs ?? [])
      .filter((need) => !held.some((h) => h.trail === need.trail && h.reader === need.reader));
    return [...held, ...listed];
  }

  /** Until a task has run, only its parameters say what it will read. */
  private trailToBeRead({ source, parameterFile }: Group): TrailName | undefined {
    if (source.kind !== 'task' || source.reads) return undefined;
    const { node } = this;
    const origin = { file: parameterFile, program: 'replicat', host: parameterHost(node) } as const;
    const { statements } = parseParameters(readTextFile(node, parameterFile) ?? '', origin);
    const trail = statements.findLast((each) => each.name === 'EXTTRAIL')?.trail;
    return trail && nodeOf(trail) === node.name ? withoutNode(trail) : trail;
  }
}
