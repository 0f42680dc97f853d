import type { QueryMemory } from '@trailgate/mapping';
import type { DiscardFile, Group, Journal, Statistics, TrailBlocks } from '@trailgate/runtime';
import type { Clearance } from './clearance.ts';
import type { Controls } from './controls.ts';
import type { ExitStage } from './exit-stage.ts';
import type { FileStage } from './files/file-stage.ts';
import type { LoadStage } from './loads/load-stage.ts';
import type { Maps } from './maps.ts';
import type { Signals } from './signals.ts';
import type { Span } from './span.ts';
import type { Target } from './target.ts';

/** The parts of a Replicat, which last as long as its run. */
export interface Equipment {
  readonly group: Group;
  readonly maps: Maps;
  readonly files: FileStage;
  readonly loads: LoadStage;
  readonly controls: Controls;
  readonly discards: DiscardFile;
  readonly answers: QueryMemory;
  readonly signals: Signals;
  readonly journal: Pick<Journal, 'print' | 'info' | 'warn'>;
  readonly statistics: Statistics;
  readonly trail: TrailBlocks;
  readonly span: Span;
  readonly clearance: Clearance;
  readonly target: Target;
  readonly exitStage: ExitStage | undefined;
}
