// The smallest pieces of both languages: names, numbers and literals.
import { Fault, type Place } from '@trailgate/diagnostics';
import type { Column } from '../fields/columns.ts';
import { requireColumn } from '../fields/lookup.ts';
import type { Layout } from '../layout.ts';
import { Decimal } from '../values/decimal.ts';
import { escapeByte } from '../values/text.ts';
import type { Literal, Parsing, Reference } from './item.ts';
import type { Scope } from './scope.ts';

const NAME = /^(?=.*[A-Z])[A-Z0-9_][A-Z0-9_^#@$-]*$/;
const RADIX_PREFIXES = new Map([
  ['H', '0x'],
  ['B', '0b'],
  ['D', ''],
  ['', '0o'],
]);

const FIGURATIVES = new Map<string, Literal>(
  (
    [
      ['ZERO ZEROS ZEROES', { kind: 'zero' }],
      ['SPACE SPACES', { kind: 'fill', text: ' ' }],
      ['QUOTE QUOTES', { kind: 'fill', text: '"' }],
      ['LOW-VALUE LOW-VALUES', { kind: 'fill', text: escapeByte(0x00) }],
      ['HIGH-VALUE HIGH-VALUES', { kind: 'fill', text: escapeByte(0xff) }],
      ['SQLNULL NULL', { kind: 'null' }],
      ['CURRENT', { kind: 'current' }],
      ['SYSTEM', { kind: 'system' }],
    ] as const
  ).flatMap(([words, literal]) => words.split(' ').map((word) => [word, literal] as const)),
);

export function parseIdentifier({ tokens }: Parsing, wanted: string): string {
  const { kind, text } = tokens.peek();
  return kind === 'word' && NAME.test(text) ? tokens.next().text : tokens.refuse(wanted);
}

/** `ORDER.TOTAL`, or COBOL's `TOTAL OF ORDER`. */
export function parseReference({ tokens }: Parsing): Reference {
  const { place } = tokens.peek();
  const names: string[] = [];
  do names.unshift(tokens.expectKind('word', "a field's name").text);
  while (tokens.accept('OF', 'IN'));
  return { name: names.join('.'), place };
}

/** The column that a reference means. It may start with the name of the record itself. */
export function referredColumn(layout: Layout, { name }: Reference): Column {
  const prefix = `${layout.name}.`;
  const isField = layout.fields.some((field) => field.name === layout.name);
  return requireColumn(
    layout,
    name.startsWith(prefix) && !isField ? name.slice(prefix.length) : name,
  );
}

/** A whole number that is not negative, written out or as the name of a constant. */
export function parseCount({ tokens, scope }: Parsing, wanted: string): number {
  const count = tokens.peek().kind === 'word' ? countOf(tokens.peek().text, scope) : undefined;
  if (count === undefined) return tokens.refuse(wanted);
  tokens.next();
  return count;
}

export function countOf(word: string, scope: Scope): number | undefined {
  const text = numberOf(word) ?? scope.find('constant', word)?.value.text ?? '';
  return /^\d+$/.test(text) ? Number(text) : undefined;
}

export function parseLiteral(parsing: Parsing): Literal {
  const { tokens } = parsing;
  if (tokens.accept('ALL')) {
    const repeated = tokens.sees('ALL') ? tokens.refuse('a value') : parseLiteral(parsing);
    return repeated.kind === 'string' && repeated.text ? { ...repeated, kind: 'fill' } : repeated;
  }
  const { kind, text, place } = tokens.peek();
  if (kind === 'string') return { kind, text: tokens.next().text };
  const number = numberOf(text);
  const literal = number === undefined ? FIGURATIVES.get(text) : numberLiteral(number);
  if (!literal) return { kind: 'name', text: parseIdentifier(parsing, 'a value'), place };
  tokens.next();
  return literal;
}

/** A string or a number, written out or as the name of a constant. */
export function parseConstantValue(parsing: Parsing): { kind: 'number' | 'string'; text: string } {
  const { place } = parsing.tokens.peek();
  const literal = parseLiteral(parsing);
  switch (literal.kind) {
    case 'name':
      return parsing.scope.require('constant', literal.text, place).value;
    case 'number':
    case 'string':
      return { kind: literal.kind, text: literal.text };
    default:
      throw invalid('expected a string or a number', place);
  }
}

export function invalid(problem: string, place?: Place, remedy?: string): Fault {
  return new Fault('bad-declaration', problem, { place, remedy });
}

function numberLiteral(text: string): Literal {
  return { kind: 'number', text };
}

/** DDL also writes whole numbers as `%17` (octal), `%H0F` and `%B1111`. */
function numberOf(word: string): string | undefined {
  if (!/^%(?:H[0-9A-F]+|B[01]+|D\d+|[0-7]+)$/.test(word)) {
    return Decimal.tryParse(word) && word.replace(/^\+/, '');
  }
  const [, radix = '', digits = ''] = /^%([HBD]?)(.*)/.exec(word) ?? [];
  return BigInt(`${RADIX_PREFIXES.get(radix)}${digits}`).toString();
}
