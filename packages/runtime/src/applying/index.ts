export * from './applied-part.ts';
export * from './operation.ts';
export * from './part-encoding.ts';
export { RecordEditor } from './record-editor.ts';
