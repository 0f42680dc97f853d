import { appendFileSync, readFileSync } from 'node:fs';
import { Fault } from '@trailgate/diagnostics';
import { counted } from '@trailgate/runtime';

const MOST_RECALLED = 1000;

interface Entry {
  readonly text: string;
  /** Counts from 1 in this session. A command of an earlier session has none. */
  readonly number?: number;
}

/** The commands that the operator has given. */
export class History {
  private readonly entries: Entry[];
  private given = 0;

  /** @param path the file that keeps them from session to session */
  constructor(private readonly path?: string) {
    this.entries = (path === undefined ? [] : savedIn(path)).map((text) => ({ text }));
  }

  get nextNumber(): number {
    return this.given + 1;
  }

  get newestFirst(): string[] {
    return this.entries.map(({ text }) => text).reverse();
  }

  add(text: string): void {
    this.entries.push({ text, number: ++this.given });
    try {
      if (this.path !== undefined) appendFileSync(this.path, `${text}\n`, { mode: 0o600 });
    } catch {
      // A home folder that cannot be written must not keep an operator from working.
    }
  }

  lines(count: number): string[] {
    const width = String(this.given).length + 1;
    return this.entries
      .slice(-count)
      .map(({ text, number }) => `${(number ? `${number}:` : '').padStart(width)} ${text}`);
  }

  /** @param wanted a number, a negative one to count back, or how the command starts */
  find(wanted = '-1'): string {
    const isNumber = /^-?\d+$/.test(wanted);
    const number = Number(wanted) + (wanted.startsWith('-') ? this.nextNumber : 0);
    const found = this.entries.findLast((entry) =>
      isNumber
        ? entry.number === number
        : entry.text.toUpperCase().startsWith(wanted.toUpperCase()),
    );
    if (found) return found.text;
    const problem = isNumber
      ? `there is no such command, as this session has had ${counted(this.given, 'command')}`
      : `no earlier command starts with ${wanted}`;
    throw new Fault('not-in-history', problem, { remedy: 'HISTORY lists them.' });
  }
}

function savedIn(path: string): string[] {
  try {
    return readFileSync(path, 'utf8').split('\n').filter(Boolean).slice(-MOST_RECALLED);
  } catch {
    return [];
  }
}
