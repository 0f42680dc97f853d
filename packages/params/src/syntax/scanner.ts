import { didYouMean, Fault, listed, type Place } from '@trailgate/diagnostics';
import { endOfString, outline, QUOTE, stringValue } from '../text/lexical.ts';
import type { Passage } from '../text/passage.ts';
import { remarkOn, type Status } from './status.ts';

/** What a statement or command is read against. */
export interface Context {
  /** The parameter or command being read, as messages name it. */
  readonly subject: string;
  /** Hears of each part that is inert or not supported, and of each fault that reading goes past. */
  readonly remark: (remark: Fault) => void;
  /** What `=NAME` stands for. Absent where there is no node to ask. */
  readonly define?: (name: string) => string | undefined;
  /** SOURCEDB or TARGETDB stands above, so a name on that side is a table's. */
  readonly hasDatabase?: boolean;
  /** What `?NAME` stands for. */
  readonly variable?: (name: string) => string | undefined;
}

export const KEYWORD = /[A-Z][\w-]*(?![\w.*?-])|!/iy;
/** A value that needs no quotes. */
export const WORD = /[^\s,;()&!"“”'‘’]+/y;
const SPACE = /[\s&]*/y;
const SPACE_AND_COMMAS = /[\s&,]*/y;
const LONGEST_EXCERPT = 40;

/**
 * A cursor over one statement. There is no separate list of tokens, because what counts as one
 * depends on what is expected: `$A.B.*` is a name, `7820-7830` two ports and `A*B` a product.
 * Every pattern passed in must be sticky.
 */
export class Scanner {
  #offset = 0;
  #outline: string | undefined;

  constructor(
    private readonly passage: Passage,
    readonly context: Context,
  ) {
    this.take(SPACE);
  }

  get place(): Place {
    return this.passage.placeAt(this.#offset);
  }

  get done(): boolean {
    return this.#offset >= this.passage.text.length;
  }

  /** Whether the statement, or the parenthesis that we are in, holds nothing more. */
  get closing(): boolean {
    return this.done || this.passage.text[this.#offset] === ')';
  }

  peek(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#offset;
    return pattern.exec(this.passage.text)?.[0];
  }

  take(pattern: RegExp): string | undefined {
    const text = this.peek(pattern);
    if (text !== undefined) this.#advance(text.length);
    return text;
  }

  skipCommas(): void {
    this.take(SPACE_AND_COMMAS);
  }

  accept(symbol: string): boolean {
    const present = this.passage.text.startsWith(symbol, this.#offset);
    if (present) this.#advance(symbol.length);
    return present;
  }

  expect(symbol: string): void {
    if (!this.accept(symbol)) throw this.expected(`"${symbol}"`);
  }

  expectEnd(): void {
    this.skipCommas();
    if (!this.done) throw this.expected(`the end of ${this.context.subject}`);
  }

  acceptKeyword<const K extends string>(keywords: readonly K[]): K | undefined {
    const next = this.peek(KEYWORD)?.toUpperCase();
    const keyword = keywords.find((candidate) => candidate === next);
    if (keyword !== undefined) this.#advance(keyword.length);
    return keyword;
  }

  expectKeyword<K extends string>(keywords: readonly K[]): K {
    const keyword = this.acceptKeyword(keywords);
    if (keyword === undefined) throw this.expected(listed(keywords, 'or'), keywords);
    return keyword;
  }

  /** Strings that stand next to each other are one string. */
  acceptString(): string | undefined {
    let value: string | undefined;
    while (this.peek(QUOTE)) {
      const end = endOfString(this.passage.text, this.#offset);
      if (end === undefined) {
        throw this.fault('this string is never closed', 'End it with a quote, or the line with &.');
      }
      value = (value ?? '') + stringValue(this.passage.text.slice(this.#offset, end));
      this.#advance(end - this.#offset);
    }
    return value;
  }

  /**
   * Runs `read`. After a fault it moves on to the next of `keywords` that follows a comma at the
   * level where `read` began, so that one bad option does not hide the next. With no such keyword
   * in sight, it throws.
   */
  attempt(read: () => void, keywords: readonly string[]): Fault | undefined {
    const start = this.#offset;
    try {
      read();
      return undefined;
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      this.#outline ??= outline(this.passage.text);
      for (let at = start, depth = 0; at < this.#outline.length && depth >= 0; at++) {
        if (this.#outline[at] === '(') depth++;
        if (this.#outline[at] === ')') depth--;
        if (this.#outline[at] !== ',' || depth > 0) continue;
        this.#offset = at;
        this.#advance(1);
        if (keywords.includes(this.peek(KEYWORD)?.toUpperCase() ?? '')) return error;
      }
      throw error;
    }
  }

  remark(status: Status, subject: string, place: Place): void {
    const remark = remarkOn(status, subject, place);
    if (remark) this.context.remark(remark);
  }

  expected(what: string, known: Iterable<string> = []): Fault {
    if (this.done) return this.fault(`expected ${what}, but ${this.context.subject} ends here`);
    const found = (this.peek(WORD) ?? this.peek(/./suy) ?? '').slice(0, LONGEST_EXCERPT);
    return this.fault(`expected ${what}, but found ${found}`, didYouMean(found, known));
  }

  fault(problem: string, remedy?: string, place = this.place): Fault {
    return new Fault('bad-syntax', problem, { place, remedy });
  }

  #advance(length: number): void {
    this.#offset += length;
    this.#offset += this.peek(SPACE)?.length ?? 0;
  }
}
