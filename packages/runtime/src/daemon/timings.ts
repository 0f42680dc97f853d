import { formatTable } from '../terminal.ts';

const OPERATIONS = ['EndTransaction', 'FileCreate', 'FilePurge'] as const;
type Operation = (typeof OPERATIONS)[number];

/** STATOPTIONS PROGSTATS: the time that Replicat's target takes over some operations. */
export class Timings {
  private readonly spent = new Map<Operation, { count: number; elapsedMs: number }>();

  /** Gives what to call when the operation is over. */
  begin(operation: Operation): () => void {
    const startedAtMs = performance.now();
    return () => {
      const { count, elapsedMs } = this.spentOn(operation);
      const tookMs = performance.now() - startedAtMs;
      this.spent.set(operation, { count: count + 1, elapsedMs: elapsedMs + tookMs });
    };
  }

  lines(): string[] {
    const seconds = (ms: number): string => `${(ms / 1000).toFixed(6)} s`;
    const rows = OPERATIONS.map((operation) => {
      const { count, elapsedMs } = this.spentOn(operation);
      const each = elapsedMs / Math.max(1, count);
      return [`  ${operation}`, count, `elapsed ${seconds(elapsedMs)}`, `PerOp ${seconds(each)}`];
    });
    return formatTable(rows);
  }

  private spentOn(operation: Operation): { count: number; elapsedMs: number } {
    return this.spent.get(operation) ?? { count: 0, elapsedMs: 0 };
  }
}
