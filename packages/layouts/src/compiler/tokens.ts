import { didYouMean, Fault, listed, type Place } from '@trailgate/diagnostics';

export interface Token {
  readonly kind: 'word' | 'string' | 'picture' | 'period' | 'end';
  /** A word in upper case, or a string without its quotes. */
  readonly text: string;
  readonly place: Place;
  /** Commas only separate, except that `BINARY 64,2` needs its own. */
  readonly afterComma?: boolean;
}

const END_OF_SOURCE = 'the end of the file';

export class TokenStream {
  private at = 0;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly end: Place,
  ) {}

  peek(ahead = 0): Token {
    return this.tokens[this.at + ahead] ?? { kind: 'end', text: '', place: this.end };
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== 'end') this.at++;
    return token;
  }

  sees(...words: readonly string[]): boolean {
    const { kind, text } = this.peek();
    return kind === 'word' && words.includes(text);
  }

  seesInteger(): boolean {
    const { kind, text } = this.peek();
    return kind === 'word' && /^\d+$/.test(text);
  }

  get atEnd(): boolean {
    return this.peek().kind === 'end';
  }

  get atPeriod(): boolean {
    return this.peek().kind === 'period';
  }

  /** Takes the next token if it is one of `words`. */
  accept<Word extends string>(...words: readonly Word[]): Word | undefined {
    const found = words.find((word) => this.sees(word));
    if (found !== undefined) this.at++;
    return found;
  }

  acceptPeriod(): boolean {
    return this.atPeriod && this.next().kind === 'period';
  }

  expect<Word extends string>(...words: readonly Word[]): Word {
    return this.accept(...words) ?? this.refuse(listed(words, 'or'), words);
  }

  expectKind(kind: Token['kind'], wanted: string): Token {
    return this.peek().kind === kind ? this.next() : this.refuse(wanted);
  }

  /** Throws a Fault at the next token, which is not the `wanted` thing. */
  refuse(wanted: string, candidates: Iterable<string> = []): never {
    const { kind, text, place } = this.peek();
    const found = kind === 'end' ? END_OF_SOURCE : kind === 'word' ? text : JSON.stringify(text);
    const remedy = kind === 'word' ? didYouMean(text, candidates) : undefined;
    throw new Fault('syntax', `expected ${wanted}, but found ${found}`, { place, remedy });
  }

  /** Moves past the next full stop, so that one mistake is reported once. */
  skipSentence(): void {
    while (!this.atEnd && this.next().kind !== 'period');
  }
}

export function notSupported(what: string, place: Place, remedy?: string): Fault {
  return new Fault('not-supported', `${what} is not supported`, { place, remedy });
}
