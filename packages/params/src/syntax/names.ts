import { Fault } from '@trailgate/diagnostics';
import {
  hasWildcard,
  parseFileName,
  parseFilePattern,
  parseGroupName,
  parseNodeName,
  parseSubvolumeName,
  type SubvolumeName,
} from '@trailgate/layouts';
import { installationOf } from '../installation.ts';
import type { Syntax } from './combinators.ts';
import { NOT_SUPPORTED } from './status.ts';
import { isTrailPath, parseTrailNameOrPath } from './trail-paths.ts';
import { matching, value } from './values.ts';

/** A Guardian name, or a define (`=NAME`) that stands for one. */
export function guardianName<T>(label: string, parse: (text: string) => T): Syntax<T> {
  const resolve = (name: string, define: (name: string) => string | undefined): string => {
    const target = define(name);
    if (target !== undefined) return target;
    throw new Fault('unknown-define', `the define ${name} does not exist`, {
      remedy: `Add it to GLOBALS: ADD DEFINE ${name}, CLASS MAP, FILE <name>.`,
    });
  };
  return {
    usage: `<${label}>`,
    read(scanner) {
      const { place, context } = scanner;
      const named = value(label, (text) => {
        if (!text.startsWith('=')) return parse(text);
        if (context.define) return parse(resolve(text.toUpperCase(), context.define));
        // The remark keeps a process from starting, so the stand-in only lets the check go on.
        const problem = `the define ${text.toUpperCase()} cannot be resolved without a node`;
        context.remark(new Fault(NOT_SUPPORTED, problem, { place }));
        return parse('XX');
      });
      return named.read(scanner);
    },
  };
}

/** A name that is completed with the subvolume of parameters or reports, wherever GLOBALS has put it. */
export function installedName<T>(
  label: string,
  place: 'parameterSubvolume' | 'reportSubvolume',
  parse: (text: string, subvolume: SubvolumeName) => T,
): Syntax<T> {
  return {
    usage: `<${label}>`,
    read(scanner) {
      const subvolume = installationOf(scanner.context.define)[place];
      return guardianName(label, (text) => parse(text, subvolume)).read(scanner);
    },
  };
}

export const fileName = guardianName('file name', (text) => parseFileName(text));
export const filePattern = guardianName('file set', (text) => parseFilePattern(text));
export const subvolumeName = guardianName('subvolume', parseSubvolumeName);
export const trailName = guardianName('trail', parseTrailNameOrPath);
export const nodeName = value('node', parseNodeName);
export const groupName = value('group', parseGroupName);

/** A trail or a wildcard. A lone `*` is every trail, wherever it lies. */
export const trailPattern = guardianName<string>('trail', (text) => {
  if (text === '*') return '$*.*.*';
  if (!hasWildcard(text)) return parseTrailNameOrPath(text);
  return isTrailPath(text) ? text.replaceAll('\\', '/') : parseFilePattern(text);
});

/** A group's name, perhaps with wildcards, in upper case: for `matchesWildcard`. */
export const groupPattern = value<string>('group', (text) => {
  if (!hasWildcard(text)) return parseGroupName(text);
  return /^[A-Z0-9*?]+$/i.test(text) ? text.toUpperCase() : undefined;
});

/** The start of a Unix or Windows path. */
export const HOST_PATH = /["']?(?:[a-z]:[\\/]|\.{0,2}\/|\.{1,2}\\|[\w-]+[\\/])/iy;

export const processName = matching('process', /^(\\\w+\.)?\$[A-Z][A-Z0-9]{0,5}$/);
export const processPattern = matching('process set', /^(\\\w+\.)?[$*][A-Z0-9*?]{0,6}$/);
export const volumeName = matching('volume', /^(\\\w+\.)?\$[A-Z][A-Z0-9]{0,6}$/);
export const volumePattern = matching('volume', /^(\\[\w*]+\.)?[$*][A-Z0-9*?]{0,7}$/);
/** A terminal, spooler, process or file. */
export const deviceName = matching('device', /^[\\$=A-Z][\w$#.]*$/);
/** A definition or record of a DDL dictionary. */
export const definitionName = matching('definition', /^[A-Z_][\w^-]*$/);
export const identifier = matching('name', /^\w[\w$-]*$/);
