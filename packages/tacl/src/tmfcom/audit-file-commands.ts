// The commands that close, dump, purge and restore audit files.
import { Fault } from '@trailgate/diagnostics';
import {
  auditFileName,
  MASTER,
  type AuditHold,
  type ClosedAuditFile,
  type HeldAuditFile,
} from '@trailgate/nsk-emulator';
import { flag, options } from '@trailgate/params';
import { command, type Command } from '../command.ts';
import type { Session } from '../session.ts';
import { describeHolds } from './displays.ts';
import { auditTrails, isWithin, RANGE, type Range } from './values.ts';

const nameOf = ({ trail, end }: ClosedAuditFile): string => auditFileName(trail, end);

export function auditFileCommands(session: Session): Command[] {
  const { node } = session;
  const syntax = { trails: auditTrails(session), range: options(RANGE) };
  return [
    command(
      'NEXT AUDITTRAIL',
      {
        summary: 'Closes the current file, and starts the next.',
        example: 'NEXT AUDITTRAIL MAT',
        syntax: { trails: syntax.trails },
        writes: true,
      },
      ({ trails }) => {
        const { audit } = node.files;
        for (const trail of trails) {
          audit.rollOver(trail);
          session.print(`Started ${auditFileName(trail, audit.logOf(trail).end())}.`);
        }
        backOutAbandoned(session);
        audit.retention.tidy();
      },
    ),
    command(
      'DUMP AUDITTRAIL',
      {
        summary: 'Dumps the closed files that have no dump, or a damaged one.',
        example: 'DUMP AUDITTRAIL *',
        syntax,
        writes: true,
      },
      ({ trails, range }) => {
        const { retention } = node.files.audit;
        const files = retention.files().filter(isWithin(trails, range));
        const undumped = files.filter((file) => !file.isPurged && !retention.hasSoundDump(file));
        if (undumped.length === 0) session.print('No closed file lacks a dump.');
        for (const file of undumped) {
          retention.dump(file);
          session.print(`Dumped ${nameOf(file)} to ${retention.dumpPath(file)}.`);
        }
      },
    ),
    command(
      'PURGE AUDITTRAIL',
      {
        summary:
          'Purges the closed files that nothing needs; with !, dumped ones that a group needs.',
        example: 'PURGE AUDITTRAIL MAT, TO 12',
        syntax: { trails: syntax.trails, given: options({ ...RANGE, '!': flag }) },
        writes: true,
      },
      ({ trails, given }) => purge(session, isWithin(trails, given), given['!'] !== undefined),
    ),
    command(
      'RESTORE AUDITTRAIL',
      {
        summary: 'Brings purged files back from their dumps: those that groups need, or a range.',
        example: 'RESTORE AUDITTRAIL MAT, FROM 12',
        syntax,
        writes: true,
      },
      ({ trails, range }) => restore(session, trails, range),
    ),
    command(
      'DELETE DUMPS',
      {
        summary: 'Deletes dumps, unless one is the only copy of audit that a group needs.',
        example: 'DELETE DUMPS MAT, TO 12',
        syntax,
        writes: true,
      },
      ({ trails, range }) => {
        const deleted = node.files.audit.retention.deleteDumps(isWithin(trails, range));
        if (deleted.length === 0) session.print('No dump matches.');
        session.print(deleted.map((file) => `Deleted the dump of ${nameOf(file)}.`));
      },
    ),
  ];
}

/** Every step does so first. The transaction of a process that has died must not pin the audit. */
function backOutAbandoned({ node }: Session): void {
  node.files.step(() => undefined);
}

function purge(
  session: Session,
  isPicked: (file: ClosedAuditFile) => boolean,
  isForced: boolean,
): void {
  const { retention } = session.node.files.audit;
  // The dump is about to be the only copy of what a group needs.
  const restorable = retention
    .files()
    .filter((file) => isForced && isPicked(file) && !file.isPurged && retention.hasSoundDump(file))
    .map(nameOf);
  const obstaclesTo = (file: HeldAuditFile): AuditHold[] =>
    file.holds.filter(({ kind }) =>
      kind === 'reader'
        ? !(restorable.includes(nameOf(file)) && retention.hasDump(file))
        : kind === 'transaction' || kind === 'undumped',
    );
  backOutAbandoned(session);
  const purged = retention.purge((file) => isPicked(file) && obstaclesTo(file).length === 0);
  const kept = retention
    .files()
    .filter((file) => isPicked(file) && !file.isPurged && obstaclesTo(file).length > 0);
  if (purged.length + kept.length === 0) session.print('No closed file matches.');
  session.print(purged.map((file) => `Purged ${nameOf(file)}.`));
  session.print(
    kept.map((file) => `Kept ${nameOf(file)} for ${describeHolds(obstaclesTo(file))}.`),
  );
  if (isForced && kept.some((file) => !restorable.includes(nameOf(file)))) {
    session.print('Even with !, a file needs a sound dump. DUMP AUDITTRAIL makes one.');
  }
}

function restore(session: Session, trails: readonly number[], range: Range): void {
  const { retention } = session.node.files.audit;
  const { FROM, TO } = range;
  const isNamed = isWithin(trails, range);
  // A reader of those files of the master trail is led into these of the others.
  const isPointedTo = ({ trail, neededBefore }: ClosedAuditFile): boolean =>
    trail !== MASTER && trails.includes(MASTER) && neededBefore.seqno >= (FROM?.value ?? 0);
  const isWanted = (file: HeldAuditFile): boolean =>
    (isNamed(file) || (!TO && isPointedTo(file))) && (file.holds.length > 0 || !!(FROM ?? TO));
  const files = retention
    .files()
    .filter((file) => file.isPurged && file.dumpedAtMs !== undefined && isWanted(file));
  if (files.length === 0 && !FROM && !TO) session.print('No group needs a file that has a dump.');
  else if (files.length === 0) {
    throw new Fault('no-dump', 'no file in that range is purged and has a dump', {
      remedy: 'INFO DUMPS lists those that have.',
    });
  }
  for (const file of files) {
    retention.restore(file);
    session.print(`Restored ${nameOf(file)}.`);
  }
}
