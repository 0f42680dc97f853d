import {
  matchesFile,
  nodeOf,
  withNode,
  type FileName,
  type FilePattern,
  type NodeName,
} from '@trailgate/layouts';
import type { Statement, StatementOf } from '@trailgate/params';
import type { Route } from './route.ts';

type Statements = readonly Statement<'replicat'>[];

const DEFAULT_CHECKPOINT_MS = 10_000;
const DEFAULT_RETRY_DELAY_MS = 60_000;
const DEFAULT_WARN_RATE = 100;

/** The parameters that hold for the whole of a Replicat. SEND can change some while it runs. */
export class Controls {
  groupOperations: number;
  maxOperations: number;
  /** RESTARTCOLLISIONS holds until the run has committed a change. */
  isRestarting = true;
  /** The longest that one commit goes on taking further transactions. */
  readonly checkpointMs: number;
  readonly retryDelayMs: number;
  readonly maxDiscards: number;
  readonly warnRate: number;
  readonly reportsHeldChanges: boolean;
  readonly reverseWindow: StatementOf<'REVERSEWINDOW'> | undefined;
  /** Under NOAUDITREPS no transaction frames the changes, so each stands alone. */
  readonly keepsTransactionsWhole: boolean;
  private readonly collisionSwitches: { files: FilePattern | undefined; on: boolean }[] = [];

  constructor(
    statements: Statements,
    private readonly node: NodeName,
  ) {
    const latest = <Name extends Statements[number]['name']>(name: Name) =>
      statements.findLast((each): each is StatementOf<Name, 'replicat'> => each.name === name);
    this.groupOperations = latest('GROUPTRANSOPS')?.operations ?? Infinity;
    this.maxOperations = latest('MAXTRANSOPS')?.operations ?? Infinity;
    this.checkpointMs = Math.min(
      latest('CHECKPOINTSECS')?.ms ?? DEFAULT_CHECKPOINT_MS,
      latest('MAXETCHECKPOINTSECS')?.ms ?? Infinity,
    );
    this.retryDelayMs = latest('RETRYDELAY')?.ms ?? DEFAULT_RETRY_DELAY_MS;
    this.maxDiscards = latest('MAXDISCARDRECS')?.records ?? Infinity;
    this.warnRate = latest('WARNRATE')?.errors ?? DEFAULT_WARN_RATE;
    this.reportsHeldChanges = latest('REPORTTMFEXCEPTIONS')?.on ?? false;
    this.reverseWindow = latest('REVERSEWINDOW');
    this.keepsTransactionsWhole = statements.some(
      (statement) => statement.name === 'MAP' && statement.settings.AUDITREPS,
    );
  }

  /** A target's name, as a pattern is matched with it. */
  qualified(target: FileName): FileName {
    return withNode(nodeOf(target) ?? this.node, target);
  }

  /** For the targets that match `files`, or for all. It outranks the parameters. */
  switchCollisions(on: boolean, files?: FilePattern): void {
    this.collisionSwitches.push({ files, on });
  }

  handlesCollisions({
    entry: { options, settings },
    file,
  }: Pick<Route, 'entry'> & { readonly file: { readonly name: FileName } }): boolean {
    const target = this.qualified(file.name);
    const sent = this.collisionSwitches.findLast(
      ({ files }) => !files || matchesFile(files, target),
    );
    if (sent) return sent.on;
    if (settings.RESTARTCOLLISIONS && this.isRestarting) return true;
    return !options.NOHANDLECOLLISIONS && (settings.HANDLECOLLISIONS || !!options.HANDLECOLLISIONS);
  }
}
