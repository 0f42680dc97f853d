import { didYouMean, listed, type Place } from '@trailgate/diagnostics';
import {
  parseFileName,
  QUOTE_THE_DOLLAR,
  type FileName,
  type SubvolumeName,
} from '@trailgate/layouts';
import { notSupported, placing, SqlError } from '../sql-error.ts';
import { scan, unquote, type Token } from './scanner.ts';
import type { Name } from './tree.ts';

const MAX_NESTING = 50;
const MAX_NAME_LENGTH = 30;
const MAX_SHOWN_LENGTH = 40;

/** Only the words that would make a statement ambiguous, so that DATE or KEY can name a column. */
const RESERVED =
  /^(ALL|AND|ANY|AS|ASC|BETWEEN|BROWSE|BY|CASE|CROSS|CURRENT|DESC|DISTINCT|ELSE|END|ESCAPE|EXCEPT|EXISTS|FOR|FROM|FULL|GROUP|HAVING|IN|INNER|INTERSECT|INTO|IS|JOIN|LEFT|LIKE|LIMIT|NATURAL|NOT|NULL|ON|OR|ORDER|OUTER|REPEATABLE|RIGHT|SELECT|SET|SOME|STABLE|THEN|UNION|USING|VALUES|WHEN|WHERE|WITH)$/;

/** What other dialects and word processors put in a statement, and what to write instead. */
const FOREIGN_HABITS = [
  [/^!=/, 'Write <>.'],
  [/^\/?\*.*\*\//s, 'A comment starts with --, and ends with its line.'],
  [/^[‘’“”]/, 'Write straight quotes.'],
] as const;

/** Where a statement's text comes from, and what completes the partial names in it. */
export interface Source {
  readonly origin: Place;
  readonly subvolume: SubvolumeName;
}

/** A parser's position in one statement. A phrase is one or more tokens: `NOT NULL`. */
export class Tokens {
  /** The clauses that were accepted though they do nothing, for the user to be told. */
  readonly inertClauses = new Set<string>();
  private readonly tokens: readonly Token[];
  private readonly end: Token;
  private position = 0;
  private depth = 0;
  private unnamedParameters = 0;

  constructor(
    private readonly text: string,
    readonly source: Source,
  ) {
    ({ tokens: this.tokens, end: this.end } = scan(text, source.origin));
  }

  get place(): Place {
    return this.peek().place;
  }

  peek(ahead = 0): Token {
    return this.tokens[this.position + ahead] ?? this.end;
  }

  next(): Token {
    const token = this.peek();
    this.position++;
    return token;
  }

  /** The first of the phrases that comes next. */
  sees<Phrase extends string>(...phrases: readonly Phrase[]): Phrase | undefined {
    const { text } = this.peek();
    return phrases.find(
      (phrase) =>
        phrase.startsWith(text) &&
        phrase.split(' ').every((word, ahead) => this.peek(ahead).text === word),
    );
  }

  accept<Phrase extends string>(...phrases: readonly Phrase[]): Phrase | undefined {
    const phrase = this.sees(...phrases);
    if (phrase) this.position += phrase.split(' ').length;
    return phrase;
  }

  acceptInert<Phrase extends string>(...phrases: readonly Phrase[]): Phrase | undefined {
    const phrase = this.accept(...phrases);
    if (phrase) this.inertClauses.add(phrase);
    return phrase;
  }

  expect<Phrase extends string>(...phrases: readonly Phrase[]): Phrase {
    const phrase = this.accept(...phrases);
    if (phrase) return phrase;
    const shown = phrases.map((each) => (/^\w/.test(each) ? each : `"${each}"`));
    const { kind, text } = this.peek();
    const words = phrases.filter((each) => /^\w+$/.test(each));
    throw this.unexpected(
      listed(shown, 'or'),
      kind === 'word' ? didYouMean(text, words) : undefined,
    );
  }

  /** Refuses, by name, SQL that is real but outside the subset. */
  refuse(...phrases: readonly string[]): void {
    const phrase = this.sees(...phrases);
    if (phrase) throw notSupported(phrase, this.place);
  }

  unexpected(wanted: string, remedy?: string): SqlError {
    const { kind, text, place, offset } = this.peek();
    const shown = text.length > MAX_SHOWN_LENGTH ? `${text.slice(0, MAX_SHOWN_LENGTH)}…` : text;
    const found = kind === 'symbol' ? JSON.stringify(shown) : shown || 'the end of the statement';
    const [, habit] = FOREIGN_HABITS.find(([start]) => start.test(this.text.slice(offset))) ?? [];
    remedy ??= habit;
    return new SqlError('syntax', `expected ${wanted}, but found ${found}`, { place, remedy });
  }

  seesName(ahead = 0): boolean {
    const { kind, text } = this.peek(ahead);
    return kind === 'word' && !RESERVED.test(text);
  }

  name(wanted = 'a column name'): Name {
    const { text, place } = this.peek();
    if (!this.seesName() || !/^\w+$/.test(text)) {
      throw this.unexpected(wanted, RESERVED.test(text) ? `${text} is reserved.` : undefined);
    }
    if (text.length > MAX_NAME_LENGTH) {
      throw this.unexpected(`a name of up to ${MAX_NAME_LENGTH} characters`);
    }
    this.position++;
    return { text, place };
  }

  /** The words of `A.B.C`. It stops before a `.*`. */
  dottedWords(wanted: string): string[] {
    if (this.peek().kind !== 'word') throw this.unexpected(wanted);
    const words = [this.next().text];
    while (this.sees('.') && this.peek(1).kind === 'word') {
      this.position++;
      words.push(this.next().text);
    }
    return words;
  }

  fileName(wanted = 'a table name'): Name<FileName> {
    const { place } = this;
    if (this.sees('=')) throw notSupported('a DEFINE name', place, 'Write $VOLUME.SUBVOL.NAME.');
    if (this.sees('.')) throw this.unexpected(wanted, QUOTE_THE_DOLLAR);
    const written = this.dottedWords(wanted).join('.');
    const text = placing(place, 'syntax', () => parseFileName(written, this.source.subvolume));
    return { text, place };
  }

  /** The name of the parameter that comes next. One written `?` is known by its number, from 1. */
  parameter(): string {
    return this.next().text.slice(1) || String(++this.unnamedParameters);
  }

  string(): string {
    if (this.peek().kind !== 'string') throw this.unexpected('a quoted string');
    return unquote(this.next().text);
  }

  integer(wanted: string, min: number, max: number): number {
    const { text } = this.peek();
    if (!/^\d+$/.test(text) || Number(text) < min || Number(text) > max) {
      throw this.unexpected(`${wanted} from ${min} to ${max}`);
    }
    return Number(this.next().text);
  }

  /** One or more items, with commas between. */
  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    return items;
  }

  enclosed<T>(content: () => T): T {
    this.expect('(');
    const result = this.nested(content);
    this.expect(')');
    return result;
  }

  /** Every recursion of the grammar passes through here, so no text can exhaust the stack. */
  nested<T>(content: () => T): T {
    if (++this.depth > MAX_NESTING) {
      throw notSupported(`nesting more than ${MAX_NESTING} deep`, this.place, 'Simplify it.');
    }
    const result = content();
    this.depth--;
    return result;
  }

  /** The text from the token `first` through the last one taken, with no comment after that. */
  textSince(first: Token): string {
    const last = this.peek(-1);
    return this.text.slice(first.offset, last.offset + last.text.length);
  }

  /** What `parse` gives, provided that nothing follows it. */
  last<T>(parse: () => T): T {
    const parsed = parse();
    this.finish();
    return parsed;
  }

  finish(): void {
    this.accept(';');
    if (this.peek().kind !== 'end') throw this.unexpected('the end of the statement');
  }
}
