// @GETENV ("GGFILEHEADER", …): what a trail file says about itself and its writer.
import { Decimal } from '@trailgate/layouts';
import type { TrailFile } from '../context.ts';
import { julian } from '../dates/moment.ts';
import type { Value } from '../values/value.ts';

type HeaderFact = (file: TrailFile, seqno: number) => Value;

/** GoldenGate gives NULL for what a source does not provide, and for a file that is still written. */
const UNRECORDED = `URIHISTORY FILESIZE FIRSTRECCSN LASTRECCSN FIRSTRECIOTIME LASTRECIOTIME
  GGBUGFIXLEVEL GGBUILDNUMBER DBINSTANCE DBCHARSET DBMAJORVERSION DBMINORVERSION DBVERSIONSTRING
  DBCLIENTCHARSET DBCLIENTVERSIONSTRING RECOVERYMODE LASTCOMPLETECSN LASTCOMPLETEXIDS LASTCSN LASTXID
  LASTCSNTS`.split(/\s+/);

function partOfRelease(index: number): HeaderFact {
  return ({ writer }) => Decimal.tryParse(writer?.release.split(/[.-]/)[index] ?? '') ?? null;
}

export const HEADER_FACTS: Readonly<Record<string, HeaderFact>> = {
  ...Object.fromEntries(UNRECORDED.map((name) => [name, () => null])),
  COMPATIBILITY: ({ version }) => Decimal.of(version),
  CHARSET: () => 'UTF-8',
  CREATETIMESTAMP: ({ createdAtUs }) => julian(createdAtUs),
  URI: ({ node, group }) => (group === undefined ? null : `${node}:${group}`),
  FILENAME: ({ name }) => name,
  FILEISTRAIL: () => 'TRUE',
  FILESEQNO: (_, seqno) => Decimal.of(seqno),
  GROUPNAME: ({ group }) => group ?? null,
  DATASOURCE: ({ writer }) => writer?.dataSource ?? null,
  GGMAJORVERSION: partOfRelease(0),
  GGMINORVERSION: partOfRelease(1),
  GGMAINTENANCELEVEL: partOfRelease(2),
  GGVERSIONSTRING: ({ writer }) => writer?.release ?? null,
  HOSTNAME: ({ writer }) => writer?.host.name ?? null,
  OSTYPE: ({ writer }) => writer?.host.system ?? null,
  OSRELEASE: ({ writer }) => writer?.host.release ?? null,
  OSVERSION: ({ writer }) => writer?.host.version ?? null,
  HARDWARETYPE: ({ writer }) => writer?.host.machine ?? null,
  DBTYPE: ({ writer }) => writer?.database ?? null,
  DBNAME: ({ node }) => node,
};
