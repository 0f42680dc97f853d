import type { Asker } from '@trailgate/runtime';

const KEYS = [
  '  Enter    the next page',
  '  b        the page before',
  '  l        the last page',
  '  NUMBER   from that line',
  '  /TEXT    from the next line that holds the text; / alone looks again',
  '  q        back to the prompt',
];

/** Shows a long text a page at a time. */
export async function page(
  lines: readonly string[],
  height: number,
  asker: Asker,
  show: (lines: readonly string[]) => void,
): Promise<void> {
  const lastTop = Math.max(0, lines.length - height);
  let top = 0;
  let sought = '';
  const moveTo = (line: number): void => {
    top = Math.min(Math.max(0, line), lines.length - 1);
    show(lines.slice(top, top + height));
  };
  const search = (text: string): void => {
    sought = text || sought;
    const found = lines.findIndex((line, at) => at > top && line.toLowerCase().includes(sought));
    if (found < 0) show([`No later line holds "${sought}".`]);
    else moveTo(found);
  };

  moveTo(0);
  while (lines.length > height) {
    const bottom = Math.min(top + height, lines.length);
    const answer = await asker.ask(`Lines ${top + 1}-${bottom} of ${lines.length} (h for help): `);
    const key = answer?.trim().toLowerCase() ?? 'q';
    if (key === 'q' || (key === '' && top >= lastTop)) return;
    if (key === '') moveTo(top + height);
    else if (key === 'b') moveTo(top - height);
    else if (key === 'l') moveTo(lastTop);
    else if (/^\d+$/.test(key)) moveTo(Number(key) - 1);
    else if (key.startsWith('/')) search(key.slice(1));
    else show(KEYS);
  }
}
