import { maskerOf, passwordsIn, withoutSecrets } from '@trailgate/diagnostics';

/** A macro's parameter or a variable, which only stands for a password. */
const STAND_IN = /^[#?]\w+$/;

/** The lines of a parameter file as the report shows them. */
export class Listing {
  /** Whether lines are being kept: LIST and NOLIST. */
  on = true;
  readonly #lines: string[] = [];
  readonly #passwords = new Set<string>();

  add(line: string): void {
    if (!this.on) return;
    // A password is as secret in a comment as in the statement that it once was.
    this.#lines.push((/\bLOGON\b|:\/\//i.test(line) ? withoutSecrets(line) : line).trimEnd());
  }

  /** Masks it wherever it appears: it may come from a continued line, a macro or a variable. */
  hide(password: string): void {
    this.#passwords.add(password);
  }

  /** Goes by the look of the text, so that even a statement that fails to parse gives nothing away. */
  hidePasswordsIn(statement: string): void {
    for (const password of passwordsIn(statement)) {
      if (!STAND_IN.test(password)) this.hide(password.replace(/;$/, ''));
    }
  }

  masker(): (text: string) => string {
    return maskerOf(this.#passwords);
  }

  get lines(): string[] {
    return this.#lines.map(this.masker());
  }
}
