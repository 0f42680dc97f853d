// What a node answers to each call of the page.

export interface Answers {
  readonly overview: Overview;
  readonly counts: readonly FileCounts[];
  /** Null once the daemon is no longer down. */
  readonly abend: Abend | null;
  /** What GGSCI would print. */
  readonly start: string;
  readonly stop: string;
  readonly parameters: TextPage;
  readonly report: TextPage;
  readonly discards: TextPage;
  readonly events: readonly NodeEvent[];
  readonly records: TrailPage;
}

export interface Overview extends Flow {
  readonly node: string;
  readonly user: string;
  readonly version: string;
  readonly nowMs: number;
  /** The other nodes that this user may turn to. */
  readonly neighbours: readonly string[];
  /** By the id of each daemon's box, oldest first. */
  readonly samples: Readonly<Record<string, readonly Sample[]>>;
}

/** A box has the same id on whichever node it is told of, so the flows of several nodes join up. */
export interface Flow {
  readonly boxes: readonly Box[];
  readonly arrows: readonly Arrow[];
}

export interface Arrow {
  readonly from: string;
  readonly to: string;
}

export type Box = DaemonBox | TrailBox | EndBox;

interface Placed {
  readonly id: string;
  /** A node's name, or else the address of a host, a database or a stream. */
  readonly place: string;
}

export type Status = 'STARTING' | 'RUNNING' | 'STOPPED' | 'ABENDED';

export interface DaemonBox extends Placed {
  readonly kind: 'daemon';
  /** What calls name it by. */
  readonly daemon: string;
  readonly program: string;
  readonly name: string;
  /** Absent if it is only known by name, from another node. */
  readonly state?: DaemonState;
}

export interface DaemonState {
  readonly status: Status;
  readonly description?: string | undefined;
  readonly pid?: number | undefined;
  /** When it started, or else when it ended. */
  readonly sinceMs?: number | undefined;
  readonly restarts: number;
  readonly activity?: string | undefined;
  /** It runs, but waits for a link, a lock or a retry. */
  readonly isHeldUp: boolean;
  readonly checkpoint?: string | undefined;
  readonly unreadBytes?: number | undefined;
  /** Why this user may not start or stop it. */
  readonly denials: Readonly<Partial<Record<'start' | 'stop', string>>>;
}

export interface TrailBox extends Placed {
  readonly kind: 'trail';
  readonly name: string;
  /** It is on NATS JetStream. */
  readonly isStream?: boolean;
  /** The node that can show its records, and the name to ask that for. */
  readonly shownBy?: { readonly node: string; readonly trail: string };
  readonly extent?: TrailExtent | undefined;
}

export interface TrailExtent {
  readonly firstSeqno: number;
  readonly lastSeqno: number;
  readonly sizeBytes: number;
}

/** Where changes come from, or go to. */
export interface EndBox extends Placed {
  readonly kind: 'source' | 'target';
  readonly title: string;
  /** Its files or tables, as the parameters name them. */
  readonly names: readonly string[];
}

/** Null is for what cannot be known. */
export type Sample = readonly [
  atMs: number,
  lagSeconds: number | null,
  changesPerSecond: number | null,
];

export interface FileCounts {
  readonly daemon: string;
  readonly source: string;
  readonly target: string;
  /** By what the report calls each outcome, such as `inserts`. */
  readonly counts: Readonly<Record<string, number>>;
}

export interface Abend {
  readonly reason: string;
  readonly remedy?: string | undefined;
  /** The change that failed, as the report shows it. */
  readonly record?: string | undefined;
  /** Where that lies in the group's trail. */
  readonly place?: { readonly seqno: number; readonly rba: number } | undefined;
  /** When Manager tries again, if it will. */
  readonly retryAtMs?: number | undefined;
}

/** Whole lines of a text file, from byte `startsAt` on. */
export interface TextPage {
  readonly file: string;
  /** Those that can be asked for, newest first. */
  readonly files: readonly string[];
  readonly text: string;
  readonly startsAt: number;
}

export interface NodeEvent {
  readonly atMs: number;
  readonly level: 'INFO' | 'WARNING' | 'ERROR';
  readonly event: number | null;
  readonly source: string;
  readonly message: string;
}

export interface TrailPage {
  readonly file: string;
  readonly seqno: number;
  readonly firstSeqno: number;
  /** Where the page before it ends and the page after it starts, if there may be one. */
  readonly older?: TrailPlace | undefined;
  readonly newer?: TrailPlace | undefined;
  /** In the order of the trail. */
  readonly records: readonly TrailRecord[];
  /** Why the page ends early: damage, say, or encryption. */
  readonly trouble?: string | undefined;
}

/** With no `rba`, the end of the file. */
export interface TrailPlace {
  readonly seqno: number;
  readonly rba?: number;
}

/** The part of Logdump's JSON that the page shows. */
export interface TrailRecord {
  readonly rba: number;
  readonly op: string;
  readonly file?: string;
  readonly time?: string;
  readonly transaction?: { readonly id: unknown };
  readonly values?: Readonly<Record<string, unknown>>;
  readonly before?: Readonly<Record<string, unknown>>;
  readonly tokens?: Readonly<Record<string, unknown>>;
  readonly bytes?: readonly { readonly offset: number; readonly hex: string }[];
  readonly refused?: string;
}
