import { CRITERIA, type Criterion } from './criteria.ts';
import type { Entry } from './entry.ts';
import type { Words } from './words.ts';

const NAMES = Object.keys(CRITERIA) as (keyof typeof CRITERIA)[];
const CONTROLS = ['CLEAR', 'MATCH', 'ON', 'ENABLE', 'OFF', 'DISABLE', 'SHOW'] as const;

interface Rule {
  readonly text: string;
  readonly excludes: boolean;
  readonly criteria: readonly Criterion[];
}

/** FILTER: which records NEXT, SKIP, COUNT and SAVE take. */
export class Filter {
  private rules: Rule[] = [];
  private match: 'ANY' | 'ALL' = 'ANY';
  private isOn = true;

  takes(entry: Entry): boolean {
    if (!this.isOn || this.rules.length === 0) return true;
    const met = (excludes: boolean): boolean[] =>
      this.rules
        .filter((rule) => rule.excludes === excludes)
        .flatMap(({ criteria }) => criteria.map((criterion) => criterion(entry)));
    const included = met(false);
    if (met(true).includes(true)) return false;
    return this.match === 'ALL' || included.length === 0
      ? !included.includes(false)
      : included.includes(true);
  }

  /** @param text the command as it was typed */
  obey(words: Words, text: string): void {
    const control = words.isEmpty ? 'SHOW' : words.accept(...CONTROLS);
    const match = control === 'MATCH' ? words.keyword('ANY', 'ALL') : this.match;
    const rule = control ? undefined : readRule(words, text);
    words.end();
    this.match = control === 'CLEAR' ? 'ANY' : match;
    if (control === 'CLEAR') this.rules = [];
    if (control === 'OFF' || control === 'DISABLE') this.isOn = false;
    if (rule || control === 'ON' || control === 'ENABLE') this.isOn = true;
    if (rule) this.rules.push(rule);
  }

  describe(): string[] {
    if (this.rules.length === 0) return ['No filter is set.'];
    const heading = `The filter is ${this.isOn ? 'ON' : 'OFF'}, with MATCH ${this.match}:`;
    return [heading, ...this.rules.map(({ text }) => `  ${text}`)];
  }
}

function readRule(words: Words, text: string): Rule {
  const excludes = words.accept('INCLUDE', 'INC', 'EXCLUDE', 'EXC')?.startsWith('EXC') ?? false;
  const criteria: Criterion[] = [];
  do {
    criteria.push(CRITERIA[words.keyword(...NAMES)](words));
    words.accept(';');
  } while (!words.isEmpty);
  return { text, excludes, criteria };
}
