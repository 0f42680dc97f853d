// A change's tokens are a run of names, each followed by its value. Both are a big-endian 16-bit
// length and then that many bytes. A length of -1 is NULL, and a missing value is left out.
import { bytesToText } from '@trailgate/layouts';
import type { Expression } from '@trailgate/params';
import type { Edit } from '@trailgate/trail-format';
import { operand } from './expressions/operands.ts';
import type { Evaluator, Scope } from './expressions/scope.ts';
import { badMap, mappingFault } from './faults.ts';
import type { Row } from './row.ts';
import { asBytes, BadValue } from './values/value.ts';

const MAX_TOKEN_BYTES = 2000;
const LENGTH_BYTES = 2;
const NULL_LENGTH = -1;

export type TokenWriter = (row: Row) => Buffer[];

export function tokenWriter(name: string, expression: Expression, scope: Scope): TokenWriter {
  if (name.length > MAX_TOKEN_BYTES) throw badMap(`a token's name is over ${MAX_TOKEN_BYTES} long`);
  const label = Buffer.concat(sized(Buffer.from(name)));
  const evaluate = operand(scope, expression, asBytes);
  return (row) => {
    const value = evaluate(row);
    if (value === undefined) return [];
    if (value instanceof BadValue) throw mappingFault(value.problem, `token ${name}`, value.remedy);
    if (value && value.length > MAX_TOKEN_BYTES) {
      const problem = `it is ${value.length} bytes long, and a token holds ${MAX_TOKEN_BYTES}`;
      throw mappingFault(
        problem,
        `token ${name}`,
        'Cut it with @STREXT, or share it among tokens.',
      );
    }
    return [label, ...sized(value)];
  };
}

/** New tokens go before those that the change has already, and so hide any of the same name. */
export function withTokens(edit: Edit, writers: readonly TokenWriter[], row: Row): Edit {
  const written = writers.flatMap((write) => write(row));
  return { ...edit, tokens: Buffer.concat(edit.tokens ? [...written, edit.tokens] : written) };
}

export function tokenReader(name: string): Evaluator {
  const wanted = Buffer.from(name);
  return ({ change }) => tokenValue(change.tokens, wanted);
}

export function tokenValue(
  tokens: Edit['tokens'],
  name: Buffer,
): string | BadValue | null | undefined {
  for (let at = 0; tokens && at < tokens.length;) {
    const valueAt = skip(tokens, at);
    const end = skip(tokens, valueAt);
    if (end > tokens.length) return new BadValue('the tokens of the record are malformed');
    if (name.compare(tokens, at + LENGTH_BYTES, valueAt) === 0) {
      if (tokens.readInt16BE(valueAt) === NULL_LENGTH) return null;
      return bytesToText(tokens.subarray(valueAt + LENGTH_BYTES, end));
    }
    at = end;
  }
  return undefined;
}

/** The user tokens of a change, by name. */
export function tokensOf(tokens: Buffer): [name: string, value: string | null][] {
  return tokenNames(tokens).map((name) => {
    const value = tokenValue(tokens, name);
    return [bytesToText(name), typeof value === 'string' ? value : null];
  });
}

/** Each once. */
function tokenNames(tokens: Buffer): Buffer[] {
  const names: Buffer[] = [];
  for (let at = 0; skip(tokens, at) <= tokens.length; at = skip(tokens, skip(tokens, at))) {
    const name = tokens.subarray(at + LENGTH_BYTES, skip(tokens, at));
    if (!names.some((other) => other.equals(name))) names.push(name);
  }
  return names;
}

function sized(bytes: Buffer | null): Buffer[] {
  const length = Buffer.allocUnsafe(LENGTH_BYTES);
  length.writeInt16BE(bytes?.length ?? NULL_LENGTH);
  return bytes ? [length, bytes] : [length];
}

/** Where the name or value that starts at `at` ends. */
function skip(tokens: Buffer, at: number): number {
  if (at + LENGTH_BYTES > tokens.length) return Infinity;
  return at + LENGTH_BYTES + Math.max(0, tokens.readInt16BE(at));
}
