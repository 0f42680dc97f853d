// The rules that hold across statements.
import { Fault, listed, type Place } from '@trailgate/diagnostics';
import { PROGRAM_TITLES, type Program } from './parameters/declaration.ts';
import { LANGUAGE_PARAMETERS } from './parameters/language.ts';

/** The start of a statement, whether or not the rest of it parsed. An unknown one has no name. */
export interface Heading {
  readonly name: string | undefined;
  readonly place: Place;
}

interface Rules {
  /** The first parameter is one of these. */
  readonly first?: readonly string[];
  /** The file has at least one of each of these. */
  readonly needs?: readonly string[];
  /** Each of these parameters comes after one of those that it lists. */
  readonly after?: Readonly<Record<string, readonly string[]>>;
  /** Each of these parameters comes before the first of the one that it gives. */
  readonly before?: Readonly<Record<string, string>>;
  /** None of these parameters is in a file with the one that it gives. */
  readonly notWith?: Readonly<Record<string, string>>;
}

const OUTPUTS = ['EXTTRAIL', 'RMTTRAIL', 'EXTFILE', 'RMTFILE', 'RMTBATCH', 'RMTTASK'];
const RMTHOST = ['RMTHOST'];

const RULES: Partial<Record<Program, Rules>> = {
  extract: {
    first: ['EXTRACT', 'SPECIALRUN', 'SOURCEISFILE'],
    needs: ['FILE'],
    after: {
      FILE: OUTPUTS,
      RMTTRAIL: RMTHOST,
      RMTFILE: RMTHOST,
      RMTBATCH: RMTHOST,
      RMTTASK: RMTHOST,
      RMTHOSTALT: RMTHOST,
    },
    before: { SOURCEDB: 'FILE' },
    notWith: { SPECIALRUN: 'SOURCEISFILE', BEGIN: 'SOURCEISFILE', END: 'SOURCEISFILE' },
  },
  replicat: { first: ['REPLICAT', 'SPECIALRUN'], needs: ['MAP'], before: { TARGETDB: 'MAP' } },
  logger: { needs: ['LOG'], after: { FILE: ['LOG'], EXCLUDEFILE: ['LOG'] } },
  syncfile: { needs: ['DUP'], after: { DUP: ['EVENT'] } },
  coordinator: { first: ['COORDINATOR'], needs: ['READER'] },
};

const ONLY_ONCE = ['EXTRACT', 'REPLICAT', 'SYNCFILE', 'SOURCEDB', 'TARGETDB'];
const MAY_LEAD = new Set<string | undefined>([
  ...LANGUAGE_PARAMETERS.map(({ name }) => name),
  'ETNEWFORMAT',
]);

export function checkOrder(
  headings: readonly Heading[],
  { file, program }: { file: string; program: Program },
): Fault[] {
  const { first, needs = [], after = {}, before = {}, notWith = {} } = RULES[program] ?? {};
  const faults: Fault[] = [];
  const object = (problem: string, remedy: string, place: Place = { file, line: 1, column: 1 }) =>
    faults.push(new Fault('bad-order', problem, { place, remedy }));

  const seen = new Set<string | undefined>();
  // A misspelt parameter or an unread INCLUDE may be the very thing that seems to be missing.
  const lacks = (names: readonly string[]): boolean =>
    ![...names, undefined, 'INCLUDE'].some((name) => seen.has(name));
  let opened = false;

  for (const { name, place } of headings) {
    if (name !== undefined && ONLY_ONCE.includes(name) && seen.has(name)) {
      object(
        `${name} is given twice`,
        name.endsWith('DB') ? 'A group has one database.' : 'A file belongs to one group.',
        place,
      );
    }
    seen.add(name);
    if (name === undefined || MAY_LEAD.has(name)) continue;
    if (first && !opened && lacks(first)) {
      object(
        `the first parameter must be ${listed(first, 'or')}`,
        `Start the file with ${first[0]} <group>.`,
        place,
      );
    }
    opened = true;
    const rival = notWith[name];
    if (rival && headings.some((each) => each.name === rival))
      object(`${name} does not go with ${rival}`, 'Keep one of the two.', place);
    const follower = before[name];
    if (follower && seen.has(follower))
      object(`${name} must come before the first entry`, 'Move it up.', place);
    const forerunners = after[name];
    if (forerunners && lacks(forerunners)) {
      object(
        `${name} needs ${listed(forerunners, 'or')} before it`,
        'Add that above this line.',
        place,
      );
    }
  }
  for (const name of needs.filter((needed) => lacks([needed]))) {
    object(`there is no ${name} in this file`, `${PROGRAM_TITLES[program]} needs at least one.`);
  }
  return faults;
}
