// ATCONFIG and STATUS AUDITTRAIL.
import { Fault } from '@trailgate/diagnostics';
import { hasWildcard, matchesWildcard } from '@trailgate/layouts';
import {
  AtConfigs,
  AuditDuplicates,
  auditFileName,
  auditTrailName,
  type AtConfig,
  type HeldAuditFile,
  type Node,
} from '@trailgate/nsk-emulator';
import type { CommandOf } from '@trailgate/params';
import { formatTable, ignoresDumps } from '@trailgate/runtime';
import type { Context, Outcome } from './context.ts';

type Changes = CommandOf<'ADD ATCONFIG'>['changes'];

export function addAtConfig({ node }: Context, command: CommandOf<'ADD ATCONFIG'>): Outcome {
  const configs = new AtConfigs(node.control);
  const trails = auditTrailsNamed(node, command.trails);
  return node.control.write(() => {
    const lines = trails.map((trail) => {
      const name = auditTrailName(trail);
      if (configs.of(trail)) {
        throw new Fault('atconfig-exists', `ATCONFIG ${name} exists already`, {
          remedy: `Change it with ALTER ATCONFIG ${name}.`,
        });
      }
      configs.put(
        changed(node, { trail, duplicatesNeeded: false, purges: false }, command.changes),
      );
      return `ATCONFIG ${name} added.`;
    });
    return { lines: orNone(lines, command.trails) };
  });
}

export function alterAtConfig({ node }: Context, command: CommandOf<'ALTER ATCONFIG'>): Outcome {
  return node.control.write(() => {
    const lines = configsNamed(node, command.trails).map((config) => {
      new AtConfigs(node.control).put(changed(node, config, command.changes));
      return `ATCONFIG ${auditTrailName(config.trail)} altered.`;
    });
    return { lines: orNone(lines, command.trails) };
  });
}

export function deleteAtConfig({ node }: Context, command: CommandOf<'DELETE ATCONFIG'>): Outcome {
  return node.control.write(() => {
    const lines = configsNamed(node, command.trails).map(({ trail }) => {
      new AtConfigs(node.control).remove(trail);
      return `ATCONFIG ${auditTrailName(trail)} deleted.`;
    });
    return { lines: orNone(lines, command.trails) };
  });
}

export function infoAtConfig({ node }: Context, command: CommandOf<'INFO ATCONFIG'>): Outcome {
  const { trails = '*' } = command;
  const files = node.files.audit.closedFiles();
  const data = configsNamed(node, trails).map((config) => ({
    trail: auditTrailName(config.trail),
    altloc: config.subvolume ?? null,
    dup: config.duplicatesNeeded,
    dupFiles: config.duplicatesNewest ?? null,
    purge: config.purges,
    duplicates: files.filter((file) => file.trail === config.trail && file.duplicatedTo).length,
  }));
  if (data.length === 0) return { lines: orNone([], trails), data };
  const shown = (cell: string | number | boolean | null): string | number =>
    cell === true ? 'YES' : cell || (cell === 0 ? 0 : 'NO');
  const heading = ['Audit Trail', 'ALTLOC', 'DUP', 'DUPFILES', 'PURGE', 'Duplicates'];
  const rows = data.map((row) => Object.values(row).map(shown));
  return { lines: formatTable([heading, ...rows]), data };
}

export function statusOfAudit({ node }: Context, command: CommandOf<'STATUS AUDITTRAIL'>): Outcome {
  const { audit } = node.files;
  const closed = audit.retention.files();
  const everyReader = node.auditPins.all().map(({ reader }) => reader);
  const data = auditTrailsNamed(node, command.trails ?? '*')
    .flatMap((trail) => {
      const current = auditFileName(trail, audit.logOf(trail).end());
      return [
        ...closed.flatMap((file) => (file.trail === trail ? whereabouts(node, file) : [])),
        { file: current, kind: 'ORIG', medium: 'disk', location: current, readers: everyReader },
      ];
    })
    .filter(({ readers }) => readers.length > 0);
  if (data.length === 0) return { lines: ['No Extract needs a file of this audit.'], data };
  const rows = data.map(({ readers, ...row }) => [...Object.values(row), readers.join(', ')]);
  return { lines: formatTable([['File', 'Type', 'On', 'Location', 'Needed By'], ...rows]), data };
}

/** Where an Extract would read a file from. */
function whereabouts(node: Node, held: HeldAuditFile) {
  const { retention } = node.files.audit;
  const file = auditFileName(held.trail, held.end);
  const readers = held.holds.flatMap((hold) => (hold.kind === 'reader' ? hold.reader : []));
  const found = (kind: string, medium: string, location: string) => ({
    file,
    kind,
    medium,
    location,
    readers,
  });
  if (!held.isPurged) return found('ORIG', 'disk', file);
  const duplicate = new AuditDuplicates(node).find(held);
  if (duplicate) return found('DUP', 'disk', duplicate);
  if (held.dumpedAtMs === undefined || ignoresDumps(node)) {
    return found('MISSING', '', '');
  }
  // A dump that has been taken out of its folder is like a tape on a shelf.
  return found('DUMP', retention.hasDump(held) ? 'disk' : 'tape', retention.dumpPath(held));
}

function changed(node: Node, config: AtConfig, { given, withdrawn }: Changes): AtConfig {
  const kept = (option: Changes['withdrawn'][number]): boolean => !withdrawn.includes(option);
  const { ALTLOC, DUP, DUPFILES, PURGE } = given;
  // Each of DUP and DUPFILES takes the place of the other.
  const result = {
    trail: config.trail,
    subvolume: ALTLOC ? node.local(ALTLOC.value) : kept('ALTLOC') ? config.subvolume : undefined,
    duplicatesNeeded: DUP?.value ?? (config.duplicatesNeeded && kept('DUP') && !DUPFILES),
    duplicatesNewest:
      DUPFILES?.value ?? (kept('DUPFILES') && !DUP ? config.duplicatesNewest : undefined),
    purges: PURGE?.value ?? (config.purges && kept('PURGE')),
  };
  if (result.subvolume ?? !(result.duplicatesNeeded || result.duplicatesNewest)) return result;
  throw new Fault('no-altloc', `${result.duplicatesNeeded ? 'DUP' : 'DUPFILES'} needs ALTLOC`, {
    remedy: 'Name the subvolume for the duplicates, as in ALTLOC $DATA02.ALTTMF.',
  });
}

function auditTrailsNamed(node: Node, pattern: string): number[] {
  const all = Object.keys(node.files.audit.configuration.read().trails).map(Number);
  const named = all.filter((trail) => matchesWildcard(pattern, auditTrailName(trail)));
  if (named.length > 0 || hasWildcard(pattern)) return named;
  throw new Fault('no-audit-trail', `there is no audit trail ${pattern}`, {
    remedy: `This node has ${all.map(auditTrailName).join(', ')}.`,
  });
}

function configsNamed(node: Node, pattern: string): AtConfig[] {
  const all = new AtConfigs(node.control).all();
  const named = all.filter(({ trail }) => matchesWildcard(pattern, auditTrailName(trail)));
  if (named.length > 0 || hasWildcard(pattern)) return named;
  throw new Fault('no-atconfig', `there is no ATCONFIG ${pattern}`, {
    remedy: `Add it with ADD ATCONFIG ${pattern}.`,
  });
}

function orNone(lines: string[], pattern: string): string[] {
  return lines.length > 0 ? lines : [`Nothing matches ${pattern}.`];
}
