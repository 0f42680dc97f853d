import { Fault } from '@trailgate/diagnostics';
import type { End } from '../pair.ts';
import type { Fingerprint, SandboxNode } from '../sandbox.ts';
import type { RowChange } from './workload.ts';

const TIMEOUT_SECONDS = 600;

/** Where the workload's rows are kept, at one end of a replication. */
export interface Side extends End {
  /** Stores rows that are new, by the quickest way. */
  fill(rows: Iterable<RowChange>): Promise<void>;
  /** Makes a backlog, and leaves no work behind that would compete with its delivery. */
  write(changes: Iterable<RowChange>, rowsATransaction: number): Promise<void>;
  /** Inserts one row as an application would, with a flush. */
  commit(row: RowChange): Promise<void>;
  has(key: Buffer): Promise<boolean>;
  /** Returns when it is worth looking again. */
  changed(): Promise<void>;
  /** Of the rows as records, so that a file and a table can be compared. */
  fingerprint(): Promise<Fingerprint>;
}

/** Waits for a row, unless a process of one of the `nodes` abends. */
export async function untilVisible(
  side: Side,
  key: Buffer,
  nodes: readonly SandboxNode[],
): Promise<void> {
  const deadlineMs = performance.now() + TIMEOUT_SECONDS * 1000;
  for (let looks = 1; !(await side.has(key)); looks++) {
    await side.changed();
    if (looks % 10 === 0) requireNoAbend(nodes);
    if (performance.now() > deadlineMs) throw new Fault('timed-out', 'a change never arrived');
  }
}

function requireNoAbend(nodes: readonly SandboxNode[]): void {
  const abended = nodes
    .flatMap(({ runs }) => runs.all())
    .find(({ status }) => status === 'ABENDED');
  if (abended) throw new Fault('abended', `${abended.id} abended`, { remedy: abended.reason });
}
