// For programs that must see a source as an Extract does.
export { selectionFor } from './selection/for-trail.ts';
export type { Route as ExtractRoute, Selection } from './selection/selection.ts';
