export { fileTrailBlocks } from './file-blocks.ts';
export { localFileWriter, remoteFileWriter } from './file-writer.ts';
export type { FileWriter, OpenFileWriter } from './file-writer.ts';
export { throwAsFault } from './host-faults.ts';
export { OutputFile } from './output-file.ts';
export { followed, isInOpenFolder, isNodesOwn, placeOutputFile } from './placement.ts';
export type { FilePart, FileSpecification, FileState } from './terms.ts';
