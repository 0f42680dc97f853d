import type { Place } from '@trailgate/diagnostics';
import { SqlError } from '../sql-error.ts';

export interface StatementText {
  readonly text: string;
  readonly origin: Place;
}

const MAX_STATEMENT_CHARACTERS = 1_000_000;

/** What a lost user types first, and so needs no `;`. */
const BARE_COMMAND = /^\s*(EXIT|HELP( +\w+)?)\s*$/i;

/** Gathers lines into statements, each ended by a `;` that is in no string and no comment. */
export class StatementSplitter {
  private text = '';
  private origin: Place | undefined;
  private quote: string | undefined;

  /** The statement that has begun but not ended, if there is one. */
  get unfinished(): StatementText | undefined {
    return this.origin && { text: this.text, origin: this.origin };
  }

  /** The statements that this line ends. */
  add(line: string, place: Place): StatementText[] {
    if (!this.origin && BARE_COMMAND.test(line)) line += ';';
    const statements: StatementText[] = [];
    let start = 0;
    for (let at = 0; at < line.length; at++) {
      const character = line.charAt(at);
      if (this.quote) {
        if (character === this.quote) this.quote = undefined;
      } else if (line.startsWith('--', at)) {
        break;
      } else if (character === ';') {
        this.extend(line.slice(start, at));
        if (this.origin) statements.push({ text: this.text, origin: this.origin });
        this.clear();
      } else if (character.trim() !== '') {
        if (!this.origin) [this.origin, start] = [{ ...place, column: at + 1 }, at];
        if (character === "'" || character === '"') this.quote = character;
      }
    }
    this.extend(`${line.slice(start)}\n`);
    return statements;
  }

  clear(): void {
    [this.text, this.origin, this.quote] = ['', undefined, undefined];
  }

  private extend(more: string): void {
    if (!this.origin) return;
    this.text += more;
    if (this.text.length <= MAX_STATEMENT_CHARACTERS) return;
    const limit = MAX_STATEMENT_CHARACTERS.toLocaleString('en-US');
    throw new SqlError('syntax', `this statement is over the limit of ${limit} characters`, {
      place: this.origin,
      remedy: 'Look for a missing semicolon or quote.',
    });
  }
}
