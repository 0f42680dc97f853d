import { Fault } from '@trailgate/diagnostics';
import type { FileDefinition, Node, Snapshot } from '@trailgate/nsk-emulator';
import { compareAddresses, LOAD_TRANSACTION_ID, type LogPosition } from '@trailgate/trail-format';
import type { Load } from './load-pieces.ts';

/** A node's files as they all stood at one place in its audit. */
export interface Moment extends Pick<Load, 'at' | 'transaction'> {
  readonly snapshot: Snapshot;
  readonly files: readonly FileDefinition[];
}

export function loadAt({ at, transaction, snapshot }: Moment, files: Load['files']): Load {
  return { at, transaction, files, close: () => snapshot.close() };
}

/** Whether taking a moment writes to the node's files, as it does once the node has had a Logger. */
export function momentsWrite({ files }: Node): boolean {
  return files.ggslib.version > 0;
}

export function requireMoments(node: Node): void {
  if (!momentsWrite(node) || node.mayWrite('files')) return;
  throw new Fault('no-load', 'it cannot load, since logging was set up here after it started', {
    remedy: 'Start it afresh.',
  });
}

/** Without a Logger it holds up no writer: it looks again if one has committed between its two looks. */
export function takeMoment(node: Node): Moment {
  const { catalog, audit } = node.files;
  while (!momentsWrite(node)) {
    const { version } = catalog;
    const files = catalog.all();
    const at = audit.log.end();
    const snapshot = node.files.snapshot();
    const isStill = compareAddresses(audit.log.end(), at) === 0 && catalog.version === version;
    if (isStill && !momentsWrite(node)) return momentOf(snapshot, files, at);
    snapshot.close();
  }
  return takeMomentAmongLogged(node);
}

/**
 * A logged change counts as lying where the audit then ended, which an unaudited write does not move.
 * So the audit is moved on here, between those that the snapshot holds and the rest.
 */
function takeMomentAmongLogged(node: Node): Moment {
  requireMoments(node);
  let snapshot: Snapshot | undefined;
  try {
    return node.files.step((step) => {
      snapshot = node.files.snapshot();
      return momentOf(snapshot, node.files.catalog.all(), step.advanceAudit());
    });
  } catch (error) {
    snapshot?.close();
    throw error;
  }
}

function momentOf(snapshot: Snapshot, files: Moment['files'], at: LogPosition): Moment {
  const transaction = { id: LOAD_TRANSACTION_ID, committedAtUs: Date.now() * 1000, commit: at };
  return { snapshot, files, at, transaction };
}
