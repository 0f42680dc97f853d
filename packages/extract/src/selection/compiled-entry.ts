import { placed } from '@trailgate/diagnostics';
import { inKindOf, resolveTarget, type FileName, type FilePattern } from '@trailgate/layouts';
import type { QueryMemory, RecordMap } from '@trailgate/mapping';
import type { Node } from '@trailgate/nsk-emulator';
import type { FileEntry } from '@trailgate/params';
import { EVENT, NodeQueries, renamedTarget, templateOf, type Offer } from '@trailgate/runtime';
import type { Change, Edit, RecordDefinition, TransactionHeader } from '@trailgate/trail-format';
import type { Context } from '../context.ts';
import { Compressor } from './compressor.ts';
import { Fetcher, fetches } from './fetcher.ts';
import { isFormatted, signed } from './makers.ts';
import { padding } from './padding.ts';
import { inPartitions } from './partitions.ts';
import { withQueries } from './queries.ts';
import { Discard, inTurn, isCompressedUpdate, type Step } from './step.ts';
import { UpdateImages } from './update-images.ts';
import type { View } from './view.ts';

/** What a user exit is told of a change that an entry takes. */
export type Selected = Omit<Offer, 'transaction' | 'at'>;

/** One FILE entry, for the records of one definition: its steps, its map, and what it keeps. */
export class CompiledEntry {
  /** What the map reads: the file's own records, or the rows of a view. */
  readonly source: RecordDefinition;
  readonly map: RecordMap;
  readonly fetcher: Fetcher | undefined;
  private readonly prepare: Step | undefined;
  /** The map's own, after its queries if it has any. */
  private readonly apply: RecordMap['apply'];
  private readonly images: UpdateImages;
  private readonly deletes: Compressor | undefined;
  private readonly updates: Compressor | undefined;
  /** What a filter has said of the change in hand, if it could not judge it. */
  private undecided: Discard | undefined;

  constructor(
    readonly entry: FileEntry,
    given: RecordDefinition,
    view: View | undefined,
    context: Context,
    answers: QueryMemory,
  ) {
    const { node, mapper, journal } = context;
    const { settings, options } = entry;
    const source = (this.source = view?.definition ?? described(given, entry, node));
    const compiled = mapper.compile(entry, source, targetOf(entry, source, node), (clause) => {
      this.undecided = new Discard(EVENT.auditCompressed, `it lacks a column for ${clause}`);
    });
    const named = renamed(compiled, entry, source, node);
    const map = (this.map = isFormatted(entry) ? signed(named, entry) : named);
    journal.print(map.description);
    this.apply = withQueries(map, new NodeQueries(node.files), answers);
    this.fetcher =
      fetches(entry) && settings.GETUPDATES ? new Fetcher(entry, given, node) : undefined;
    this.prepare = inTurn([
      inPartitions(entry, given, node),
      settings.FILTERVIEW ? view?.dropUnseen : undefined,
      this.fetcher?.step,
      settings.GETCOMPS ? undefined : dropCompressed,
      view?.projection(given, settings.FILTERVIEW),
      padding(entry, source, map, context),
    ]);
    this.images = new UpdateImages(entry, map, view !== undefined && !source.key, context);
    const compressesDeletes = settings.COMPRESSDELETES || options.COMPRESSDELETES;
    this.deletes = compressesDeletes ? new Compressor(map, source) : undefined;
    this.updates = settings.GETNETCHANGES ? new Compressor(map, source) : undefined;
  }

  select(given: Change, transaction: TransactionHeader): Change | Discard | undefined {
    const change = this.prepared(given);
    return !change || change instanceof Discard ? change : this.recordOf(change, transaction);
  }

  offer(given: Change, transaction: TransactionHeader): Selected | Discard | undefined {
    const change = this.prepared(given);
    if (!change || change instanceof Discard) return change;
    const edit = this.recordOf(change, transaction);
    if (!edit || edit instanceof Discard) return edit;
    const { entry, map } = this;
    const identity = map.target.key ? [map.target.key] : [];
    const needsBefore = this.images.needsBefore(change, edit);
    return { entry, map, change, edit, identity, needsBefore };
  }

  private prepared(change: Change): ReturnType<Step> {
    try {
      return this.prepare ? this.prepare(change) : change;
    } catch (error) {
      throw placedAt(change, error);
    }
  }

  private recordOf(change: Change, transaction: TransactionHeader): Change | Discard | undefined {
    const mapped = this.mapped(change, transaction);
    if (!mapped) return this.undecided;
    const edit = this.compressed(change, mapped);
    if (!edit) return undefined;
    const definition = this.map.target;
    if (edit === change && edit.op !== 'update' && definition === change.definition) return change;
    const images = edit.op === 'update' ? this.images.of(change, edit) : edit;
    if (!images) return undefined;
    const { op, image, syskey, tokens } = edit;
    const { before, present } = images;
    return { op, image, before, present, syskey, tokens, definition, logged: change.logged };
  }

  private mapped(change: Change, transaction: TransactionHeader): Edit | undefined {
    this.undecided = undefined;
    try {
      return this.apply(change, transaction);
    } catch (error) {
      throw placedAt(change, error);
    }
  }

  private compressed(change: Change, edit: Edit): Edit | undefined {
    const { deletes, updates, images } = this;
    if (deletes && edit.op === 'delete') return deletes.deletion(edit);
    if (updates && edit.op === 'update')
      return updates.update(change, edit, images.alwaysKeepsBefore);
    return edit;
  }
}

/** The file that TARGET names for a source. */
export function targetOf(
  { options: { TARGET } }: FileEntry,
  source: RecordDefinition,
  node: Node,
): RecordDefinition | undefined {
  return TARGET && renaming(node, TARGET.value, source.name as FileName);
}

/** What the trail calls a file that an entry takes. */
export function nameInTrail({ options }: FileEntry, name: FileName, node: Node): FileName {
  const pattern = (options.TARGETNAME ?? options.TARGET)?.value;
  return pattern ? (renaming(node, pattern, name).name as FileName) : name;
}

function renaming(node: Node, pattern: FilePattern, name: FileName): RecordDefinition {
  return renamedTarget(node, resolveTarget(inKindOf(name, pattern), name));
}

/** TARGETNAME changes what the records are called, and nothing else. */
function renamed(
  map: RecordMap,
  entry: FileEntry,
  source: RecordDefinition,
  node: Node,
): RecordMap {
  if (!entry.options.TARGETNAME) return map;
  const name = nameInTrail(entry, source.name as FileName, node);
  return { ...map, target: { ...map.target, name } };
}

/** ALTNAME describes the records that come with no layout of their own. */
function described(source: RecordDefinition, entry: FileEntry, node: Node): RecordDefinition {
  const template = source.layout ? undefined : templateOf(node, entry);
  if (!template) return source;
  const key = source.hasSyskey ? source.key : (source.key ?? template.key);
  return { ...source, key, layout: template.layout };
}

function dropCompressed(change: Change): Change | undefined {
  return isCompressedUpdate(change) ? undefined : change;
}

function placedAt({ op, definition }: Change, error: unknown): unknown {
  return placed(error, `cannot map the ${op} from ${definition.name}`);
}
