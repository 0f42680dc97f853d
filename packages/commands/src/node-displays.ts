// ENV and INFO FILES.
import { dirname } from 'node:path';
import { DAY_MS, HOME_SUBVOLUME, matchesFile, withNode } from '@trailgate/layouts';
import type { FileDefinition } from '@trailgate/nsk-emulator';
import type { CommandOf } from '@trailgate/params';
import { formatTable, globalsOf, programPath, VERSION } from '@trailgate/runtime';
import type { Context, Outcome } from './context.ts';

const LAST_SYSTEM_CODE = 1000;

export function showEnvironment({ node, dumps }: Context): Outcome {
  const globals = globalsOf(node);
  const yesOrNo = (on: boolean): string => (on ? 'Yes' : 'No');
  const swapVolume = globals.statements.findLast((each) => each.name === 'SWAPVOL')?.volume;
  const settings = {
    Version: VERSION,
    Prefix: globals.prefix,
    System: node.name,
    Folder: node.home,
    Programs: dirname(programPath('ggsci')),
    Installation: withNode(node.name, HOME_SUBVOLUME),
    Params: withNode(node.name, globals.parameterSubvolume),
    Report: withNode(node.name, globals.reportSubvolume),
    Auditing: globals.auditing,
    'Manager mandatory': yesOrNo(globals.requiresManager),
    'Parameter check': yesOrNo(globals.checksParameters),
    'Old group naming': yesOrNo(globals.allowsLongNames),
    'EMS collector': globals.collector,
    Hometerm: globals.homeTerminal ?? 'None',
    'Hometerm messages': yesOrNo(globals.tellsHomeTerminal),
    SWAPVOL: swapVolume ?? HOME_SUBVOLUME.replace(/\..*/, ''),
    'Reply timeout': `${globals.replyTimeoutMs / 1000} s`,
    TMFDUMPAGE: `${dumps.limits.ageMs / DAY_MS} days`,
    TMFDUMPTABLEENTRIES: String(dumps.limits.entries),
    TMFREFRESHINTERVAL: `${dumps.keepMs / 1000} s`,
  };
  const defines = formatTable([...globals.defines].map(([name, target]) => [`  ${name}`, target]));
  return {
    lines: [
      ...formatTable(Object.entries(settings)),
      ...(defines.length > 0 ? ['', 'Current defines', ...defines] : []),
    ],
    data: { settings, defines: Object.fromEntries(globals.defines) },
    faults: globals.faults,
  };
}

export function infoFiles({ node }: Context, { files, options }: CommandOf<'INFO FILES'>): Outcome {
  const { FILES, TMF, NONTMF, ENSCRIBE, SQL, EXCLUDELASTDIGIT, CODE, TANDEMFILES, UNSTRUCT } =
    options;
  const patterns = [files, ...FILES.map(({ value }) => value)].map((each) => node.local(each));
  const isWanted = ({ name, audited, sql, code, type }: FileDefinition): boolean =>
    patterns.some((pattern) => matchesFile(pattern, name)) &&
    !(audited ? NONTMF : TMF) &&
    !(sql ? ENSCRIBE : SQL) &&
    !(EXCLUDELASTDIGIT && /\d$/.test(name)) &&
    (CODE.length === 0 || CODE.some(({ value }) => value === code)) &&
    (!TANDEMFILES || (code >= 1 && code <= LAST_SYSTEM_CODE)) &&
    (!UNSTRUCT || type === 'unstructured');
  const data = node.files.catalog
    .all()
    .filter(isWanted)
    .sort((a, b) => a.name.localeCompare(b.name))
    .map(({ name, type, code, audited, sql }) => ({
      name,
      kind: sql ? `SQL ${sql.kind}` : 'Enscribe',
      type,
      code,
      audited,
    }));
  if (data.length === 0) return { lines: ['No file matches.'], data };
  const rows = data.map(({ name, kind, type, code, audited }) => [
    name,
    kind,
    type,
    code,
    audited ? 'TMF' : '',
  ]);
  return { lines: formatTable([['Name', 'Kind', 'Type', 'Code', 'Audit'], ...rows]), data };
}
