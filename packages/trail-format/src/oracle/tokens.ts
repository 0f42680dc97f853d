// All that GoldenGate writes on Windows and UNIX is nested tokens. docs/oracle-trails.md has the bytes.
import { Fault } from '@trailgate/diagnostics';
import { JULIAN_1970_US } from '@trailgate/layouts';

export const TOKEN_HEAD_BYTES = 4;
/** In a token's info byte: the writer has left room for a value, and has none yet. */
const UNSET = 0xff;
/** In a token's info byte: its length takes four bytes. */
const WIDE = 0x40;
const YEAR_2200_US = 7_258_118_400_000_000n;

/** The bodies of a run of tokens, by id. */
export type Tokens = ReadonlyMap<number, Buffer>;

/** Throws unless the tokens fill `bytes` exactly. Those that have no value are left out. */
export function tokensIn(bytes: Buffer, what: string): Tokens {
  const tokens = new Map<number, Buffer>();
  for (let at = 0; at < bytes.length;) {
    const [id = 0, info] = [bytes[at], bytes[at + 1]];
    const lengthBytes = info === WIDE ? 4 : 2;
    const start = at + 2 + lengthBytes;
    const end = start <= bytes.length ? start + bytes.readUIntBE(at + 2, lengthBytes) : Infinity;
    if (end > bytes.length) throw notUnderstood(`a token runs past the end of ${what}`);
    if (tokens.has(id)) throw notUnderstood(`${what} has token ${tokenName(id)} twice`);
    if (info !== UNSET) tokens.set(id, bytes.subarray(start, end));
    at = end;
  }
  return tokens;
}

export function tokenName(id: number): string {
  return `0x${id.toString(16).padStart(2, '0')}`;
}

/** In Unix microseconds, unless it is no time at which a trail could have been written. */
export function unixUsOf(julianUs: bigint): number | undefined {
  const unixUs = julianUs - JULIAN_1970_US;
  return unixUs >= 0n && unixUs < YEAR_2200_US ? Number(unixUs) : undefined;
}

export function notUnderstood(problem: string, remedy?: string): Fault {
  return new Fault('not-understood', problem, { remedy });
}
