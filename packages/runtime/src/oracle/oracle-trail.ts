import { Fault } from '@trailgate/diagnostics';
import type { FileName } from '@trailgate/layouts';
import {
  LOG_START,
  OracleFile,
  type Block,
  type LogAddress,
  type LogPosition,
  type OracleHeader,
  type OracleTables,
} from '@trailgate/trail-format';
import { EVENT } from '../daemon/events.ts';
import { sizeAt } from '../output-files/file-series.ts';
import { HostFile } from './host-file.ts';
import { checkAfter, RecordReader, type Named } from './record-reader.ts';
import type { TrailFolder } from './trail-folder.ts';

const FILES_KEPT = 4;

export interface OracleReading {
  readonly tables: OracleTables;
  /** A record that is not understood stops the reader only if its table is wanted. */
  readonly isWanted: (table: FileName) => boolean;
  /** No more is to come, so a file that ends inside a record has been cut short. */
  readonly isComplete: boolean;
}

interface OpenFile {
  readonly host: HostFile;
  readonly file: OracleFile;
  /** As it is now: the one in `file` may be from before the file was closed. */
  readonly header: OracleHeader;
}

/** A trail that GoldenGate wrote, or is writing, as blocks. Each look at it starts from the disk. */
export class OracleTrail {
  private readonly opened = new Map<number, OpenFile>();
  private paths = new Map<number, string>();
  /** Where the reader left the file before the one that it is in. */
  private left: LogAddress | undefined;

  constructor(
    private readonly folder: TrailFolder,
    private readonly reading: OracleReading,
  ) {}

  end(): LogPosition {
    this.paths = this.folder.files();
    for (const seqno of [...this.paths.keys()].sort((a, b) => b - a)) {
      const open = this.open(seqno);
      if (open) return { seqno, rba: open.file.endOfRecords(open.host.sizeBytes) };
    }
    return LOG_START;
  }

  read(from: LogPosition): Block[] {
    // Listed before anything is read, so a file that has a successor is seen in full.
    this.paths = this.folder.files();
    this.requireLeftAlone();
    const [only = 0] = this.paths.keys();
    const isUnnumbered = from.check === undefined && from.seqno < only;
    const at = isUnnumbered && this.folder.isOneFile ? { ...from, seqno: only } : from;
    const open = this.open(at.seqno);
    const hasLater = [...this.paths.keys()].some((seqno) => seqno > at.seqno);
    if (!open) {
      if (at.rba === 0 && !hasLater && !this.reading.isComplete) return [];
      throw this.missing(at);
    }
    const block = this.blockAt(open.file, at);
    if (block) return [block];
    if (hasLater || this.reading.isComplete) this.requireEnd(open, at);
    if (!hasLater) return [];
    const blocks = this.read({ seqno: at.seqno + 1, rba: 0 });
    if (blocks.length > 0) this.left = at;
    return blocks;
  }

  private blockAt(file: OracleFile, at: LogPosition): Block | undefined {
    const { seqno } = at;
    const rba = at.rba === 0 ? file.header.sizeBytes : at.rba;
    const last = file.recordBefore(rba);
    const check = checkAfter(file, last);
    const isBetweenRecords = last !== undefined || rba === file.header.sizeBytes;
    // A user may name the first sound record after damage.
    const isTyped = at.check === undefined;
    const fits = isTyped
      ? isBetweenRecords || file.nextSoundAfter(rba - 1) === rba
      : isBetweenRecords && check === at.check;
    if (!fits) throw this.misplaced(at);
    const latest = this.latestData(file, { seqno, rba });
    const reader = new RecordReader(file, { seqno, rba, check }, latest, this.reading.isWanted);
    return reader.read({ withHeader: at.rba === 0 });
  }

  /** The two halves of an update may lie in two files. */
  private latestData(file: OracleFile, { seqno, rba }: LogAddress): Named | undefined {
    let start = rba;
    for (let record; (record = file.recordBefore(start)); start = record.rba) {
      // Only a before image is of use, and to find a table's name can take a pass over the file.
      if (record.isData)
        return record.isBeforeImage ? { record, name: file.nameOf(record) } : undefined;
    }
    const earlier = start === file.header.sizeBytes ? this.open(seqno - 1) : undefined;
    return (
      earlier && this.latestData(earlier.file, { seqno: seqno - 1, rba: earlier.host.sizeBytes })
    );
  }

  private open(seqno: number): OpenFile | undefined {
    const path = this.paths.get(seqno);
    if (path === undefined) return undefined;
    const known = this.opened.get(seqno);
    const host = known?.host.path === path ? known.host : new HostFile(path);
    host.refresh();
    const header = OracleFile.headerOf(host);
    if (!header) return undefined;
    if (header.seqno !== seqno) {
      const problem = `its header says that it is file ${header.seqno} of its trail`;
      throw this.gap(
        { seqno, rba: 0 },
        problem,
        'Give each file the name that it was written under.',
      );
    }
    const isSame = host === known?.host && header.createdAtUs === known.header.createdAtUs;
    const file = isSame ? known.file : new OracleFile(host, header, this.reading.tables);
    this.opened.delete(seqno);
    this.opened.set(seqno, { host, file, header });
    for (const stale of [...this.opened.keys()].slice(0, -FILES_KEPT)) this.opened.delete(stale);
    return { host, file, header };
  }

  private requireEnd({ host, header }: OpenFile, at: LogAddress): void {
    const remedy = 'Copy the whole file again, in binary, and start the group.';
    if (host.sizeBytes > at.rba) throw this.gap(at, 'the file ends inside a record', remedy);
    if ((header.fileBytes ?? 0) <= at.rba) return;
    throw this.gap(at, `the file ends here, but was ${header.fileBytes} bytes long`, remedy);
  }

  private requireLeftAlone(): void {
    const { left } = this;
    if (!left || sizeAt(this.paths.get(left.seqno) ?? '') <= left.rba) return;
    throw this.gap(
      left,
      'the file has grown since the next was begun, and what it has from here on was passed over',
      'Copy each file in full before the next. Bring the target into step before the group runs again.',
    );
  }

  private missing(at: LogAddress): Fault {
    const later = [...this.paths.keys()].filter((seqno) => seqno > at.seqno);
    const skip = later.length > 0 ? `, or ALTER the group to EXTSEQNO ${Math.min(...later)}` : '';
    return this.gap(at, 'the file is missing, or has no whole header', `Put it there${skip}.`);
  }

  private misplaced(at: LogPosition): Fault {
    return at.check === undefined
      ? this.gap(at, 'no record starts here', "Take the EXTRBA from Logdump's SCANFORENDTRANS.")
      : this.gap(
          at,
          'the file no longer holds what was read up to here: it was cut or replaced',
          'Put the file back, or bring source and target into step and add the group anew.',
        );
  }

  private gap(at: LogAddress, problem: string, remedy: string): Fault {
    const place = this.folder.describe(at);
    return new Fault('log-gap', problem, { place, event: EVENT.trailDamaged, remedy });
  }
}
