// TMFDUMPINFO, TMFTRAILINFO, and the commands that set how a session lists dumps.
import { DAY_MS } from '@trailgate/layouts';
import { auditFileName, auditPrefix, auditTrailName, MASTER } from '@trailgate/nsk-emulator';
import { counted, formatTable, formatTime } from '@trailgate/runtime';
import type { Context, Outcome } from './context.ts';

const MEGABYTE = 1024 * 1024;
const IGNORED: Outcome = { lines: ['Dumps are ignored, as IGNORETMFDUMPS asks.'], data: [] };

export function limitDumpAge({ dumps }: Context, ageMs: number): Outcome {
  dumps.overrides = { ...dumps.overrides, ageMs };
  return { lines: [`TMFDUMPINFO lists the dumps of the last ${counted(ageMs / DAY_MS, 'day')}.`] };
}

export function limitDumpEntries({ dumps }: Context, entries: number): Outcome {
  dumps.overrides = { ...dumps.overrides, entries };
  return { lines: [`TMFDUMPINFO lists at most ${counted(entries, 'dump')}.`] };
}

export function keepDumpList({ dumps }: Context, ms: number): Outcome {
  dumps.keepMs = ms;
  return { lines: [`The list of dumps is read again after ${counted(ms / 1000, 'second')}.`] };
}

export function refreshDumpList({ dumps }: Context): Outcome {
  if (dumps.limits.areIgnored) return IGNORED;
  return { lines: [`TMF knows of ${counted(dumps.refresh().dumps.length, 'dump')}.`] };
}

export function tmfDumpInfo(context: Context): Outcome {
  if (context.dumps.limits.areIgnored) return IGNORED;
  const { atMs, dumps, listed } = context.dumps.read();
  const { retention } = context.node.files.audit;
  const data = listed.map((dump) => ({
    file: auditFileName(dump.trail, dump.end),
    sizeBytes: dump.end.rba,
    dumped: formatTime(dump.dumpedAtMs),
    medium: retention.hasDump(dump) ? 'disk' : 'tape',
    location: retention.dumpPath(dump),
  }));
  const heading = ['File', 'Bytes', 'Dumped', 'On', 'Location'];
  const rows = data.map((row) => Object.values(row));
  const summary = `${data.length} of ${counted(dumps.length, 'dump')}, as of ${formatTime(atMs)}.`;
  return { lines: [...(rows.length > 0 ? formatTable([heading, ...rows]) : []), summary], data };
}

export function tmfTrailInfo({ node }: Context): Outcome {
  const { audit } = node.files;
  const { trails, volumes } = audit.configuration.read();
  const closed = audit.closedFiles().filter(({ isPurged }) => !isPurged);
  const data = Object.entries(trails).map(([key, settings]) => {
    const trail = Number(key);
    return {
      trail: auditTrailName(trail),
      prefix: `${node.name}.${auditPrefix(trail)}`,
      currentFile: auditFileName(trail, audit.logOf(trail).end()),
      minFiles: settings.filesKept,
      files: closed.filter((file) => file.trail === trail).length + 1,
      megabytes: settings.fileSizeBytes / MEGABYTE,
      auditDump: settings.isDumped,
      volumes: Object.keys(volumes).filter((volume) => volumes[volume] === trail),
    };
  });
  const lines = data.flatMap((each) => {
    const others = each.trail === auditTrailName(MASTER) ? ['all that no other trail has'] : [];
    const dumping = each.auditDump ? 'On' : 'Off';
    return [
      `${each.prefix} (${each.trail})`,
      `  MinFiles ${each.minFiles}, Files ${each.files}, FileSize ${each.megabytes} MB, Auditdump ${dumping}`,
      `  Active File ${each.currentFile}`,
      `  Data Vols   ${[...each.volumes, ...others].join(', ') || 'none'}`,
    ];
  });
  return { lines, data };
}
