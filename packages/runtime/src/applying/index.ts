export * from './applied-part.ts';
export * from './operation.ts';
export { decodeRefusal, encodeOperations, referenceTo, type Refusal } from './part-encoding.ts';
export { RecordEditor } from './record-editor.ts';
