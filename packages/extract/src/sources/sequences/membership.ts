// Which files belong to a sequence, and in what order.
import { basename, dirname, resolve } from 'node:path';
import { placed } from '@trailgate/diagnostics';
import {
  DAY_MS,
  matchesFile,
  matchesWildcard,
  nameParts,
  parseFileName,
  parseFilePattern,
} from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import { refusal } from '../../refusal.ts';
import type { AltInput, Sequence } from './settings.ts';
import type { GrowingFile } from './shelf.ts';

const RANK_DIGITS = 20;
/** So that 1 January 1999 is day 2451181, and falls to RANGE (2 OF 2), as under GoldenGate. */
const JULIAN_DAY_1970 = 2_440_589;
/** Two-digit years from here on are in the 1900s. */
const OLDEST_YEAR = 70;

export interface Membership {
  includes(name: string): boolean;
  /** Text that sorts as the files are read. */
  rankOf(file: Pick<GrowingFile, 'name' | 'modifiedAtMs'>): string;
}

export function membershipOf(sequence: Sequence, options: AltInput, node: Node): Membership {
  const { type, first } = sequence;
  const { RANGE, TEMPLATE, USENEXTMODIFIED } = options;
  const isAci = type.startsWith('ACI');
  if ((isAci || RANGE) && dayOf(first) === undefined) {
    throw refusal(
      `${isAci ? `FILETYPE ${type}` : 'RANGE'} needs a date in each name, and ${first} has none`,
      'End the names with yymmdd, or use FILETYPE ENTRY and no RANGE.',
    );
  }
  const matches = matcherOf(sequence, options, node);
  if (TEMPLATE && !matches(first)) {
    const problem = `the first file, ${first}, does not match ${TEMPLATE.value}`;
    throw refusal(problem, 'Widen the template.').at(TEMPLATE.place);
  }
  const isInRange = (name: string): boolean =>
    !RANGE || RANGE.value.shares.includes(((dayOf(name) ?? NaN) % RANGE.value.of) + 1);
  if (RANGE && !isInRange(first)) {
    const remedy = 'Add the group with a first file from its own share of the days.';
    throw refusal(`the first file, ${first}, is outside this RANGE`, remedy).at(RANGE.place);
  }
  const rankByName = (name: string): string => {
    if (type === 'FIXED') return basename(name).replace(/\d+/g, padded);
    return `${isAci ? padded(dayOf(name) ?? 0) : nameParts(name).file} ${name}`;
  };
  return {
    includes: (name) => matches(name) && isInRange(name),
    rankOf: ({ name, modifiedAtMs }) =>
      (USENEXTMODIFIED ? padded(Math.floor(modifiedAtMs)) : '') + rankByName(name),
  };
}

function matcherOf(
  { type, first }: Sequence,
  { TEMPLATE, ONEFILE }: AltInput,
  node: Node,
): (name: string) => boolean {
  if (ONEFILE) return (name) => name === first;
  if (!TEMPLATE) {
    // The names that differ from the first only in their numbers.
    const formOf = (name: string): string =>
      type === 'FIXED' ? name.replace(/\d+/g, '0') : name.replace(/\d(?=\w*$)/g, '0');
    return (name) => formOf(name) === formOf(first);
  }
  try {
    if (type === 'FIXED') return hostMatcher(dirname(first), TEMPLATE.value);
    const pattern = node.local(parseFilePattern(TEMPLATE.value));
    return (name) => matchesFile(pattern, parseFileName(name));
  } catch (error) {
    throw placed(error, TEMPLATE.place);
  }
}

function hostMatcher(folder: string, template: string): (path: string) => boolean {
  if (dirname(resolve(folder, template)) !== folder) {
    throw refusal(`all the files must lie in ${folder}`, 'Give the template without a folder.');
  }
  const wildcard = basename(template);
  // As in a shell. Programs that copy files give hidden names to those that are not yet whole.
  const isHidden = (name: string): boolean => name.startsWith('.') && !wildcard.startsWith('.');
  return (path) => !isHidden(basename(path)) && matchesWildcard(wildcard, basename(path));
}

/** The Julian day of the last six digits in a name, if they are a date. */
function dayOf(name: string): number | undefined {
  const digits = /(\d\d)(\d\d)(\d\d)\D*$/.exec(basename(name));
  if (!digits) return undefined;
  const [year = 0, month = 0, day = 0] = digits.slice(1).map(Number);
  const date = new Date(Date.UTC(year + (year < OLDEST_YEAR ? 2000 : 1900), month - 1, day));
  return date.getUTCMonth() === month - 1 ? date.getTime() / DAY_MS + JULIAN_DAY_1970 : undefined;
}

function padded(number: number | string): string {
  return String(number).padStart(RANK_DIGITS, '0');
}
