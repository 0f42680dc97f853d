export { formatStreamUrl } from './address.ts';
export type { StreamTrail } from './claims.ts';
export { streamEventWriter, type EventWriter, type StreamEvent } from './event-writer.ts';
export { openInput } from './group-input.ts';
export { streamTrailWriter } from './trail-writer.ts';
export { Visit } from './visit.ts';
