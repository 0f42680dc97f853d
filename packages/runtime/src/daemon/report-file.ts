import { appendFileSync, existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { nameParts, parseFileName, type FileName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import type { Report } from './journal.ts';

export const MANAGER_REPORT = parseFileName('$DATA01.GGS.MGRRPT');

const AGES = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
const LONGEST_STEM = 7;
const FULL_AT_BYTES = 10 * 1024 * 1024;

/** The name of an earlier run's report: age 0 is the run before the latest. */
export function agedReport(report: FileName, age: number): FileName {
  const { file } = nameParts(report);
  return `${report.slice(0, -file.length)}${file.slice(0, LONGEST_STEM)}${age}` as FileName;
}

export function agedReports(report: FileName): FileName[] {
  return AGES.map((age) => agedReport(report, age));
}

/** A daemon's report for operators. */
export class ReportFile implements Report {
  private readonly path: string;
  private sizeBytes = 0;

  /**
   * Ages the reports of earlier runs, and starts an empty one.
   * @param inUse the reports of all groups. Those of REP must not age onto that of REP1.
   */
  constructor(
    private readonly node: Node,
    private readonly name: FileName,
    private readonly inUse: () => readonly FileName[] = () => [],
  ) {
    this.path = node.textPath(name);
    this.roll();
  }

  get isFull(): boolean {
    return this.sizeBytes >= FULL_AT_BYTES;
  }

  roll(): FileName {
    // First, so that a rollover which fails is not tried again at every line.
    this.sizeBytes = 0;
    mkdirSync(dirname(this.path), { recursive: true });
    const inUse = this.inUse();
    const aged = agedReports(this.name).filter((old) => !inUse.includes(old));
    [this.name, ...aged]
      .map((each) => this.node.textPath(each))
      .reduceRight((older, newer) => {
        if (existsSync(newer)) renameSync(newer, older);
        return newer;
      });
    writeFileSync(this.path, '');
    return aged[0] ?? this.name;
  }

  print(lines: readonly string[]): void {
    if (lines.length === 0) return;
    const text = lines.map((line) => `${line}\n`).join('');
    try {
      appendFileSync(this.path, text);
      this.sizeBytes += Buffer.byteLength(text);
    } catch {
      // A report that cannot be written is no reason to stop replicating.
    }
  }
}
