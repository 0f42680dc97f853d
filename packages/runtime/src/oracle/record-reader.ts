import { crc32 } from 'node:zlib';
import { advised, Fault, placed } from '@trailgate/diagnostics';
import type { FileName } from '@trailgate/layouts';
import {
  foldedName,
  Translation,
  type Block,
  type Change,
  type FileOperation,
  type LogPosition,
  type OracleFile,
  type OracleRecord,
} from '@trailgate/trail-format';

const RUN_BYTES = 256 * 1024;
const PASSING_OVER =
  'Logdump shows the record. To go on without it, leave its table out of the MAPs, or ALTER the group to the EXTSEQNO and EXTRBA of a later transaction.';

/** A record, with the name of its table. */
export interface Named {
  readonly record: OracleRecord;
  readonly name: string | undefined;
}

/** Ties a position to its file, and to the record that ends there. Nothing stands for the header. */
export function checkAfter({ header }: OracleFile, record: OracleRecord | undefined): number {
  // The header's own bytes will not do: GoldenGate fills some in when it closes the file.
  const ofFile = crc32(String(header.createdAtUs));
  return record ? crc32(record.bytes, ofFile) : ofFile;
}

/** Translates the records of one file, from a place that is known to be in it. */
export class RecordReader {
  private readonly translation: Translation;
  private beforeImage: Named | undefined;

  /** @param latest the last record of data before `start` */
  constructor(
    private readonly file: OracleFile,
    private readonly start: LogPosition,
    latest: Named | undefined,
    private readonly isWanted: (table: FileName) => boolean,
  ) {
    this.translation = new Translation(start);
    this.beforeImage = latest?.record.isBeforeImage ? latest : undefined;
  }

  /** Nothing if the file has no more. What comes before a fault is given first. */
  read({ withHeader }: { withHeader: boolean }): Block | undefined {
    const { file, translation, start } = this;
    if (withHeader) translation.includeHeader();
    const hasRead = (): boolean => withHeader || translation.end.rba > start.rba;
    try {
      while (!translation.isFull && translation.end.rba - start.rba < RUN_BYTES) {
        const record = file.recordAt(translation.end.rba);
        if (!record) break;
        translation.add(record, this.changeOf(record), checkAfter(file, record));
      }
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      if (!hasRead()) throw placed(advised(error, PASSING_OVER), file.describe(start.rba));
    }
    return hasRead() ? translation.finish() : undefined;
  }

  private changeOf(record: OracleRecord): Change | FileOperation | undefined {
    const { file, beforeImage } = this;
    if (!record.isData) return undefined;
    const name = file.nameOf(record);
    const earlier = record.isFirst ? undefined : beforeImage;
    this.beforeImage = record.isBeforeImage ? { record, name } : undefined;
    try {
      const change = file.changeOf(record, earlier);
      return record.isBeforeImage ? undefined : change;
    } catch (error) {
      const matters = this.matters(name) || (earlier && this.matters(earlier.name));
      if (matters || !(error instanceof Fault)) throw error;
      return undefined;
    }
  }

  private matters(name: string | undefined): boolean {
    const table = name === undefined ? undefined : foldedName(name);
    return table === undefined || this.isWanted(table);
  }
}
