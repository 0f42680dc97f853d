// Which text files a group gets. A start replaces its reports, so they must be nothing else.
import { Fault, FaultList } from '@trailgate/diagnostics';
import { nameParts, parseFileName, type FileName } from '@trailgate/layouts';
import { MANAGER_PARAMETERS, type Node } from '@trailgate/nsk-emulator';
import type { CommandOf } from '@trailgate/params';
import {
  agedReports,
  everyGroup,
  globalsOf,
  MANAGER_REPORT,
  readTextFile,
  type Group,
} from '@trailgate/runtime';
import type { Context } from './context.ts';

/** The parameter files of the node itself. */
export const NODE_PARAMETERS: readonly FileName[] = [
  MANAGER_PARAMETERS,
  ...['GLOBALS', 'CMDSEC', 'ENCKEYS'].map((name) => parseFileName(name)),
];

const LONGEST_FILE_NAME = 8;
/** An aged file has this much of its name, and then a digit. */
const STEM_LENGTH = 7;
const stemOf = (group: string): string => group.slice(0, STEM_LENGTH);

type Files = Pick<Group, 'parameterFile' | 'reportFile'>;

export function groupFiles(
  { node }: Context,
  { group: name, options }: Pick<CommandOf<'ADD SYNCFILE'>, 'group' | 'options'>,
  current: Files = usualFiles(node, name),
): Files {
  const parameterFile = node.local(options.PARAMS?.value ?? current.parameterFile);
  const reportFile = node.local(options.REPORT?.value ?? current.reportFile);
  const others = everyGroup(node).filter((other) => other.name !== name);
  const reports = [MANAGER_REPORT, ...others.map((other) => other.reportFile)];
  const parameters = [...NODE_PARAMETERS, parameterFile, ...others.map((g) => g.parameterFile)];

  const namesake = others.find((other) => stemOf(other.name) === stemOf(name));
  if (namesake) {
    throw new Fault('bad-name', `${name} starts as ${namesake.name} does`, {
      remedy: `Make the first ${STEM_LENGTH} characters differ: reports and discards are named by them.`,
    });
  }
  const victim = reports.includes(reportFile)
    ? reportFile
    : withAged(reportFile).find((file) => parameters.includes(file) || isForeign(node, file));
  if (victim) throw reportInUse(victim);
  if (reports.flatMap(withAged).includes(parameterFile)) {
    throw new Fault('report-in-use', `a report would replace the parameters in ${parameterFile}`, {
      remedy: 'Name another file with PARAMS.',
    });
  }
  return { parameterFile, reportFile };
}

function usualFiles(node: Node, group: string): Files {
  // Strictly: a define that has a fault must not leave the group's files in the wrong place.
  const { parameterSubvolume, reportSubvolume, faults } = globalsOf(node);
  FaultList.throwIfAny(faults);
  const name = group.slice(0, LONGEST_FILE_NAME);
  return {
    parameterFile: parseFileName(name, parameterSubvolume),
    reportFile: parseFileName(name, reportSubvolume),
  };
}

export function reportInUse(victim: FileName): Fault {
  return new Fault('report-in-use', `the report would replace ${victim}, which has another use`, {
    remedy: 'Name another file with REPORT.',
  });
}

export function withAged(report: FileName): FileName[] {
  return [report, ...agedReports(report)];
}

/** Whether the file holds something other than a report, or lies where parameters will be put. */
export function isForeign(node: Node, file: FileName, heading = /^Trailgate /): boolean {
  const text = readTextFile(node, file);
  const isAmongParameters =
    nameParts(file).subvolume === 'GGSPARM' ||
    file.startsWith(`${globalsOf(node).parameterSubvolume}.`);
  return isAmongParameters || (!!text && !heading.test(text));
}
