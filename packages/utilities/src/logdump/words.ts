import { didYouMean, Fault } from '@trailgate/diagnostics';
import { parseTimestamp } from '@trailgate/params';
import { timestampUs } from '@trailgate/runtime';

const WORD = /"[^"]*"|'[^']*'|<>|[<>!=]=|[<>=;!]|[^\s,;<>=!]+|\S/g;
const CLOCK = /^\d{1,2}:\d\d/;

/** The words of a command, taken one by one. Commas only part them. */
export class Words {
  private readonly words: string[];

  constructor(text: string) {
    this.words = (text.match(WORD) ?? []).filter((word) => word !== ',');
  }

  get isEmpty(): boolean {
    return this.words.length === 0;
  }

  get hasNumber(): boolean {
    return /^\d/.test(this.words[0] ?? '');
  }

  accept<const Keyword extends string>(...keywords: readonly Keyword[]): Keyword | undefined {
    const found = keywords.find(
      (keyword) => keyword.toUpperCase() === this.words[0]?.toUpperCase(),
    );
    if (found !== undefined) this.words.shift();
    return found;
  }

  keyword<const Keyword extends string>(...keywords: readonly Keyword[]): Keyword {
    const found = this.accept(...keywords);
    if (found !== undefined) return found;
    const known = keywords.map((keyword) => keyword.toUpperCase());
    throw this.expected(`one of ${known.join(', ')}`, didYouMean(this.words[0] ?? '', known));
  }

  /** A word as it was typed, without its quotes. */
  text(what: string): string {
    return this.read(what, (word) => word);
  }

  /** In decimal, or after 0x in hex. */
  number(what: string, least = 0): number {
    return this.read(least > 0 ? `${what}, ${least} or more` : what, (word) => {
      const value = /^(\d+|0x[\da-f]+)$/i.test(word) ? Number(word) : NaN;
      return Number.isSafeInteger(value) && value >= least ? value : undefined;
    });
  }

  /** In the host's time zone. */
  timeUs(): number {
    if (CLOCK.test(this.words[1] ?? '')) this.words.unshift(this.words.splice(0, 2).join(' '));
    return this.read('a time such as 2026-03-01 14:05:09', (word) => {
      const timestamp = parseTimestamp(word.replaceAll('/', '-'));
      return timestamp === undefined ? undefined : timestampUs(timestamp);
    });
  }

  read<T>(what: string, parse: (word: string) => T | undefined): T {
    const [word] = this.words;
    const value = word === undefined ? undefined : parse(word.replace(/^(["'])(.*)\1$/s, '$2'));
    if (value === undefined) throw this.expected(what);
    this.words.shift();
    return value;
  }

  /** Call it before a command acts. */
  end(): void {
    if (!this.isEmpty) throw this.expected('the end of the command');
  }

  private expected(what: string, remedy?: string): Fault {
    const found = this.words[0] === undefined ? '' : `, not ${this.words[0]}`;
    return new Fault('syntax', `expected ${what}${found}`, { remedy });
  }
}
