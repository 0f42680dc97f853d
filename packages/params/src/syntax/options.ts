import { didYouMean, listed, type Place } from '@trailgate/diagnostics';
import { constant, words, type Shape, type Syntax, type ValueOf } from './combinators.ts';
import { KEYWORD, type Scanner } from './scanner.ts';

/** An option as a user gave it. */
export interface Option<T> {
  readonly value: T;
  readonly place: Place;
}

interface Occurs<N> {
  readonly occurs: N;
}

export type Options<S> = {
  readonly [K in keyof S as S[K] extends Occurs<string> ? K : never]: S[K] extends Occurs<'often'>
    ? readonly Option<ValueOf<S[K]>>[]
    : Option<ValueOf<S[K]>>;
} & {
  readonly [K in keyof S as S[K] extends Occurs<string> ? never : K]?: Option<ValueOf<S[K]>>;
};

export type Choice<S> = { [K in keyof S]: { readonly kind: K } & Option<ValueOf<S[K]>> }[keyof S];

interface OptionRules<K> {
  /** Of each of these sets, at most one may be given. */
  readonly exclusive?: readonly (readonly K[])[];
  /** At least one of these must be given. */
  readonly needsOneOf?: readonly K[];
  /** Other spellings, and the option that each stands for. */
  readonly aliases?: Readonly<Record<string, K>>;
  /** An unknown keyword ends the list, since it may belong to the list around this one. */
  readonly nested?: boolean;
}

/** An option that takes no value. */
export const flag = constant(true);

export const inert = <S extends Syntax>(syntax: S): S => ({ ...syntax, status: 'inert' });
export const planned = <S extends Syntax>(syntax: S): S => ({ ...syntax, status: 'planned' });

export function required<T>(syntax: Syntax<T>): Syntax<T> & Occurs<'once'> {
  return { ...syntax, occurs: 'once' };
}

/** An option that may be given any number of times, and is read into an array. */
export function repeatable<T>(syntax: Syntax<T>): Syntax<T> & Occurs<'often'> {
  return { ...syntax, occurs: 'often' };
}

export function occurrence(syntax: Syntax): unknown {
  return 'occurs' in syntax ? syntax.occurs : undefined;
}

/** Keywords with their values, in any order, with or without commas. */
export function options<S extends Shape>(
  shape: S,
  rules: OptionRules<keyof S & string> = {},
): Syntax<Options<S>> {
  const entries = Object.entries(shape);
  const needed = requiredOf(shape);
  const others = needed.length < entries.length ? '[<option>, ...]' : '';
  return {
    usage: words(...needed.map(([name, syntax]) => words(name, syntax.usage)), others),
    options: shape,
    read(scanner) {
      const given = readOptions(scanner, shape, rules);
      const values = entries.flatMap(([name, syntax]): [string, unknown][] => {
        if (occurrence(syntax) === 'often') return [[name, given.get(name) ?? []]];
        return given.has(name) ? [[name, given.get(name)?.[0]]] : [];
      });
      return Object.fromEntries(values) as Options<S>;
    },
  };
}

/** Exactly one keyword with its value. */
export function choice<S extends Shape>(shape: S): Syntax<Choice<S>> {
  return {
    usage: '<option>',
    options: shape,
    read(scanner) {
      const { place } = scanner;
      const kind = scanner.peek(KEYWORD)?.toUpperCase() ?? '';
      const syntax = shape[kind];
      if (!syntax) throw unknownOption(scanner, shape);
      return { kind, value: readOption(scanner, kind, syntax), place } as Choice<S>;
    },
  };
}

type Given = Map<string, Option<unknown>[]>;

function readOptions(scanner: Scanner, shape: Shape, rules: OptionRules<string>): Given {
  const given: Given = new Map();
  const known = Object.keys(shape);
  let spoiled = false;
  for (scanner.skipCommas(); !scanner.closing; scanner.skipCommas()) {
    const written = scanner.peek(KEYWORD)?.toUpperCase() ?? '';
    const name = rules.aliases?.[written] ?? written;
    const syntax = shape[name];
    if (!syntax && rules.nested) break;
    const fault = scanner.attempt(() => {
      if (!syntax) throw unknownOption(scanner, shape);
      const { place } = scanner;
      const earlier = given.get(name) ?? [];
      const clash = clashOf(name, syntax, given, rules);
      if (clash) throw scanner.fault(clash, 'Remove one of the two.');
      earlier.push({ value: readOption(scanner, name, syntax), place });
      given.set(name, earlier);
    }, known);
    if (fault) scanner.context.remark(fault);
    spoiled ||= fault !== undefined;
  }
  // An option that seems to be missing may be the one that had the fault.
  if (!spoiled) checkNeeded(scanner, shape, given, rules);
  return given;
}

function clashOf(
  name: string,
  syntax: Syntax,
  given: Given,
  { exclusive = [] }: OptionRules<string>,
): string | undefined {
  if (given.has(name)) return occurrence(syntax) === 'often' ? undefined : `${name} is given twice`;
  const rival = exclusive
    .flatMap((names) => (names.includes(name) ? names : []))
    .find((other) => given.has(other));
  return rival && `${name} cannot go with ${rival}`;
}

function checkNeeded(
  scanner: Scanner,
  shape: Shape,
  given: Given,
  rules: OptionRules<string>,
): void {
  for (const names of [...requiredOf(shape).map(([name]) => [name]), rules.needsOneOf]) {
    if (names && !names.some((name) => given.has(name))) {
      throw scanner.fault(`${scanner.context.subject} needs ${listed(names, 'or')}`);
    }
  }
}

function requiredOf(shape: Shape): [string, Syntax][] {
  return Object.entries(shape).filter(([, syntax]) => occurrence(syntax) === 'once');
}

function readOption(scanner: Scanner, name: string, syntax: Syntax): unknown {
  const subject = `the ${scanner.context.subject} option ${name}`;
  scanner.remark(syntax.status ?? 'built', subject, scanner.place);
  scanner.take(KEYWORD);
  scanner.skipCommas();
  return syntax.read(scanner);
}

function unknownOption(scanner: Scanner, shape: Shape): Error {
  const { subject } = scanner.context;
  const known = Object.keys(shape);
  const word = scanner.peek(KEYWORD)?.toUpperCase();
  const choices = known.length <= 6 ? listed(known, 'or') : undefined;
  if (word === undefined) return scanner.expected(choices ?? `an option of ${subject}`);
  const fallback = choices ? `It takes ${choices}.` : `HELP ${subject} lists its options.`;
  return scanner.fault(`${subject} has no option ${word}`, didYouMean(word, known) ?? fallback);
}
