import {
  FILE_TAGS,
  fileVerbOf,
  readEdit,
  RecordCursor,
  TAG,
  writeEdit,
  type Block,
  type Edit,
  type FileVerb,
  type LogAddress,
  type RecordWriter,
} from '@trailgate/trail-format';

/** Who made a transaction. Extract tells them apart, so that changes do not echo between nodes. */
export type Origin = 'application' | 'replicat';

const [LINK_TAG, POINTER_TAG, MARKER_TAG, NETWORK_TAG] = [243, 244, 245, 246];
const ALL_PARTITIONS = 0xffff_ffff;

/** An operation on a whole file. It has a transaction to itself. */
export interface FileEvent {
  readonly operation: FileVerb;
  /** The file before and after. They differ only for an alter or a rename. */
  readonly beforeId: number;
  readonly afterId: number;
  /** The one partition that a purgedata emptied, if not all. */
  readonly partition?: number | undefined;
}

/** The block of an auxiliary trail that a block of the master points into. Links come first. */
export interface AuditLink extends LogAddress {
  readonly type: 'link';
  readonly trail: number;
  readonly checksum: number;
  readonly sizeBytes: number;
}

/** Stands in the master trail for a change that an auxiliary trail holds. */
export interface AuditPointer {
  readonly type: 'pointer';
  readonly transactionId: number;
  readonly definitionId: number;
  readonly trail: number;
  /** Which record of the linked block it is, from 0. */
  readonly index: number;
}

export type NetworkPhase = 'begin' | 'commit' | 'abort';

/** Follows the begin, or precedes the end, of a transaction that has parts on other nodes. */
interface NetworkRecord {
  readonly type: 'network';
  readonly phase: NetworkPhase;
  readonly networkId: string;
  /** At its commit: the nodes whose audit has a part of it. */
  readonly nodes: readonly string[];
}

export type AuditRecord = TransactionRecord | AuditPointer | AuditLink;

type TransactionRecord = { readonly transactionId: number } & (
  | { readonly type: 'begin'; readonly origin: Origin }
  | { readonly type: 'change'; readonly definitionId: number; readonly edit: Edit }
  | ({ readonly type: 'file' } & FileEvent)
  | { readonly type: 'marker'; readonly text: string }
  | NetworkRecord
  | { readonly type: 'commit'; readonly timeUs: number }
  | { readonly type: 'abort' }
);

export function writeAuditRecord(writer: RecordWriter, record: AuditRecord): void {
  switch (record.type) {
    case 'begin':
      writer.start(TAG.begin, 9).u8(record.origin === 'replicat' ? 1 : 0);
      break;
    case 'change':
      writeEdit(writer, record.edit, 12).u32(record.definitionId);
      break;
    case 'pointer':
      writer.start(POINTER_TAG, 17).u8(record.trail).u32(record.index).u32(record.definitionId);
      break;
    case 'link':
      writer.start(LINK_TAG, 17).u8(record.trail).u32(record.seqno).u32(record.rba);
      writer.u32(record.checksum).u32(record.sizeBytes);
      return;
    case 'file':
      writer.start(FILE_TAGS[record.operation], 20).u32(record.beforeId).u32(record.afterId);
      writer.u32(record.partition ?? ALL_PARTITIONS);
      break;
    case 'marker': {
      const text = Buffer.from(record.text);
      writer.start(MARKER_TAG, 12 + text.length).sized(text);
      break;
    }
    case 'network': {
      const { phase, networkId, nodes } = record;
      const json = Buffer.from(JSON.stringify({ phase, networkId, nodes }));
      writer.start(NETWORK_TAG, 12 + json.length).sized(json);
      break;
    }
    case 'commit':
      writer.start(TAG.commit, 16).u64(record.timeUs);
      break;
    case 'abort':
      writer.start(TAG.abort, 8);
      break;
  }
  writer.u64(record.transactionId);
}

export function readAuditRecord(cursor: RecordCursor): AuditRecord {
  switch (cursor.tag) {
    case TAG.begin: {
      const origin = cursor.u8() === 1 ? 'replicat' : 'application';
      return { type: 'begin', origin, transactionId: cursor.u64() };
    }
    case TAG.commit:
      return { type: 'commit', timeUs: cursor.u64(), transactionId: cursor.u64() };
    case TAG.abort:
      return { type: 'abort', transactionId: cursor.u64() };
    case POINTER_TAG: {
      const [trail, index, definitionId] = [cursor.u8(), cursor.u32(), cursor.u32()];
      return { type: 'pointer', trail, index, definitionId, transactionId: cursor.u64() };
    }
    case MARKER_TAG:
      return { type: 'marker', text: cursor.sized().toString(), transactionId: cursor.u64() };
    case NETWORK_TAG: {
      const details = JSON.parse(cursor.sized().toString()) as NetworkRecord;
      return { ...details, type: 'network', transactionId: cursor.u64() };
    }
    case LINK_TAG:
      return readLink(cursor);
    default: {
      const operation = fileVerbOf(cursor.tag);
      if (operation) {
        const [beforeId, afterId, number] = [cursor.u32(), cursor.u32(), cursor.u32()];
        const partition = number === ALL_PARTITIONS ? undefined : number;
        return {
          type: 'file',
          operation,
          beforeId,
          afterId,
          partition,
          transactionId: cursor.u64(),
        };
      }
      const edit = readEdit(cursor);
      return { type: 'change', edit, definitionId: cursor.u32(), transactionId: cursor.u64() };
    }
  }
}

export function readLinks(block: Block): AuditLink[] {
  const links: AuditLink[] = [];
  const cursor = new RecordCursor(block);
  while (cursor.next() && cursor.tag === LINK_TAG) links.push(readLink(cursor));
  return links;
}

function readLink(cursor: RecordCursor): AuditLink {
  const [trail, seqno, rba] = [cursor.u8(), cursor.u32(), cursor.u32()];
  return { type: 'link', trail, seqno, rba, checksum: cursor.u32(), sizeBytes: cursor.u32() };
}
