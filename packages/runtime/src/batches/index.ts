export type { BatchPiece, BatchStep, BatchTarget } from '../link/batch-messages.ts';
export { Batch } from './batch.ts';
export { closeActionOf } from './close-action.ts';
export { makesGenerations } from './generations.ts';
