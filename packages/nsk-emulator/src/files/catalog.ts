import { isDeepStrictEqual } from 'node:util';
import { didYouMean, Fault } from '@trailgate/diagnostics';
import { nodeOf, withoutNode, type FileName, type NodeName } from '@trailgate/layouts';
import type { FileVerb } from '@trailgate/trail-format';
import type { Collection } from '../storage/documents.ts';
import type { Store } from '../storage/store.ts';
import { partitionNames, type FileDefinition } from './file-definition.ts';
import { FileError } from './file-error.ts';
import { growthOf, type Growth } from './growth.ts';
import { modificationsIn } from './modifications.ts';

/** The structured files of a node. A `Step` creates, alters, renames and purges them. */
export class Catalog {
  private readonly names: Collection<number>;
  /** The file that each secondary partition belongs to. */
  private readonly partitions: Collection<FileName>;
  private readonly history: Collection<FileDefinition>;
  private readonly operatedAtMs: Collection<number>;
  private readonly cache = new Map<number, FileDefinition>();

  constructor(
    private readonly store: Store,
    readonly node: NodeName,
  ) {
    this.names = store.documents.collection('file');
    this.partitions = store.documents.collection('partition');
    this.history = store.documents.collection('file-definition');
    this.operatedAtMs = store.documents.collection('file-operated');
  }

  /** Rises whenever a file is created, altered, renamed or purged: look files up again then. */
  get version(): number {
    this.store.refresh();
    return this.store.documents.collection<number>('counter').get('catalog') ?? 0;
  }

  find(name: FileName): FileDefinition | undefined {
    this.store.refresh();
    const id = this.names.get(onNode(this.node, name));
    return id === undefined ? undefined : this.definition(id);
  }

  /** Like `find`, with error 11 for a file that is not there. */
  get(name: FileName): FileDefinition {
    const file = this.find(name);
    if (file) return file;
    const primary = this.primaryOf(name);
    if (primary) throw new FileError(72, name, `It is a partition of ${primary}: use that name.`);
    const names = this.all().map((other) => other.name);
    throw new FileError(11, name, didYouMean(name, names) ?? 'Make it with nsk ddl --create.');
  }

  /** The file of which `name` is a secondary partition. */
  primaryOf(name: FileName): FileName | undefined {
    return this.partitions.get(withoutNode(name));
  }

  /** When this was last done to a file of that name. A rename also creates its new name. */
  lastOperatedAtMs(verb: FileVerb, name: FileName): number | undefined {
    this.store.refresh();
    return this.operatedAtMs.get(`${verb} ${onNode(this.node, name)}`);
  }

  /** When its committed records or its attributes last changed. */
  modifiedAtMs({ fileId, name }: FileDefinition): number {
    const createdAtMs = this.lastOperatedAtMs('create', name);
    return modificationsIn(this.store.documents).get(fileId) ?? createdAtMs ?? 0;
  }

  /** How far an entry-sequenced file has grown. */
  growthOf(file: FileDefinition): Growth {
    return growthOf(this.store, file, this.lastOperatedAtMs('create', file.name) ?? 0);
  }

  all(): FileDefinition[] {
    this.store.refresh();
    return this.names.all().map((id) => this.definition(id));
  }

  /**
   * What a file that was looked up earlier is now. Its holder need not know of new keys or
   * attributes, but gets error 60 if the name or the bytes of a record have lost their meaning.
   */
  current(held: FileDefinition): FileDefinition {
    const file = this.find(held.name);
    if (file?.definitionId === held.definitionId) return file;
    if (file?.fileId !== held.fileId) {
      throw new FileError(60, held.name, 'It has been renamed or purged. Open it again.');
    }
    if (isDeepStrictEqual(file.layout, held.layout)) return file;
    throw new FileError(60, held.name, 'Its layout has been altered. Open it again.');
  }

  definition(definitionId: number): FileDefinition {
    const file = this.cache.get(definitionId) ?? this.history.get(definitionId);
    if (!file) throw new Error(`the catalog has no definition ${definitionId}`);
    this.cache.set(definitionId, file);
    return file;
  }

  /** For `FileOperations`: takes `before` out of the catalog, and enters `after`. */
  replace(before: FileDefinition | undefined, after: FileDefinition | undefined): void {
    this.store.documents.nextNumber('catalog');
    if (before) {
      this.names.remove(before.name);
      for (const name of partitionNames(before)) this.partitions.remove(name);
    }
    if (!after) return;
    for (const name of [after.name, ...partitionNames(after)]) {
      if (this.names.get(name) ?? this.partitions.get(name)) throw new FileError(10, name);
    }
    this.history.put(after.definitionId, after);
    this.names.put(after.name, after.definitionId);
    for (const name of partitionNames(after)) this.partitions.put(name, after.name);
  }

  /** For `FileOperations`. */
  noteOperation(verb: FileVerb, name: FileName, newName: FileName): void {
    this.operatedAtMs.put(`${verb} ${name}`, Date.now());
    if (newName !== name) this.operatedAtMs.put(`create ${newName}`, Date.now());
  }

  /** After work is undone: the ids of the definitions that it made will be given again. */
  discard(): void {
    this.cache.clear();
  }
}

/** The name as `node` itself knows it. A name on another node is refused. */
export function onNode<Name extends string>(node: NodeName, name: Name): Name {
  if ((nodeOf(name) ?? node) === node) return withoutNode(name);
  throw new Fault('other-node', `${name} is on another node, which is not supported yet`, {
    remedy: `This node is ${node}.`,
  });
}
