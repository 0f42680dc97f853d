import { didYouMean, Fault } from '@trailgate/diagnostics';
import { nodeOf, parseFileName, parseJson, textToBytes, type FileName } from '@trailgate/layouts';
import {
  FileCodec,
  TracedOpens,
  type FileSystem,
  type RecordChange,
} from '@trailgate/nsk-emulator';

/** `txn` labels a transaction. The empty label is the one that changes join when they name none. */
export type Action = { readonly txn: string } & (
  | { readonly op: 'begin' }
  | { readonly op: 'commit' }
  | { readonly op: 'abort' }
  | RecordChange
  | FarAction
);

/** A change to a file of another node, which can be made out only once that has described the file. */
export interface FarAction {
  readonly op: 'far';
  readonly name: FileName;
  readonly changeTo: (codec: FileCodec) => RecordChange;
}

/** What each operation must have besides `op`, and may have besides `txn`. */
const MEMBERS = {
  begin: [],
  commit: [],
  abort: [],
  insert: ['file', 'values'],
  update: ['file', 'key', 'values'],
  delete: ['file', 'key'],
};
type Op = keyof typeof MEMBERS;

/** Reads the lines that `nsk apply` takes. */
export class ChangeParser {
  private readonly opened = new Map<string, FileCodec>();
  private readonly opens: TracedOpens;
  private catalogVersion = 0;

  constructor(private readonly files: FileSystem) {
    this.opens = new TracedOpens(files);
  }

  closeFiles(): void {
    this.opens.closeAll();
  }

  /** Makes the lines that follow see the files as they are now. */
  refresh(): void {
    const { version } = this.files.catalog;
    if (version !== this.catalogVersion) this.opened.clear();
    this.catalogVersion = version;
  }

  parse(line: Buffer): Action {
    const change = parseJson(line.toString());
    if (typeof change !== 'object' || change === null || Array.isArray(change)) {
      throw badChange('the line is not a JSON object');
    }
    const { op, txn = '', file: name, key, values } = checkMembers(change);
    if (typeof txn !== 'string' && typeof txn !== 'number') throw badChange('"txn" is not text');
    const label = String(txn);
    if (op === 'begin' || op === 'commit' || op === 'abort') return { op, txn: label };

    if (typeof name !== 'string') throw badChange('"file" is not text');
    const changeTo = (codec: FileCodec): RecordChange => changeOf(codec, op, key, values);
    const codec = this.opened.get(name) ?? this.open(name);
    if (codec) return { txn: label, ...changeTo(codec) };
    return { txn: label, op: 'far', name: parseFileName(name), changeTo };
  }

  /** Nothing for a file of another node. */
  private open(name: string): FileCodec | undefined {
    const { catalog } = this.files;
    const fileName = parseFileName(name);
    if ((nodeOf(fileName) ?? catalog.node) !== catalog.node) return undefined;
    const codec = new FileCodec(this.opens.open(fileName, () => catalog.get(fileName)));
    this.opened.set(name, codec);
    return codec;
  }
}

function changeOf(
  codec: FileCodec,
  op: RecordChange['op'],
  key: unknown,
  values: unknown,
): RecordChange {
  const { file } = codec;
  const whole = typeof values === 'string' ? textToBytes(values) : undefined;
  switch (op) {
    case 'insert': {
      const { syskey, fields } = codec.withoutSyskey(values);
      return { op, file, record: whole ?? codec.records.fromValues(fields), syskey };
    }
    case 'update': {
      const revise = (record: Buffer): Buffer => whole ?? codec.records.fromValues(values, record);
      return { op, file, key: codec.primaryKey(key), revise };
    }
    case 'delete':
      return { op, file, key: codec.primaryKey(key) };
  }
}

function checkMembers(change: object): { op: Op } & Record<string, unknown> {
  const { op } = change as { op?: unknown };
  if (typeof op !== 'string' || !Object.hasOwn(MEMBERS, op)) {
    const remedy = `"op" is one of ${Object.keys(MEMBERS).join(', ')}.`;
    throw badChange(`unknown operation ${JSON.stringify(op ?? null)}`, remedy);
  }
  const required: string[] = MEMBERS[op as Op];
  const allowed = ['op', 'txn', ...required];
  const stray = Object.keys(change).find((member) => !allowed.includes(member));
  if (stray !== undefined) throw badChange(`${op} takes no "${stray}"`, didYouMean(stray, allowed));
  const missing = required.find((member) => !(member in change));
  if (missing) throw badChange(`${op} needs "${missing}"`);
  return change as { op: Op };
}

function badChange(problem: string, remedy = 'See nsk apply --help.'): Fault {
  return new Fault('bad-change', problem, { remedy });
}
