import { parseFileName } from '@trailgate/layouts';
import type { FileDefinition, FileSystem } from '@trailgate/nsk-emulator';
import { fingerprint, type Fingerprint, type SandboxNode } from '../sandbox.ts';
import type { Side } from './side.ts';
import { DDL, FILE, inRunsOf, type RowChange } from './workload.ts';

const ROWS_A_STEP = 50_000;
const NEVER = new AbortController().signal;

/** The rows in a node's files. Where there are several, consecutive keys go to different ones. */
export class FileSide implements Side {
  readonly pattern = '$DATA01.CARD.*';

  private constructor(
    private readonly fileSystem: FileSystem,
    private readonly files: readonly FileDefinition[],
  ) {}

  static async create(sandboxNode: SandboxNode, fileCount = 1): Promise<FileSide> {
    await sandboxNode.createFiles(DDL);
    const { files } = sandboxNode.node;
    const first = files.catalog.get(parseFileName(FILE));
    const others = files.step((step) =>
      Array.from({ length: fileCount - 1 }, (_, index) =>
        step.files.create({ ...first, name: parseFileName(`${FILE}${index + 1}`) }),
      ),
    );
    return new FileSide(files, [first, ...others]);
  }

  fill(rows: Iterable<RowChange>): Promise<void> {
    return this.write(rows, ROWS_A_STEP);
  }

  commit(row: RowChange): Promise<void> {
    return this.write([row], 1);
  }

  write(changes: Iterable<RowChange>, rowsATransaction: number): Promise<void> {
    for (const run of inRunsOf(ROWS_A_STEP, changes)) {
      this.fileSystem.step((step) => {
        for (const rows of inRunsOf(rowsATransaction, run)) {
          const transaction = step.beginDirect('application');
          for (const { op, key, image } of rows) {
            transaction[op](this.fileOf(key), op === 'delete' ? key : image);
          }
          transaction.commit();
        }
      });
    }
    return Promise.resolve();
  }

  has(key: Buffer): Promise<boolean> {
    return Promise.resolve(this.fileSystem.read(this.fileOf(key), key) !== undefined);
  }

  changed(): Promise<void> {
    return this.fileSystem.audit.changed(NEVER);
  }

  /** @param expected what a map should make of each record */
  fingerprint(expected = (record: Buffer) => record): Promise<Fingerprint> {
    return Promise.resolve(fingerprint(this.records(expected)));
  }

  private *records(expected: (record: Buffer) => Buffer): Generator<Buffer> {
    for (const file of this.files) {
      for (const record of this.fileSystem.records(file)) yield expected(record);
    }
  }

  private fileOf(key: Buffer): FileDefinition {
    return this.files[Number(key.toString('latin1')) % this.files.length] as FileDefinition;
  }
}
