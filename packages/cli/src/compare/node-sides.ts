// A node's files and tables, as either end of a comparison.
import { isDeepStrictEqual } from 'node:util';
import { Fault } from '@trailgate/diagnostics';
import { withNode, type FileName } from '@trailgate/layouts';
import type { QueryCall, QueryOutcome } from '@trailgate/mapping';
import {
  syskeyOf,
  verdictsOn,
  type FileDefinition,
  type LogDefinition,
  type LoggedFiles,
  type Node,
  type Snapshot,
} from '@trailgate/nsk-emulator';
import {
  Maps,
  type Checkpoint,
  type Feed,
  type Position,
  type TargetOperation,
} from '@trailgate/replicat';
import { Loggers, NodeQueries, RecordEditor, type GroupContext } from '@trailgate/runtime';
import type { Operation, RecordDefinition } from '@trailgate/trail-format';
import {
  positionIn,
  type Row,
  type SourceSide,
  type SourceView,
  type TargetSide,
  type TargetView,
} from './sides.ts';

const BATCH_BYTES = 128 * 1024;
/** So that a batch of tiny records is bounded too. */
const ROW_OVERHEAD_BYTES = 100;

export class NodeSource implements SourceSide {
  /** @param log the Logger's, if its changes are not read from the audit */
  constructor(
    private readonly node: Node,
    private readonly log: LogDefinition | undefined,
  ) {}

  definitions(): Promise<RecordDefinition[]> {
    const files = this.node.files.catalog
      .all()
      .filter((file) => file.sql?.kind !== 'view' && (!this.log || this.entryFor(file)));
    return Promise.resolve(
      files.map(({ name, key, layout, hasSyskey }) => {
        return { name: withNode(this.node.name, name), key, layout, hasSyskey };
      }),
    );
  }

  unlogged({ name }: RecordDefinition): readonly Operation[] {
    return this.entryFor(this.node.files.catalog.get(name as FileName))?.omits ?? [];
  }

  look(): Promise<SourceView> {
    const { files } = this.node;
    const snapshot = files.snapshot();
    return Promise.resolve({
      logEnd: (this.log ? files.ggslib.queueOf(this.log.trail) : files.audit).log.end(),
      rows: ({ name }) => rowsIn(snapshot, files.catalog.get(name as FileName)),
      close: () => Promise.resolve(snapshot.close()),
    });
  }

  close(): Promise<void> {
    return Promise.resolve();
  }

  /** The entry by which the Logger takes the file, from any of the writers that its entries name. */
  private entryFor(file: FileDefinition): LoggedFiles | undefined {
    const { node, log } = this;
    const logs = new Loggers(node).all();
    return log?.entries
      .map(({ program, process, user }) => ({
        program: program as FileName | undefined,
        process,
        user,
      }))
      .flatMap((caller) => verdictsOn({ node: node.name, file, caller }, logs))
      .flatMap((each) =>
        each.is === 'included' && each.log.trail === log.trail ? each.entry : [],
      )[0];
  }
}

export class NodeTarget implements TargetSide {
  readonly maps: Maps;
  private readonly queries: NodeQueries;

  constructor(private readonly replicat: GroupContext<'replicat'>) {
    this.maps = new Maps(replicat, () => []);
    this.queries = new NodeQueries(replicat.node.files);
  }

  routesOf(source: RecordDefinition): ReturnType<TargetSide['routesOf']> {
    const { catalog } = this.replicat.node.files;
    return this.maps.routesOf(source, { open: (name) => Promise.resolve(catalog.get(name)) });
  }

  position(): Promise<Position | undefined> {
    return Promise.resolve(this.stored());
  }

  feedOf({ fileId }: FileDefinition, source: string): Promise<Feed | undefined> {
    const feeds = this.replicat.node.files.checkpoints.feeds<Feed>();
    return Promise.resolve(feeds.get(`${fileId} ${source}`));
  }

  /** It holds up no writer: it looks again if the Replicat has committed meanwhile. */
  look(): Promise<TargetView> {
    const { files } = this.replicat.node;
    for (;;) {
      const position = this.stored();
      const snapshot = files.snapshot();
      if (isDeepStrictEqual(this.stored(), position)) {
        const close = (): Promise<void> => Promise.resolve(snapshot.close());
        return Promise.resolve({ position, rows: (file) => rowsIn(snapshot, file), close });
      }
      snapshot.close();
    }
  }

  select(call: QueryCall): Promise<QueryOutcome> {
    return Promise.resolve(this.queries.select(call));
  }

  asStored(_: unknown, images: readonly Buffer[]): Promise<readonly Buffer[]> {
    return Promise.resolve(images);
  }

  mend(choose: Parameters<TargetSide['mend']>[0]): Promise<Map<TargetOperation, Fault>> {
    return this.replicat.node.files.longStep(async (step) => {
      const editor = new RecordEditor(step);
      const refusals = new Map<TargetOperation, Fault>();
      for (const operation of await choose(this.stored())) {
        try {
          editor.apply(byOwnKey(operation));
        } catch (error) {
          if (!(error instanceof Fault)) throw error;
          refusals.set(operation, error);
        }
      }
      editor.commit();
      return refusals;
    });
  }

  close(): Promise<void> {
    return Promise.resolve();
  }

  private stored(): Position | undefined {
    const { node, group } = this.replicat;
    return positionIn(node.files.checkpoints.tenureOf<Checkpoint>(group.name), group);
  }
}

/** The record has been seen, so nothing need search for it, or take another like it. */
function byOwnKey({ route: { file }, edit }: TargetOperation): TargetOperation {
  return { route: { file, finder: { by: 'key' } }, edit };
}

function* rowsIn(snapshot: Snapshot, file: FileDefinition): Generator<Row[]> {
  let [batch, sizeBytes] = [[] as Row[], 0];
  for (const { key, record } of snapshot.scan(file)) {
    batch.push({ image: record, syskey: syskeyOf(file, key) });
    sizeBytes += record.length + ROW_OVERHEAD_BYTES;
    if (sizeBytes < BATCH_BYTES) continue;
    yield batch;
    [batch, sizeBytes] = [[], 0];
  }
  yield batch;
}
