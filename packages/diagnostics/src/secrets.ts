// Passwords are found by the look of the text, so that even a line that fails to parse hides them.

const MASK = '********';
const LONGEST_PASSWORD = 4096;

/** Those that any text may hold: in a URL, or after an equals sign. */
const IN_ADDRESSES = [
  new RegExp(String.raw`"\w+://[^\s:/@"]*:([^"\n]{1,${LONGEST_PASSWORD}})@`, 'dg'),
  new RegExp(String.raw`://[^\s:/]{0,256}:(\S{1,${LONGEST_PASSWORD}})@`, 'dg'),
  // To NATS, a user with no password is a token.
  new RegExp(String.raw`\b(?:nats|tls)://(\S{1,${LONGEST_PASSWORD}})@`, 'dgi'),
  /[?&](?:ssl)?password=([^\s&"]+)/dgi,
];

/** Those of commands and parameters. These patterns would garble prose. */
const IN_STATEMENTS = [
  ...IN_ADDRESSES,
  // All the rest of the line: the command may be misspelt, or its password lack quotes.
  /^[ \t]*ENCRYPT[ \t,]+(?:PASSWORD\b[ \t,]*)?(?!PASSWORD\b)(\S(?:(?!\bENCRYPTKEY\b).)*(?<![\s,]))/dgim,
  // A comment may stand between the lines of a statement.
  /\bPASSWORD(?:[\s&,]|--.*\n)+(?!(?:&|--)(?:\s|$))(?:"((?:[^"\n]|"")*)|'((?:[^'\n]|'')*)|[“‘]([^”’\n]*)|([^\s,;=<>)][^\s,]*))/dgi,
  /(?:PASSWORD|PASSWD|PWD|SECRET)\w{0,40}\s*=\s*(?:"([^"\n]*)"|'([^'\n]*)'|([^\s)&]+))/dgi,
  /\bLOGON\s+[^\s,]+(?:[\s&,]|--.*\n)+(?!--\s|PASSWORD\b|ENCRYPTKEY\b|\d{1,3}\b)["']?([^\s,;"'&]+)/dgi,
];

/** A command, or lines of a parameter file, as a history, log or display may keep them. */
export function withoutSecrets(statement: string): string {
  return masked(statement, IN_STATEMENTS);
}

/** A message, with no password in any URL that it quotes. */
export function withoutUrlPasswords(message: string): string {
  return message.includes('://') ? masked(message, IN_ADDRESSES) : message;
}

export function passwordsIn(statement: string): string[] {
  return spansOf(statement, IN_STATEMENTS).map((span) => statement.slice(...span));
}

/** Masks these passwords wherever they stand, and in any letter case. */
export function maskerOf(passwords: Iterable<string>): (text: string) => string {
  const literals = [...passwords]
    .filter(Boolean)
    .sort((a, b) => b.length - a.length)
    .map((password) => password.slice(0, LONGEST_PASSWORD).replace(/\W/g, '\\$&'));
  if (literals.length === 0) return (text) => text;
  const pattern = new RegExp(`(?<!\\w)(?:${literals.join('|')})(?!\\w)`, 'gi');
  return (text) => text.replace(pattern, MASK);
}

function masked(text: string, patterns: readonly RegExp[]): string {
  let shown = '';
  let reached = 0;
  for (const [start, end] of spansOf(text, patterns)) {
    if (start >= reached) shown += text.slice(reached, start) + MASK;
    reached = Math.max(reached, end);
  }
  return shown + text.slice(reached);
}

function spansOf(text: string, patterns: readonly RegExp[]): [start: number, end: number][] {
  return patterns
    .flatMap((pattern) => [...text.matchAll(pattern)])
    .flatMap(({ indices }) => indices?.slice(1).filter((span) => span !== undefined) ?? [])
    .filter(([start, end]) => end > start)
    .sort(([a], [b]) => a - b);
}
