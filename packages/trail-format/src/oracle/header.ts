// The record that starts each file, in the terms of @GETENV ("GGFILEHEADER", …).
import { bytesToText } from '@trailgate/layouts';
import { notUnderstood, tokenName, tokensIn, unixUsOf } from './tokens.ts';

const SIGNATURE = Buffer.from('GG\r\nTL\n\r');
const SIGNATURE_AT = 12;
/** How much of a file `startsOracleTrail` needs. */
export const ORACLE_SIGNATURE_END = SIGNATURE_AT + SIGNATURE.length;
const FIRST_ID = 0x30;

export type HeaderFacts = Readonly<Record<string, string | bigint>>;

export interface OracleHeader {
  readonly sizeBytes: number;
  readonly seqno: number;
  readonly createdAtUs: number;
  /** How long the file is, once its writer has finished it and said so. */
  readonly fileBytes: number | undefined;
  /** GoldenGate's number for the character set of the database. */
  readonly charset: number | undefined;
  readonly facts: HeaderFacts;
  /** The tokens that have no name here, in hex. */
  readonly others: Readonly<Record<string, string>>;
}

/** Gives nothing for a body of another shape. */
type Reader = (body: Buffer) => string | bigint | undefined;

const number: Reader = (body) =>
  body.length > 0 && body.length <= 8 ? BigInt(`0x${body.toString('hex')}`) : undefined;

const text: Reader = (body) =>
  body.length >= 2 && body.readUInt16BE() === body.length - 2
    ? bytesToText(body.subarray(2))
    : undefined;

/** A byte of length, and the text in a room of fixed size. */
const csn: Reader = (body) => {
  const end = 1 + (body[0] ?? 0);
  return end > 1 && end <= body.length ? bytesToText(body.subarray(1, end)) : undefined;
};

const flag: Reader = (body) => (body.some((byte) => byte !== 0) ? 'TRUE' : 'FALSE');

/** Tokens of text, as a list. */
const texts: Reader = (body) => {
  const items: (string | bigint | undefined)[] = [];
  for (let at = 0, end; at < body.length; at = end) {
    end = at + 4 <= body.length ? at + 4 + body.readUInt16BE(at + 2) : Infinity;
    items.push(end <= body.length ? text(body.subarray(at + 4, end)) : undefined);
  }
  return items.includes(undefined) ? undefined : items.join(' ');
};

/** Only the codes that a real file has shown are given a name. */
const named =
  (code: bigint, name: string): Reader =>
  (body) =>
    number(body) === code ? name : number(body);

/** Each group's tokens, in the order of their ids. */
const GROUPS: readonly Readonly<Record<string, Reader>>[] = [
  {
    SIGNATURE: (body) => body.toString('latin1'),
    COMPATIBILITY: number,
    CHARSET: number,
    CREATETIMESTAMP: number,
    URI: text,
    URIHISTORY: texts,
    FILENAME: text,
    FILEISTRAIL: flag,
    FILESEQNO: number,
    FILESIZE: number,
    FIRSTRECCSN: csn,
    LASTRECCSN: csn,
    FIRSTRECIOTIME: number,
    LASTRECIOTIME: number,
  },
  { OSTYPE: text, HOSTNAME: text, OSRELEASE: text, OSVERSION: text, HARDWARETYPE: text },
  {
    DBTYPE: named(7n, 'ORACLE'),
    DBNAME: text,
    DBINSTANCE: text,
    DBCHARSET: number,
    DBMAJORVERSION: number,
    DBMINORVERSION: number,
    DBVERSIONSTRING: text,
    DBCLIENTCHARSET: number,
    DBCLIENTVERSIONSTRING: text,
  },
  {
    GROUPNAME: text,
    DATASOURCE: named(3n, 'DS_TRAN_LOGS'),
    GGMAJORVERSION: number,
    GGMINORVERSION: number,
    GGMAINTENANCELEVEL: number,
    GGBUGFIXLEVEL: number,
    GGBUILDNUMBER: number,
    GGVERSIONSTRING: text,
  },
  { RECOVERYMODE: number },
];

export function startsOracleTrail(head: Buffer): boolean {
  return SIGNATURE.equals(head.subarray(SIGNATURE_AT, ORACLE_SIGNATURE_END));
}

/** @param body what the record holds between its first token and its last */
export function readHeader(body: Buffer, sizeBytes: number): OracleHeader {
  const facts: Record<string, string | bigint> = {};
  const others: Record<string, string> = {};
  for (const [group, tokens] of tokensIn(body, 'the file header')) {
    const readers = Object.entries(GROUPS[group - FIRST_ID] ?? {});
    for (const [id, value] of tokensIn(tokens, `group ${tokenName(group)} of the file header`)) {
      const [name, read] = readers[id - FIRST_ID] ?? [];
      const fact = read?.(value);
      if (name && fact !== undefined) facts[name] = fact;
      else others[`${tokenName(group)} ${tokenName(id)}`] = value.toString('hex').toUpperCase();
    }
  }
  const numberOf = (name: string): number | undefined =>
    typeof facts[name] === 'bigint' ? Number(facts[name]) : undefined;
  const created = facts.CREATETIMESTAMP;
  const createdAtUs = typeof created === 'bigint' ? unixUsOf(created) : undefined;
  if (createdAtUs === undefined) throw notUnderstood('the file header has no time of creation');
  return {
    sizeBytes,
    seqno: numberOf('FILESEQNO') ?? 0,
    createdAtUs,
    fileBytes: numberOf('FILESIZE') || undefined,
    charset: numberOf('DBCHARSET'),
    facts,
    others,
  };
}
