import { damaged, type Block } from './block.ts';
import type { RecordDefinition } from './change.ts';
import { checkDefinition } from './definition-check.ts';
import { parseJsonPayload } from './file-header.ts';
import type { LogAddress } from './position.ts';

/** The definitions that are in force at one point of a trail. */
export class DefinitionTable {
  private readonly byId = new Map<number, RecordDefinition>();
  /** One object for equal definitions, so that whatever is compiled from one can be cached by it. */
  private readonly byText = new Map<string, RecordDefinition>();
  private loaded: LogAddress | undefined;

  constructor(private readonly blockAt: (address: LogAddress) => Promise<Block>) {}

  /** Loads what `block` relies on, by following its pointers back through its file. */
  async prepareFor(block: Block): Promise<void> {
    const { seqno, origin } = block;
    if (origin) return origin.definitions.forEach((each, id) => this.byId.set(id, each));
    const known = this.loaded?.seqno === seqno ? this.loaded.rba : undefined;
    const chain: Block[] = [];
    let link = block;
    while (link.definitionsRba !== 0 && link.definitionsRba !== known) {
      if (link.definitionsRba >= link.rba) throw damaged('a block points forward to definitions');
      link = await this.blockAt({ seqno, rba: link.definitionsRba });
      chain.push(link);
    }
    if (link.definitionsRba === 0) this.byId.clear();
    for (const definitions of chain.reverse()) this.load(definitions);
    this.loaded = { seqno, rba: block.definitionsRba };
  }

  get(id: number): RecordDefinition {
    const definition = this.byId.get(id);
    if (!definition) throw damaged(`a record uses definition ${id}, which its file lacks`);
    return definition;
  }

  private load(block: Block): void {
    for (const { id, definition } of definitionsIn(block)) {
      const text = JSON.stringify(definition);
      const interned = this.byText.get(text) ?? definition;
      this.byText.set(text, interned);
      this.byId.set(id, interned);
    }
  }
}

interface Entry {
  readonly id: number;
  readonly definition: RecordDefinition;
}

export function definitionsIn(block: Block): Entry[] {
  const entries = block.kind === 'definitions' ? parseJsonPayload(block) : undefined;
  if (!Array.isArray(entries) || !entries.every(isEntry)) {
    throw damaged('a block points to no valid definitions');
  }
  for (const { definition } of entries) checkDefinition(definition);
  return entries;
}

function isEntry(entry: unknown): entry is Entry {
  const { id, definition } = (entry ?? {}) as { id?: unknown; definition?: { name?: unknown } };
  return typeof id === 'number' && typeof definition?.name === 'string';
}
