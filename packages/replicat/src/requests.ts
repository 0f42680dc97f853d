// What SEND can see and change in a running Replicat. A change lasts until the process ends.
import { Fault } from '@trailgate/diagnostics';
import { matchesFile, nodeOf, type FileName, type FilePattern } from '@trailgate/layouts';
import { formatTable, formatTime, type RequestHandlers } from '@trailgate/runtime';
import type { Equipment } from './equipment.ts';

const LIMITS = { GROUPTRANSOPS: 'groupOperations', MAXTRANSOPS: 'maxOperations' } as const;

/** The latest commit of the run. */
export interface LatestCommit {
  readonly position: string;
  readonly atMs: number;
}

export function replicatRequests(equipment: Equipment, latest: LatestCommit): RequestHandlers {
  const { controls, maps, journal, target, trail } = equipment;
  const changed = (news: string): string[] => {
    journal.print([`${formatTime(Date.now())}  SEND: ${news}`]);
    return [news];
  };
  const limit = (name: keyof typeof LIMITS): string => {
    const operations = controls[LIMITS[name]];
    return `${name} is ${operations === Infinity ? 'not set' : operations}.`;
  };
  const setLimit = (name: keyof typeof LIMITS, operations: number): string[] => {
    controls[LIMITS[name]] = operations || Infinity;
    return changed(operations ? `${name} was set to ${operations}.` : limit(name));
  };
  const switchCollisions = (on: boolean, files: FilePattern | undefined): string[] => {
    if (files) requireTarget(equipment, files);
    controls.switchCollisions(on, files);
    return changed(`HANDLECOLLISIONS is ${on ? 'on' : 'off'} for ${files ?? 'every target'}.`);
  };
  const checkpoints = (): string[] =>
    formatTable([
      ['Checkpoint kept in', 'Updated', 'Position'],
      ['the target', formatTime(latest.atMs), latest.position],
      ...(target.farCheckpoints?.() ?? []).map(({ node, atMs, position }) => [
        node,
        formatTime(atMs),
        trail.describe(position),
      ]),
    ]);
  return {
    HANDLECOLLISIONS: (files) => switchCollisions(true, files),
    NOHANDLECOLLISIONS: (files) => switchCollisions(false, files),
    GETGROUPTRANSOPS: () => [limit('GROUPTRANSOPS')],
    SETGROUPTRANSOPS: (operations) => setLimit('GROUPTRANSOPS', operations),
    GETMAXTRANSOPS: () => [limit('MAXTRANSOPS')],
    SETMAXTRANSOPS: (operations) => setLimit('MAXTRANSOPS', operations),
    BYPASSFILEEVENT: () => [equipment.files.watch.bypass()],
    CLOSEFILES() {
      maps.close();
      return changed('The targets are closed. Each is opened again by its next change.');
    },
    GETNETWORKCHECKPOINTS: checkpoints,
    GETNEWWORKCHECKPOINTS: checkpoints,
  };
}

export function collisionsReport({ maps, controls, target }: Equipment): string[] {
  const rows = maps.entries.flatMap((entry) =>
    maps
      .targetsOf(entry, target.fileNames())
      .map((name) => [
        `MAP ${entry.source} to ${name}`,
        controls.handlesCollisions({ entry, file: { name } }) ? 'On' : 'Off',
      ]),
  );
  return formatTable([['Table/File', 'HANDLECOLLISIONS'], ...rows]);
}

/** A slip in the name would otherwise leave the operator sure of a switch that does nothing. */
function requireTarget({ maps, controls, target }: Equipment, files: FilePattern): void {
  const targets = maps.entries.flatMap((entry) => maps.targetsOf(entry, target.fileNames()));
  if (targets.some((name) => matchesFile(files, controls.qualified(name)))) return;
  // The files of another node are known only once they have had a change.
  const patterns = maps.entries.map(({ options }) => options.TARGET.value);
  const name = files as string as FileName;
  if (nodeOf(name) && patterns.some((each) => nodeOf(each) && matchesFile(each, name))) return;
  throw new Fault('no-target', `no MAP has a target that matches ${files}`, {
    remedy: 'REPORT HANDLECOLLISIONS lists the targets.',
  });
}
