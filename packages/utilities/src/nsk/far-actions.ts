import { nodeOf, type FileName, type NodeName } from '@trailgate/layouts';
import { FileCodec, type Node } from '@trailgate/nsk-emulator';
import { NetworkTransactions } from '@trailgate/runtime';
import type { FarAction } from './change-parser.ts';

/** The part of `nsk apply` that reaches other nodes. */
export class FarActions {
  readonly transactions: NetworkTransactions;
  private readonly opened = new Map<FileName, FileCodec>();

  constructor(node: Node, lockTimeoutMs: number | undefined) {
    this.transactions = new NetworkTransactions(node, lockTimeoutMs);
  }

  async change(transactionId: number, { name, changeTo }: FarAction): Promise<void> {
    const other = nodeOf(name) as NodeName;
    const codec =
      this.opened.get(name) ?? new FileCodec(await this.transactions.fileOn(other, name));
    this.opened.set(name, codec);
    await this.transactions.change(transactionId, other, changeTo(codec));
  }
}
