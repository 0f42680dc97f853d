// Setting text out for people.

const PROGRESS_INTERVAL_MS = 200;

/** A line on the terminal that shows how long work is going. Elsewhere it shows nothing. */
export class ProgressLine {
  private shownAtMs = performance.now();
  private isShown = false;

  show(describe: () => string): void {
    if (!process.stderr.isTTY || performance.now() - this.shownAtMs < PROGRESS_INTERVAL_MS) return;
    process.stderr.write(`\r${describe()}\x1b[K`);
    this.shownAtMs = performance.now();
    this.isShown = true;
  }

  clear(): void {
    if (this.isShown) process.stderr.write('\r\x1b[K');
    this.isShown = false;
  }
}

/** Sets rows out in columns. A column that holds a number is aligned to the right. */
export function formatTable(rows: readonly (readonly (string | number)[])[]): string[] {
  const widths: number[] = [];
  const numeric = new Set<number>();
  for (const row of rows) {
    row.forEach((cell, column) => {
      widths[column] = Math.max(widths[column] ?? 0, String(cell).length);
      if (typeof cell === 'number') numeric.add(column);
    });
  }
  const pad = (cell: string | number, column: number): string =>
    String(cell)[numeric.has(column) ? 'padStart' : 'padEnd'](widths[column] ?? 0);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}
