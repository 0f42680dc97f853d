import type { Layout } from '../layout.ts';
import type { ColumnLine } from './column-line.ts';

/** What a definitions file says about one file or table. */
export interface TableDefinition {
  /** As written: `\NY.$DATA01.CARD.TRAN`, or `BANK.BRANCH`. */
  readonly name: string;
  readonly layout: Layout;
  /** Names that `requireColumn` finds in the layout. */
  readonly keyColumns: readonly string[];
  /** Its records are addressed by a key that the system assigns. */
  readonly syskey: boolean;
  /** Of one that was read from a file: each column as it is listed there. */
  readonly columnLines?: readonly ColumnLine[];
}
