import type { Statement } from './statement.ts';

/** The defines that a GLOBALS file declares, by `=NAME`: what a host's `define` looks up. */
export function definesIn(globals: readonly Statement<'globals'>[]): ReadonlyMap<string, string> {
  const defines = new Map<string, string>();
  for (const statement of globals) {
    if (statement.name !== 'ADD DEFINE') continue;
    const { define, options } = statement.definition;
    const target = options.FILE ?? options.SUBVOL ?? options.VOLUME;
    if (target) defines.set(define, target.value);
  }
  return defines;
}
