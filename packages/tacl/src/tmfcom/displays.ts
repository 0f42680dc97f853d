// INFO shows how TMF is set up, and STATUS what it is doing.
import { nameParts } from '@trailgate/layouts';
import {
  auditFileName,
  auditPrefix,
  auditTrailName,
  isAlive,
  MASTER,
  settingsOfTrail,
  type AuditHold,
  type Node,
} from '@trailgate/nsk-emulator';
import { counted, formatTable, formatTime } from '@trailgate/runtime';
import { MEGABYTE } from './values.ts';

type Row = (string | number)[];

export function trailSettings({ files: { audit } }: Node, trails: readonly number[]): string[] {
  const settings = audit.configuration.read();
  const rows = trails.map((trail) => {
    const { fileSizeBytes, filesKept, isDumped } = settingsOfTrail(settings, trail);
    const names = [auditTrailName(trail), `${auditPrefix(trail)}*`];
    return [...names, fileSizeBytes / MEGABYTE, filesKept, isDumped ? 'ON' : 'OFF'];
  });
  const others = trails.flatMap((trail) => {
    const { alternateSubvolume, dumpsKept } = settingsOfTrail(settings, trail);
    return Object.entries({ ALTLOC: alternateSubvolume, DUMPSKEPT: dumpsKept }).flatMap(
      ([setting, value]) => (value ? `${auditTrailName(trail)} has ${setting} ${value}.` : []),
    );
  });
  const heading = ['Audit trail', 'Files', 'FILESIZE', 'FILESPERVOLUME', 'AUDITDUMP'];
  return [...table(heading, rows), ...others];
}

/** The volumes that have been added, or that hold a part of an audited file. */
export function dataVolumes({ files: { audit, catalog } }: Node): string[] {
  const { volumes } = audit.configuration.read();
  const inUse = catalog
    .all()
    .flatMap(({ name, audited, partitions }) => (audited ? [nameParts(name), ...partitions] : []))
    .map(({ volume }) => volume);
  const rows = [...new Set([...Object.keys(volumes), ...inUse])].sort().map((volume) => {
    const fileCount = inUse.filter((each) => each === volume).length;
    return [volume, auditTrailName(volumes[volume] ?? MASTER), fileCount];
  });
  return table(['Volume', 'Audit trail', 'Audited files'], rows, 'No volume has audited files.');
}

export function trailStatus({ files: { audit } }: Node, trails: readonly number[]): string[] {
  const closed = audit.retention.files();
  const rows = trails.flatMap((trail): Row[] => {
    const end = audit.logOf(trail).end();
    const earlier = closed
      .filter((file) => file.trail === trail && (!file.isPurged || file.holds.length > 0))
      .map(({ end, isPurged, holds }) => [
        auditFileName(trail, end),
        end.rba,
        isPurged ? 'purged' : 'closed',
        describeHolds(holds),
      ]);
    const all = [...earlier, [auditFileName(trail, end), end.rba, 'current']];
    return all.map((row) => [auditTrailName(trail), ...row]);
  });
  return table(['Audit trail', 'File', 'Bytes', 'State', 'Kept for'], rows);
}

export function describeHolds(holds: readonly AuditHold[]): string {
  return holds.map(describeHold).join(', ');
}

function describeHold(hold: AuditHold): string {
  switch (hold.kind) {
    case 'transaction':
      return `transaction ${hold.id}`;
    case 'reader':
      return hold.reader;
    case 'undumped':
      return 'its dump';
    case 'restored':
      return 'a day after its restore';
    case 'recent':
      return 'FILESPERVOLUME';
  }
}

export function transactions({ files: { audit } }: Node): string[] {
  const open = audit.openTransactions.all().sort((a, b) => a.id - b.id);
  const rows = open.map(({ id, owner, startedAtMs, began, waitsFor, isPrepared, networkId }) => [
    id,
    owner.pid,
    isPrepared
      ? 'prepared'
      : !isAlive(owner)
        ? 'abandoned'
        : waitsFor
          ? 'waiting for a lock'
          : 'active',
    formatTime(startedAtMs),
    began ? audit.log.describe(began) : '',
    networkId ? `part of ${networkId}` : '',
  ]);
  const heading = ['Transaction', 'Process', 'State', 'Began', 'Its audit starts at'];
  return table(heading, rows, 'No transaction is open.');
}

export function dumps({ files: { audit } }: Node, trails: readonly number[]): string[] {
  const { retention } = audit;
  const rows = retention.files().flatMap((file) => {
    const { trail, end, dumpedAtMs, isPurged } = file;
    if (dumpedAtMs === undefined || !trails.includes(trail)) return [];
    const path = `${retention.dumpPath(file)}${retention.hasDump(file) ? '' : ' (missing)'}`;
    const state = isPurged ? 'purged' : 'on disk';
    return [[auditFileName(trail, end), end.rba, formatTime(dumpedAtMs), state, path]];
  });
  return table(['File', 'Bytes', 'Dumped', 'Original', 'Dump'], rows, 'There are no dumps.');
}

export function summary(node: Node, trails: readonly number[]): string[] {
  const { audit } = node.files;
  const closed = audit.retention.files().filter(({ isPurged }) => !isPurged);
  const rows = trails.map((trail) => {
    const log = audit.logOf(trail);
    const ends = [...closed.flatMap((file) => (file.trail === trail ? file.end : [])), log.end()];
    const sizeBytes = ends.reduce((sum, { rba }) => sum + rba, 0);
    return [auditTrailName(trail), ends.length, sizeBytes, log.describe(log.end())];
  });
  return [
    `TMF is started on ${node.name}, with ${counted(audit.openTransactions.all().length, 'open transaction')}.`,
    ...table(['Audit trail', 'Files', 'Bytes', 'Ends at'], rows),
    ...node.auditPins
      .all()
      .map(({ reader, from }) => `${reader} needs the audit from ${audit.log.describe(from)}.`),
  ];
}

function table(heading: Row, rows: readonly Row[], whenEmpty = ''): string[] {
  return rows.length === 0 ? [whenEmpty] : formatTable([heading, ...rows]);
}
