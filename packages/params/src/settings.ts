import { Fault } from '@trailgate/diagnostics';
import { PARAMETERS } from './parameters/table.ts';
import type { BareStatement, Settings, ToggleName } from './statement.ts';

/** Each entry carries the rules in force, so they must not grow without bound. */
export const MAX_RULES = 2000;

const ALTER_TOGGLES: readonly ToggleName[] = ['GETALTERS', 'GETSETMODES', 'GETCHANGELABELS'];

const RESET_BY_GETDEFAULTS: readonly ToggleName[] = [
  'GETINSERTS',
  'GETUPDATES',
  'GETDELETES',
  'GETUPDATEAFTERS',
  'GETUPDATEBEFORES',
  'GETCOMPS',
  'GETNETCHANGES',
  'GETALTKEYS',
  'GETCREATES',
  ...ALTER_TOGGLES,
  'GETRENAMES',
  'GETPURGES',
  'GETPURGEDATAS',
];

const FILE_OPERATION_TOGGLES = {
  CREATE: ['GETCREATES'],
  ALTER: ALTER_TOGGLES,
  SETMODE: ['GETSETMODES'],
  CHANGELABEL: ['GETCHANGELABELS'],
  RENAME: ['GETRENAMES'],
  PURGE: ['GETPURGES'],
  PURGEDATA: ['GETPURGEDATAS'],
  // Guardian empties a file by a CONTROL, and that is the only one that is audited here.
  CONTROL: ['GETPURGEDATAS'],
} satisfies Record<string, readonly ToggleName[]>;

/** Under PASSTHRU these are on, unless a statement has set them. */
const PASSED_THROUGH: readonly ToggleName[] = [
  ...Object.values(FILE_OPERATION_TOGGLES).flat(),
  'GETPARTONLYPURGEDATAS',
];

/** Follows a file's statements in order, and says what is in force after them. */
export class SettingsInForce {
  readonly #values = new Map<string, unknown>();
  readonly #initial: ReadonlyMap<string, unknown>;
  readonly #scopes = new Map(PARAMETERS.map(({ name, scope }) => [name, scope]));
  readonly #given = new Set<string>();
  /** Entries with nothing set between them share one object. */
  #snapshot: Settings | undefined;

  constructor(defaults: Partial<Record<string, boolean>> = {}) {
    for (const { name, scope, initially } of PARAMETERS) {
      if (scope === 'toggle') this.#values.set(name, defaults[name] ?? initially);
      if (scope === 'all') this.#values.set(name, []);
    }
    this.#initial = new Map(this.#values);
  }

  get current(): Settings {
    return (this.#snapshot ??= Object.fromEntries([
      ...this.#values,
      ...this.#implied(),
    ]) as Settings);
  }

  follow(statement: BareStatement): void {
    const { name } = statement;
    const scope = this.#scopes.get(name);
    if (scope === 'toggle' && 'on' in statement) this.#set(name, statement.on);
    if (scope === 'latest') this.#set(name, statement);
    if (scope === 'all') {
      const earlier = this.#values.get(name) as BareStatement[];
      if (earlier.length >= MAX_RULES && !isReset(statement)) {
        const problem = `more than ${MAX_RULES} ${name} statements are in force at once`;
        const remedy =
          'Remove those that no entry needs, or share the entries among several groups.';
        throw new Fault('too-many-rules', problem, { place: statement.place, remedy });
      }
      this.#set(name, isReset(statement) ? [] : [...earlier, statement]);
    }
    for (const [toggle, on] of this.#sideEffects(statement)) this.#set(toggle, on);
  }

  #implied(): [ToggleName, boolean][] {
    const toggles = this.#values.get('PASSTHRU') ? PASSED_THROUGH : [];
    return toggles.filter((toggle) => !this.#given.has(toggle)).map((toggle) => [toggle, true]);
  }

  /** The other toggles that a statement moves. */
  #sideEffects(statement: BareStatement): [ToggleName, unknown][] {
    switch (statement.name) {
      case 'GETDEFAULTS':
        return RESET_BY_GETDEFAULTS.map((toggle) => [toggle, this.#initial.get(toggle)]);
      case 'GETFILEOPS': {
        const { on, operations } = statement;
        const moved = Object.entries(FILE_OPERATION_TOGGLES)
          .filter(([operation]) => operations?.some((given) => given === operation) ?? true)
          .flatMap(([, toggles]): readonly ToggleName[] => toggles);
        if (!on && moved.includes('GETPURGEDATAS')) moved.push('GETPARTONLYPURGEDATAS');
        return moved.map((toggle) => [toggle, on]);
      }
      case 'GETALTERS':
        return ALTER_TOGGLES.map((toggle) => [toggle, statement.on]);
      // There is one way to fetch at a time, and NO before either name ends it.
      case 'FETCHCOMPS':
        return [['FETCHLASTIMAGE', false]];
      case 'FETCHLASTIMAGE':
        return [['FETCHCOMPS', false]];
      case 'GETPURGEDATAS':
        return statement.on ? [] : [['GETPARTONLYPURGEDATAS', false]];
      default:
        return [];
    }
  }

  #set(name: string, value: unknown): void {
    this.#values.set(name, value);
    this.#given.add(name);
    this.#snapshot = undefined;
  }
}

function isReset(statement: BareStatement): boolean {
  if (statement.name === 'COLMATCH') return statement.rule.kind === 'RESET';
  return statement.name === 'REPERROR' && statement.rule === 'RESET';
}
