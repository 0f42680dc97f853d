/** A name, or a name within its schema, as SQL reads it back letter for letter. */
export function quoteName(...parts: readonly string[]): string {
  return parts.map((part) => `"${part.replaceAll('"', '""')}"`).join('.');
}

/** For the few commands that take no bound values. It holds in replication commands too. */
export function quoteText(text: string): string {
  // A backslash is itself: every connection turns standard_conforming_strings on.
  return `'${text.replaceAll("'", "''")}'`;
}
