export { DiscardFile, discardFilesOf, type DiscardMark } from './discard-file.ts';
export { displayChange, displayValue } from './record-display.ts';
