import { oneLine } from '@trailgate/diagnostics';
import type { Collection, Node } from '@trailgate/nsk-emulator';
import type { Statement } from '@trailgate/params';
import { EVENT } from '../daemon/events.ts';
import type { Journal } from '../daemon/journal.ts';
import { readGlobals } from '../parameter-files.ts';
import { formatTime } from '../time.ts';
import type { Group } from './group.ts';

const MOST_KEPT = 1000;

export interface Marker {
  /** Where it was added, and the transaction that holds it in that node's audit. */
  readonly node: string;
  readonly id: number;
  readonly addedAtUs: number;
  readonly text: string;
}

/** A group, or a Logger. */
interface Passer {
  readonly program: Group['program'] | 'LOGGER';
  readonly name: string;
  readonly incarnation?: number;
}

/** One occasion on which a program has dealt with a marker. */
export interface MarkerPassage extends Marker {
  readonly program: 'GGSCI' | Passer['program'];
  readonly group: string | null;
  readonly processedAtMs: number;
}

interface Entry {
  /** Rises with each entry. */
  readonly number: number;
  readonly key: string;
  readonly passage: MarkerPassage;
}

/** The latest markers that have passed the programs of a node. */
export class MarkerHistory {
  private readonly entries: Collection<Entry>;

  constructor(private readonly node: Node) {
    this.entries = node.control.documents.collection('marker');
  }

  /** Oldest first. */
  all(): MarkerPassage[] {
    this.node.control.refresh();
    const passages = this.inOrder().map(({ passage }) => passage);
    // A running Extract often records a marker before the GGSCI that added it has.
    const rank = ({ program }: MarkerPassage): number => (program === 'GGSCI' ? 0 : 1);
    return passages.sort((a, b) => a.processedAtMs - b.processedAtMs || rank(a) - rank(b));
  }

  has(marker: Marker, group: Passer): boolean {
    this.node.control.refresh();
    return this.entries.get(keyOf(marker, group)) !== undefined;
  }

  /** @param group none for GGSCI */
  record(marker: Marker, processedAtMs: number, group?: Passer): void {
    const key = keyOf(marker, group);
    const by = { program: group?.program ?? 'GGSCI', group: group?.name ?? null } as const;
    this.node.control.write(() => {
      const earlier = this.inOrder();
      const number = (earlier.at(-1)?.number ?? 0) + 1;
      for (const old of earlier.slice(0, 1 - MOST_KEPT)) this.entries.remove(old.key);
      this.entries.put(key, { number, key, passage: { ...marker, ...by, processedAtMs } });
    });
  }

  private inOrder(): Entry[] {
    return this.entries.all().sort((a, b) => a.number - b.number);
  }
}

interface Surroundings {
  readonly node: Node;
  readonly group: Passer;
  readonly statements: readonly Statement[];
  readonly journal: Pick<Journal, 'info'>;
  readonly nowMs: () => number;
}

/** Gives what tells of a marker that a group has processed: once, however often the group meets it. */
export function markerAnnouncer(surroundings: Surroundings): (marker: Marker) => void {
  const { node, group, statements, journal, nowMs } = surroundings;
  const history = new MarkerHistory(node);
  const isQuiet = suppressesMarkerMessages(node, statements);
  return (marker) => {
    if (history.has(marker, group)) return;
    // The event first: an operator may be waiting for it, so a kill here must repeat it, not lose it.
    if (!isQuiet) journal.info(EVENT.markerProcessed, `Processed ${describeMarker(marker)}`);
    history.record(marker, nowMs(), group);
  };
}

/** A program's own statement outranks that of GLOBALS. */
export function suppressesMarkerMessages(node: Node, own: readonly Statement[] = []): boolean {
  const all = [...readGlobals(node).statements, ...own];
  return all.findLast((each) => each.name === 'SUPPRESSMARKERMESSAGES')?.on ?? false;
}

export function describeMarker({ node, addedAtUs, text }: Marker): string {
  const added = `the marker added on ${node} at ${formatTime(addedAtUs / 1000)}`;
  return oneLine(text ? `${added}: ${text}` : `${added}.`);
}

/** A group that is repositioned passes a marker anew. */
function keyOf({ node, id, addedAtUs }: Marker, group: Passer | undefined): string {
  return [node, id, addedAtUs, group?.name, group?.incarnation].join(' ');
}
