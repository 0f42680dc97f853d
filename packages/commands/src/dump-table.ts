import type { Node } from '@trailgate/nsk-emulator';
import {
  allDumps,
  dumpLimitsIn,
  dumpsWithin,
  globalsOf,
  managerTerms,
  type Dump,
  type DumpLimits,
} from '@trailgate/runtime';

interface Reading {
  readonly atMs: number;
  readonly dumps: readonly Dump[];
}

/** What one GGSCI session knows of TMF's dumps. */
export class DumpTable {
  /** TMFDUMPAGE and TMFDUMPTABLEENTRIES, as commands. */
  overrides: Partial<DumpLimits> = {};
  /** TMFREFRESHINTERVAL. Reading the list costs next to nothing, so by default none is kept. */
  keepMs = 0;
  private kept: Reading | undefined;

  constructor(
    private readonly node: Node,
    private readonly nowMs: () => number = Date.now,
  ) {}

  /** The session's own, else those that Manager has from MGRPARM, else those of GLOBALS. */
  get limits(): DumpLimits {
    const { node } = this;
    const ofManager = managerTerms(node.control).statements.filter(
      ({ place }) => place.file !== 'GLOBALS',
    );
    return { ...dumpLimitsIn([...globalsOf(node).statements, ...ofManager]), ...this.overrides };
  }

  refresh(): Reading {
    return (this.kept = { atMs: this.nowMs(), dumps: allDumps(this.node) });
  }

  /** `listed` are the dumps that lie within the limits. */
  read(): Reading & { readonly listed: readonly Dump[] } {
    const { kept } = this;
    const reading = kept && this.nowMs() - kept.atMs < this.keepMs ? kept : this.refresh();
    return { ...reading, listed: dumpsWithin(reading.dumps, this.limits, this.nowMs()) };
  }
}
