import { KEYWORD, WORD, type Scanner } from './scanner.ts';
import type { Status } from './status.ts';

/** A piece of grammar: how to read it into a `T`, and how to show it to a user. */
export interface Syntax<T = unknown> {
  readonly usage: string;
  readonly read: (scanner: Scanner) => T;
  /** Of an option. One that has none goes with its parameter or command. */
  readonly status?: Status;
  /** The options within, which help lists a line each. */
  readonly options?: Shape;
}

export type ValueOf<S> = S extends Syntax<infer T> ? T : never;

/** Named pieces of grammar. */
export type Shape = Readonly<Record<string, Syntax>>;
export type Fields<S> = { readonly [K in keyof S]: ValueOf<S[K]> };

/** Reads the pieces in the order written, with or without commas between them. */
export function fields<S extends Shape>(shape: S): Syntax<Fields<S>> {
  const pieces = Object.values(shape);
  return {
    usage: words(...pieces.map((piece) => piece.usage)),
    options: pieces.findLast((piece) => piece.options)?.options,
    read(scanner) {
      const values = Object.entries(shape).map(([name, piece]) => {
        scanner.skipCommas();
        return [name, piece.read(scanner)];
      });
      return Object.fromEntries(values) as Fields<S>;
    },
  };
}

export function constant<const T>(value: T): Syntax<T> {
  return { usage: '', read: () => value };
}

export function oneOf<const K extends string>(...keywords: K[]): Syntax<K> {
  return {
    usage: alternatives(keywords),
    read: (scanner) => scanner.expectKeyword(keywords),
  };
}

/** One of the keywords, read as what it means. */
export function meaning<const T>(meanings: Readonly<Record<string, T>>): Syntax<T> {
  return convert(oneOf(...Object.keys(meanings)), (keyword) => meanings[keyword] as T);
}

export function convert<A, B>(syntax: Syntax<A>, change: (value: A) => B): Syntax<B> {
  return { ...syntax, read: (scanner) => change(syntax.read(scanner)) };
}

/** Refuses a value for which `objection` names a problem. */
export function checked<T>(syntax: Syntax<T>, objection: (value: T) => string | false): Syntax<T> {
  return {
    ...syntax,
    read(scanner) {
      const { place } = scanner;
      const value = syntax.read(scanner);
      const problem = objection(value);
      if (problem) throw scanner.fault(problem, undefined, place);
      return value;
    },
  };
}

/** With all the text that is left, which the process that it is sent to reads again. */
export function withText<T>(syntax: Syntax<T>): Syntax<T & { readonly text: string }> {
  return {
    ...syntax,
    read: (scanner) => ({ text: scanner.peek(/.*/sy) ?? '', ...syntax.read(scanner) }),
  };
}

export function shownAs<T>(usage: string, syntax: Syntax<T>): Syntax<T> {
  return { ...syntax, usage };
}

/** `syntax`, led by a keyword or symbol that says nothing itself. */
export function after<T>(lead: string, syntax: Syntax<T>): Syntax<T> {
  return {
    ...syntax,
    usage: words(lead, syntax.usage),
    read(scanner) {
      if (/^\w/.test(lead)) scanner.expectKeyword([lead]);
      else scanner.expect(lead);
      return syntax.read(scanner);
    },
  };
}

/** `syntax`, led by a keyword that may be left out. */
export function afterOptional<T>(lead: string, syntax: Syntax<T>): Syntax<T> {
  return {
    ...syntax,
    usage: `[${lead}] ${syntax.usage}`,
    read(scanner) {
      scanner.acceptKeyword([lead]);
      return syntax.read(scanner);
    },
  };
}

/** Present if the text goes on with `start`, which by default is anything at all. */
export function optional<T>(syntax: Syntax<T>, start = /[^)]/y): Syntax<T | undefined> {
  return {
    usage: syntax.usage && `[${syntax.usage}]`,
    read: (scanner) => (scanner.peek(start) === undefined ? undefined : syntax.read(scanner)),
  };
}

/** `first` if the text goes on with `start`, else `second`. */
export function either<A, B>(start: RegExp, first: Syntax<A>, second: Syntax<B>): Syntax<A | B> {
  return {
    usage: alternatives([first.usage, second.usage].filter(Boolean)),
    read: (scanner) => (scanner.peek(start) === undefined ? second : first).read(scanner),
  };
}

/** One of `keywords`, else `otherwise`. */
export function keywordOr<const K extends string, T>(
  keywords: readonly K[],
  otherwise: Syntax<T>,
): Syntax<K | T> {
  return {
    usage: alternatives([...keywords, otherwise.usage].filter(Boolean)),
    read: (scanner) => scanner.acceptKeyword(keywords) ?? otherwise.read(scanner),
  };
}

/** One or more, for as long as the text goes on with `start`. */
export function list<T>(item: Syntax<T>, start = /[^)]/y): Syntax<readonly T[]> {
  return {
    usage: `${item.usage}, ...`,
    read(scanner) {
      const items: T[] = [];
      do {
        items.push(item.read(scanner));
        scanner.skipCommas();
      } while (scanner.peek(start) !== undefined);
      return items;
    },
  };
}

export function parenthesized<T>(syntax: Syntax<T>): Syntax<T> {
  return {
    ...syntax,
    usage: `(${syntax.usage})`,
    read(scanner) {
      scanner.expect('(');
      const value = syntax.read(scanner);
      scanner.skipCommas();
      scanner.expect(')');
      return value;
    },
  };
}

/** In parentheses, which people often leave out. */
export function bracketed<T>(syntax: Syntax<T>): Syntax<T> {
  const tidy = parenthesized(syntax);
  return { ...tidy, read: either(/\(/y, tidy, syntax).read };
}

/** All the words that are left, in upper case. */
export function remainingWords(label: string): Syntax<string | undefined> {
  return {
    usage: `[<${label}>]`,
    read(scanner) {
      const found: string[] = [];
      for (let word; (word = scanner.take(WORD) ?? scanner.take(KEYWORD)); scanner.skipCommas()) {
        found.push(word.toUpperCase());
      }
      return found.join(' ') || undefined;
    },
  };
}

export function words(...parts: string[]): string {
  return parts.filter(Boolean).join(' ');
}

function alternatives(usages: readonly string[]): string {
  return usages.length === 1 ? usages.join('') : `{${usages.join(' | ')}}`;
}
