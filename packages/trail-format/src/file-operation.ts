import { damaged } from './block.ts';
import { checkDefinition } from './definition-check.ts';
import type { FileAttributes } from './file-attributes.ts';
import type { LogAddress } from './position.ts';
import type { RecordCursor, RecordWriter } from './records.ts';

/** The tags of operations on whole files, which are GoldenGate's I/O type numbers. */
export const FILE_TAGS = { alter: 12, create: 13, purge: 14, rename: 16, purgedata: 100 };
export type FileVerb = keyof typeof FILE_TAGS;

const VERBS: (FileVerb | undefined)[] = [];
for (const [verb, tag] of Object.entries(FILE_TAGS)) VERBS[tag] = verb as FileVerb;

/** What was done to a whole file. It has a transaction to itself. */
export interface FileOperation {
  readonly op: FileVerb;
  /** The file as the operation found it, or made it. Its name, and those within, have their node. */
  readonly definition: FileAttributes;
  /** It differs only after an alter or a rename. */
  readonly after: FileAttributes;
  /** The one partition that a purgedata emptied, if not all. The primary is number 0. */
  readonly partition?: number | undefined;
  /** Where the source's log holds it. */
  readonly logged: LogAddress;
}

export function fileVerbOf(tag: number): FileVerb | undefined {
  return VERBS[tag];
}

export function writeFileOperation(writer: RecordWriter, operation: FileOperation): void {
  const { op, definition, after, partition, logged } = operation;
  const hasAfter = op === 'alter' || op === 'rename';
  const json = Buffer.from(JSON.stringify({ definition, partition, ...(hasAfter && { after }) }));
  writer
    .start(FILE_TAGS[op], 12 + json.length)
    .sized(json)
    .u32(logged.seqno)
    .u32(logged.rba);
}

export function readFileOperation(op: FileVerb, cursor: RecordCursor): FileOperation {
  const { definition, after = definition, partition } = parse(cursor.sized());
  if (typeof definition?.name !== 'string' || typeof after?.name !== 'string') {
    throw damaged('a file operation names no file');
  }
  for (const each of new Set([definition, after])) checkDefinition(each);
  return { op, definition, after, partition, logged: { seqno: cursor.u32(), rba: cursor.u32() } };
}

function parse(json: Buffer): Partial<FileOperation> {
  try {
    return { ...(JSON.parse(json.toString()) as object) };
  } catch {
    throw damaged('a file operation is malformed');
  }
}
