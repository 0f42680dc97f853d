import { BlockChain, type ChainOptions } from './block-chain.ts';
import type { Block } from './block.ts';
import {
  TAG,
  writeEdit,
  type Change,
  type RecordDefinition,
  type TransactionHeader,
} from './change.ts';
import { writeFileOperation, type FileOperation } from './file-operation.ts';
import { writeNotice, type Notice } from './notice.ts';
import type { LogPosition } from './position.ts';
import { RecordWriter } from './records.ts';

interface Declaration {
  readonly id: number;
  readonly json: string;
}

/**
 * Turns transactions into the finished blocks of a trail. The store has only to keep them, so
 * their checksums guard the whole way from Extract to Replicat.
 */
export class TrailEncoder {
  private readonly chain: BlockChain;
  private readonly records = new RecordWriter();
  private readonly declarations = new Map<RecordDefinition, Declaration>();
  private readonly usedInBlock = new Set<Declaration>();
  private readonly declaredInFile = new Set<Declaration>();
  private definitionsRba = 0;
  private blockTimeUs = 0;

  /** Goes on from `end`, where the stored trail stops. */
  constructor(end: LogPosition, options: ChainOptions) {
    this.chain = new BlockChain(end, options);
  }

  begin(transaction: TransactionHeader): void {
    writeBegin(this.writerFor(transaction), transaction);
  }

  change(transaction: TransactionHeader, change: Change): void {
    const writer = this.writerFor(transaction);
    const declaration = this.declare(change.definition);
    this.usedInBlock.add(declaration);
    writeEdit(writer, change, 12)
      .u32(declaration.id)
      .u32(change.logged.seqno)
      .u32(change.logged.rba);
  }

  fileOperation(transaction: TransactionHeader, operation: FileOperation): void {
    writeFileOperation(this.writerFor(transaction), operation);
  }

  notice(transaction: TransactionHeader, notice: Notice): void {
    writeNotice(this.writerFor(transaction), notice);
  }

  commit(transaction: TransactionHeader): void {
    this.writerFor(transaction).start(TAG.commit, 0);
  }

  /** Tells readers to drop the transaction that an earlier writer left unfinished. */
  abandon(timeUs: number): void {
    this.writerFor({ committedAtUs: timeUs }).start(TAG.abort, 0);
  }

  /** Starts the next file now. */
  rollOver(timeUs: number): void {
    if (!this.records.isEmpty) this.seal();
    this.chain.startFile(timeUs);
    this.declaredInFile.clear();
    this.definitionsRba = 0;
  }

  /** How long the current file is, not counting the block that is still open. */
  get fileBytes(): number {
    return this.chain.end.rba;
  }

  /** Whether `flush` would give no block. */
  get isEmpty(): boolean {
    return this.records.isEmpty && this.chain.isEmpty;
  }

  /** Seals what is still open, and hands over the blocks since the last call. */
  flush(): { readonly blocks: Block[]; readonly end: LogPosition } {
    if (!this.records.isEmpty) this.seal();
    return { blocks: this.chain.take(), end: this.chain.end };
  }

  private writerFor({ committedAtUs }: Pick<TransactionHeader, 'committedAtUs'>): RecordWriter {
    if (this.records.isFull) this.seal();
    if (this.records.isEmpty) this.blockTimeUs = committedAtUs;
    return this.records;
  }

  private declare(definition: RecordDefinition): Declaration {
    let declaration = this.declarations.get(definition);
    if (!declaration) {
      const id = this.declarations.size;
      declaration = { id, json: JSON.stringify({ id, definition }) };
      this.declarations.set(definition, declaration);
    }
    return declaration;
  }

  private seal(): void {
    const { chain, blockTimeUs } = this;
    const records = this.records.take();
    let definitions = this.undeclaredDefinitions();
    if (chain.makeRoom([definitions?.length ?? 0, records.length], blockTimeUs)) {
      // Each file stands alone, so that older ones can be purged.
      this.declaredInFile.clear();
      this.definitionsRba = 0;
      definitions = this.undeclaredDefinitions();
    }
    if (definitions) {
      const block = chain.append('definitions', definitions, blockTimeUs, this.definitionsRba);
      this.definitionsRba = block.rba;
      for (const declaration of this.usedInBlock) this.declaredInFile.add(declaration);
    }
    this.usedInBlock.clear();
    chain.append('records', records, blockTimeUs, this.definitionsRba);
  }

  private undeclaredDefinitions(): Buffer | undefined {
    const missing = [...this.usedInBlock].filter((used) => !this.declaredInFile.has(used));
    if (missing.length === 0) return undefined;
    return Buffer.from(`[${missing.map(({ json }) => json).join(',')}]`);
  }
}

export function writeBegin(writer: RecordWriter, transaction: TransactionHeader): void {
  const { id, committedAtUs, commit, network } = transaction;
  const part = network && Buffer.from(JSON.stringify(network));
  writer.start(TAG.begin, part ? 28 + part.length : 24);
  writer.u64(id).u64(committedAtUs).u32(commit.seqno).u32(commit.rba);
  if (part) writer.sized(part);
}
