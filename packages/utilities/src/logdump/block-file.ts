import { Fault } from '@trailgate/diagnostics';
import {
  BLOCK_HEADER_BYTES,
  decodeFileHeader,
  decryptBlock,
  definitionsIn,
  fileVerbOf,
  NOTICE_TAG,
  readBegin,
  readEdit,
  readFileOperation,
  readNotice,
  RecordCursor,
  TAG,
  type Block,
  type RecordDefinition,
} from '@trailgate/trail-format';
import { attempt, soundBlockAfter, type BlockSource } from './block-sources.ts';
import { Bookmarks, damage, partOf, type Entry, type LogFile, type Transaction } from './entry.ts';

/** What a pass knows between two blocks. */
interface State {
  rba: number;
  previous?: number | undefined;
  transaction?: Transaction | undefined;
  hasJustBegun?: boolean;
}

type Definitions = ReadonlyMap<number, RecordDefinition>;
type Body = Omit<Entry, 'rba' | 'endRba'>;
/** A commit is no entry: it makes the record before it the last of its transaction. */
type Step = Entry | 'commit';

const NOTHING = Buffer.alloc(0);

/** A file in Trailgate's own format. */
export class BlockFile implements LogFile {
  private readonly bookmarks = new Bookmarks<Readonly<State>>({ rba: 0 });
  /** Those in force from each block of definitions on, by its RBA. */
  private readonly definitions = new Map<number, Definitions>();

  constructor(
    private readonly source: BlockSource,
    private readonly key: Buffer | undefined,
    readonly next: () => LogFile | undefined,
  ) {}

  get name(): string {
    return this.source.name;
  }

  get sizeBytes(): number {
    return this.source.sizeBytes;
  }

  *entriesFrom(rba: number): Generator<Entry> {
    // A record of a transaction waits, with what follows it, until it is known whether it is the last.
    let held: Entry[] = [];
    for (const step of this.steps(rba)) {
      if (step !== 'commit' && held.length > 0 && step.op === 'metadata') {
        held.push(step);
        continue;
      }
      yield* step === 'commit' ? ended(held) : held;
      held = step !== 'commit' && step.part ? [step] : [];
      if (step !== 'commit' && !step.part) yield step;
    }
    const next = held.length > 0 ? this.next() : undefined;
    yield* next instanceof BlockFile && next.startsWithCommit() ? ended(held) : held;
  }

  private startsWithCommit(): boolean {
    for (const step of this.steps(0)) {
      if (step === 'commit') return true;
      if (step.op !== 'header' && step.op !== 'metadata') return false;
    }
    return false;
  }

  private *steps(from: number): Generator<Step> {
    const { source, sizeBytes } = this;
    const state: State = { ...this.bookmarks.before(from) };
    while (state.rba < sizeBytes) {
      this.bookmarks.offer({ ...state });
      const { rba, previous } = state;
      const block = attempt(() => source.blockAt(rba));
      const endRba =
        block instanceof Fault
          ? (soundBlockAfter(source, rba) ?? sizeBytes)
          : rba + block.bytes.length;
      let fault = block instanceof Fault ? block : undefined;
      if (!(block instanceof Fault)) {
        if ((previous ?? block.previous) !== block.previous) {
          state.transaction = undefined;
          const lost = new Fault('log-gap', 'this block does not follow the one before it');
          // It is a byte long so that a position can be past it, and no record starts there.
          if (rba >= from) yield damage(rba, rba + 1, lost);
        }
        try {
          yield* this.stepsIn(block, state, from);
        } catch (error) {
          if (!(error instanceof Fault)) throw error;
          fault = error;
        }
      }
      if (fault && endRba > from) yield damage(rba, endRba, fault);
      if (fault) Object.assign(state, { transaction: undefined, hasJustBegun: false });
      state.previous = block instanceof Fault ? undefined : block.checksum;
      state.rba = endRba;
    }
  }

  private *stepsIn(stored: Block, state: State, from: number): Generator<Step> {
    const block = this.opened(stored);
    // Bytes that were lost or added before it have moved it from where it says that it is.
    const shift = state.rba - block.rba;
    if (block.kind !== 'records') {
      const body = block.kind === 'header' ? headerOf(block) : this.declared(block);
      const { rba } = state;
      const data = block.bytes.subarray(BLOCK_HEADER_BYTES);
      const endRba = rba + block.bytes.length;
      if (rba >= from) yield { ...body, data, timeUs: block.timeUs, rba, endRba };
      return;
    }
    for (const cursor = new RecordCursor(block); cursor.next();) {
      const [rba, { tag }] = [cursor.rba + shift, cursor];
      const { transaction, hasJustBegun = false } = state;
      state.hasJustBegun = tag === TAG.begin;
      if (tag === TAG.begin) state.transaction = { ...readBegin(cursor), rba };
      if (tag === TAG.commit || tag === TAG.abort) state.transaction = undefined;
      if (tag === TAG.begin || rba < from) continue;
      if (tag === TAG.commit) {
        yield 'commit';
        continue;
      }
      yield {
        rba,
        endRba: cursor.positionAfter().rba + shift,
        ioType: tag,
        timeUs: transaction?.committedAtUs ?? block.timeUs,
        transaction,
        part: tag === TAG.abort ? undefined : partOf(hasJustBegun, false),
        ...bodyOf(cursor, this.definitions.get(block.definitionsRba)),
      };
    }
  }

  private opened(block: Block): Block {
    const { key } = this;
    const clear = block.kind === 'encrypted' ? key && decryptBlock(key, block) : block;
    if (clear) return clear;
    throw new Fault(
      'encrypted',
      `the records here are encrypted${key ? ' under another key' : ''}`,
      {
        remedy: "Give DECRYPT ON, with the KEYNAME of the writer's ENCRYPTTRAIL if it has one.",
      },
    );
  }

  private declared(block: Block): Pick<Entry, 'op' | 'facts'> {
    const declared = definitionsIn(block);
    const inForce = new Map(this.definitions.get(block.definitionsRba));
    for (const { id, definition } of declared) inForce.set(id, definition);
    this.definitions.set(block.rba, inForce);
    return { op: 'metadata', facts: { files: declared.map(({ definition }) => definition.name) } };
  }
}

function ended([last, ...rest]: readonly Entry[]): Entry[] {
  return last ? [{ ...last, part: partOf(last.part === 'begin', true) }, ...rest] : [];
}

function headerOf(block: Block): Pick<Entry, 'op' | 'facts' | 'details'> {
  const { writer, ...facts } = decodeFileHeader(block);
  const { host, ...program } = writer ?? {};
  return {
    op: 'header',
    facts: { ...facts, seqno: block.seqno, ...program },
    details: { ...host },
  };
}

function bodyOf(cursor: RecordCursor, definitions: Definitions | undefined): Body {
  if (cursor.tag === TAG.abort) return { op: 'abandon', data: NOTHING };
  if (cursor.tag === NOTICE_TAG) {
    const content = readNotice(cursor);
    const { kind, ...said } = content.body;
    const { definition, file = definition?.name, ...facts }: Named = said;
    return { op: kind, data: NOTHING, file, facts, content, logged: content.logged };
  }
  const verb = fileVerbOf(cursor.tag);
  if (verb) {
    const content = readFileOperation(verb, cursor);
    const { name, layout, ...attributes } = content.after;
    const made =
      verb === 'create' || verb === 'alter' ? { ...attributes, layout: layout?.name } : {};
    const facts = { ...made, ...(verb === 'rename' && { to: name }), partition: content.partition };
    const file = content.definition.name;
    return { op: verb, data: NOTHING, file, facts, content, logged: content.logged };
  }
  const edit = readEdit(cursor);
  const id = cursor.u32();
  const definition = definitions?.get(id);
  const logged = { seqno: cursor.u32(), rba: cursor.u32() };
  const body = { op: edit.op, data: edit.image, logged };
  if (definition)
    return { ...body, file: definition.name, content: { ...edit, definition, logged } };
  return { ...body, refusal: new Fault('damaged-block', 'the definition of its file is lost') };
}

interface Named {
  readonly definition?: RecordDefinition;
  readonly file?: string | undefined;
  readonly [fact: string]: unknown;
}
