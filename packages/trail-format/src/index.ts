export { BlockChain, type ChainOptions } from './block-chain.ts';
export {
  BLOCK_HEADER_BYTES,
  BLOCK_MAGIC,
  continues,
  damaged,
  openBlock,
  positionIn,
  sizeOfBlock,
  type Block,
} from './block.ts';
export {
  readEdit,
  TAG,
  writeEdit,
  type Change,
  type Edit,
  type Operation,
  type RecordDefinition,
  type TransactionHeader,
} from './change.ts';
export { definitionsIn, DefinitionTable } from './definition-table.ts';
export { decryptBlock } from './encryption.ts';
export type * from './file-attributes.ts';
export { decodeFileHeader, type FileHeader } from './file-header.ts';
export {
  FILE_TAGS,
  fileVerbOf,
  readFileOperation,
  type FileOperation,
  type FileVerb,
} from './file-operation.ts';
export { NOTICE_TAG, readNotice, type LoadNotice, type Notice, type NoticeBody } from './notice.ts';
export * from './oracle/index.ts';
export * from './position.ts';
export { FULL_BLOCK_BYTES, RecordCursor, RecordWriter } from './records.ts';
export {
  isFileOperation,
  readBegin,
  TrailDecoder,
  type TrailChange,
  type TrailEntry,
  type TrailFileOperation,
  type TrailNotice,
  type TrailTransaction,
} from './trail-decoder.ts';
export { TrailEncoder } from './trail-encoder.ts';
