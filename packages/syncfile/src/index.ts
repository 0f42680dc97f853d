// For `trailgate check`.
export { dupsIn } from './settings.ts';
