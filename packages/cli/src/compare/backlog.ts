// The changes in the Replicat's trail that its target has yet to get.
import { Fault } from '@trailgate/diagnostics';
import type { FileName } from '@trailgate/layouts';
import { QueryMemory } from '@trailgate/mapping';
import { OpenFailure, OpenFeed, type Position, type Route } from '@trailgate/replicat';
import { decrypting, localTrailBlocks, Period, TrailReader } from '@trailgate/runtime';
import {
  compareAddresses,
  isFileOperation,
  type Edit,
  type LogAddress,
  type TrailChange,
  type TrailEntry,
} from '@trailgate/trail-format';
import type { Copy } from './copy.ts';
import { editAfterQueries } from './feeders.ts';
import type { Path } from './path.ts';
import type { TargetSide } from './sides.ts';

const LIMITS = { changes: Infinity, sizeBytes: 1024 * 1024 };

/** What is on its way to a copy. */
export interface Pending {
  readonly copy: Copy;
  /** Nothing if it may change any record, as a load or a file operation does. */
  readonly edit: Edit | undefined;
  /** Where the trail has it. */
  readonly at: LogAddress;
}

export class Backlog {
  private readonly copies: ReadonlyMap<string, Copy>;
  private readonly feeds = new Map<string, OpenFeed>();
  private readonly answers = new QueryMemory();
  private readonly beginUs: number;

  constructor(
    private readonly path: Path,
    private readonly target: TargetSide,
    copies: readonly Copy[],
  ) {
    this.copies = new Map(copies.map((copy) => [copy.name, copy]));
    this.beginUs = new Period(path.replicat).beginUs ?? -Infinity;
  }

  /** Where a Replicat goes on from, given what its target holds. */
  start(stored: Position | undefined): Position {
    return stored ?? { ...this.path.replicat.group.start.through, awaitsBegin: true };
  }

  /** In order, of the whole transactions up to `end`. An update of a key is a delete and an insert. */
  async *between(start: Position, end: LogAddress): AsyncGenerator<Pending> {
    if (compareAddresses(start, end) >= 0) return;
    const trail = decrypting(localTrailBlocks(this.path.trail), this.path.replicat);
    let { awaitsBegin } = start;
    const batches = new TrailReader(trail, start, LIMITS).available(this.path.replicat.stopping);
    for await (const batch of batches) {
      for await (const run of batch.changes()) {
        const made: Pending[] = [];
        for (const entry of run.filter((each) => compareAddresses(each, end) < 0)) {
          awaitsBegin &&= entry.transaction.committedAtUs < this.beginUs;
          if (awaitsBegin || (start.next && compareAddresses(entry, start.next) < 0)) continue;
          made.push(...(await this.pendingOf(entry)));
        }
        yield* await this.inStoredForm(made);
      }
      if (compareAddresses(batch.checkpoint, end) >= 0) return;
    }
  }

  private async pendingOf(entry: TrailEntry): Promise<Pending[]> {
    if (isFileOperation(entry))
      return this.forAllOf(entry, entry.definition.name, entry.after.name);
    if (entry.op === 'notice')
      return entry.body.kind === 'load' ? this.forAllOf(entry, entry.body.definition.name) : [];
    const made: Pending[] = [];
    for (const routes of await this.routesOf(entry)) {
      const copy = this.copies.get(routes[0]?.file.name ?? '');
      if (!copy || !(await this.feedOf(copy, entry.definition.name)).admits(entry.transaction))
        continue;
      const edit = await editAfterQueries(routes, entry, this.target, this.answers).catch(
        orNothing,
      );
      if (edit) made.push({ copy, edit: copy.canFind(edit) ? edit : undefined, at: entry });
    }
    return made;
  }

  /** It tells which changes the Replicat will pass over, as a load has brought them. */
  private async feedOf({ name, route: { file } }: Copy, source: string): Promise<OpenFeed> {
    const key = `${name} ${source}`;
    const feed =
      this.feeds.get(key) ?? new OpenFeed(file, source, await this.target.feedOf(file, source));
    this.feeds.set(key, feed);
    return feed;
  }

  private async routesOf({ definition }: TrailChange): Promise<readonly (readonly Route[])[]> {
    return (await this.target.routesOf(definition).catch(orNothing)) ?? [];
  }

  private forAllOf(at: LogAddress, ...sources: string[]): Pending[] {
    const { maps } = this.target;
    return (sources as FileName[])
      .flatMap((source) => maps.mirrorsOf(source).map((entry) => maps.targetOf(entry, source)))
      .flatMap((name) => this.copies.get(name) ?? [])
      .map((copy) => ({ copy, edit: undefined, at }));
  }

  /** The order holds within each copy. */
  private async inStoredForm(made: readonly Pending[]): Promise<Pending[]> {
    const stored = made.filter(({ edit }) => !edit);
    for (const copy of new Set(made.map((each) => each.copy))) {
      const edits = made.flatMap(({ edit, at, ...each }) =>
        each.copy === copy && edit ? { edit, at } : [],
      );
      const given = edits.flatMap(({ edit: { image, before } }) =>
        before ? [image, before] : [image],
      );
      const images = (await asStored(this.target, copy, given)).values();
      const next = (own: Buffer): Buffer => images.next().value ?? own;
      for (const { edit, at } of edits) {
        const respelt = {
          ...edit,
          image: next(edit.image),
          before: edit.before && next(edit.before),
        };
        for (const part of withinOneKey(copy, respelt)) stored.push({ copy, edit: part, at });
      }
    }
    return stored;
  }
}

/** Records that no map has rebuilt are spelt as their database spells them already. */
export async function asStored(
  target: TargetSide,
  copy: Copy,
  images: readonly Buffer[],
): Promise<readonly Buffer[]> {
  return copy.settled ? target.asStored(copy.route.file, images) : images;
}

function withinOneKey(copy: Copy, edit: Edit): Edit[] {
  const { before, syskey, present } = edit;
  if (!before) return [edit];
  const old = { image: before, syskey };
  const { image } = copy.updated(old, edit);
  if (copy.keyOf(old) === copy.keyOf({ image, syskey })) return [{ ...edit, image }];
  return [
    { op: 'delete', ...old, present },
    { op: 'insert', image, syskey, present },
  ];
}

/** What the Replicat will fail at changes nothing. */
function orNothing(error: unknown): undefined {
  if (error instanceof Fault || error instanceof OpenFailure) return undefined;
  throw error;
}
