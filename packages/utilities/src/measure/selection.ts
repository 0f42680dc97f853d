// Which files and programs a report covers.
import { matchesFile, parseFilePattern, type FileName, type FilePattern } from '@trailgate/layouts';
import { REPLICAT_PROGRAM, type FileDefinition, type Node } from '@trailgate/nsk-emulator';
import { last, valuesOf, type Given, type MEASRPT } from './parameters.ts';

export interface Selection {
  hasFile(file: FileDefinition): boolean;
  hasProgram(program: FileName): boolean;
}

/** The system's own upkeep, and Replicat: Extract passes over their writes. */
const DEFAULT_EXCLUDES = ['$SYSTEM.SYS*.OSIMAGE', '$SYSTEM.SYS*.ORSERV', REPLICAT_PROGRAM].map(
  (set) => parseFilePattern(set),
);
const LAST_TANDEM_CODE = 1000;

export function selectionOf(node: Node, given: Given<typeof MEASRPT>): Selection {
  const isAmong = (sets: readonly FilePattern[], name: FileName): boolean =>
    sets.some((set) => matchesFile(node.local(set), name));
  const passes = (name: FileName, included: FilePattern[], excluded: FilePattern[]): boolean =>
    (included.length === 0 || isAmong(included, name)) && !isAmong(excluded, name);
  const tandem = valuesOf(given.EXCLUDETANDEMFILES);
  const tandemSets = tandem.filter((each) => typeof each === 'string');
  const isTandemFile = ({ name, code }: FileDefinition): boolean =>
    code >= 1 &&
    code <= LAST_TANDEM_CODE &&
    tandem.at(-1) !== false &&
    (tandemSets.length === 0 || isAmong(tandemSets, name));
  const excludedPrograms = [
    ...valuesOf(given.EXCLUDEPROGRAM),
    ...(last(given.DEFAULTEXCLUDES) === false ? [] : DEFAULT_EXCLUDES),
  ];
  return {
    hasFile: (file) =>
      passes(file.name, valuesOf(given.INCLUDEFILE), valuesOf(given.EXCLUDEFILE)) &&
      last(file.audited ? given.GETAUDITED : given.GETNONAUDITED) !== false &&
      last(file.sql ? given.GETSQL : given.GETENSCRIBE) !== false &&
      !isTandemFile(file),
    hasProgram: (program) => passes(program, valuesOf(given.INCLUDEPROGRAM), excludedPrograms),
  };
}
