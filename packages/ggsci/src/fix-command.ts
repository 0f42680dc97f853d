// FC: the line editor of NonStop's command interpreters.
import type { Asker } from '@trailgate/runtime';

const SEPARATOR = '//';

/**
 * Has the operator correct a command, until a blank line accepts it. Gives nothing if it is dropped.
 * @param lead the prompt without its `>`
 */
export async function corrected(
  command: string,
  lead: string,
  asker: Asker,
  show: (line: string) => void,
): Promise<string | undefined> {
  for (let text = command; ;) {
    show(`${lead}> ${text}`);
    // As wide as the line above, so that each edit stands under what it changes.
    const edits = await asker.ask(`${lead}..`);
    if (edits === undefined || edits.trim() === SEPARATOR) return undefined;
    if (edits.trim() === '') return text;
    text = edited(text, edits);
  }
}

/**
 * `text` after the edits that are typed under it. D deletes the character above it, I inserts what
 * follows it, and R writes that over the text, as does anything else. `//` ends what I or R takes.
 */
export function edited(text: string, edits: string): string {
  const cells = Array.from(text.padEnd(edits.length));
  const typed = Array.from(edits);
  for (let column = 0; column < typed.length;) {
    const letter = typed[column]?.toUpperCase();
    if (letter === 'D') cells[column] = '';
    if (letter === 'D' || letter === ' ') {
      column++;
      continue;
    }
    const [taken = ''] = typed.slice(column).join('').split(SEPARATOR);
    const added = Array.from(taken).slice(letter === 'I' || letter === 'R' ? 1 : 0);
    if (letter === 'I') cells[column] = added.join('') + (cells[column] ?? '');
    else cells.splice(column, added.length, ...added);
    column += Array.from(taken).length + SEPARATOR.length;
  }
  return cells.join('').trimEnd();
}
