export * from './dump-list.ts';
export * from './kept-trail.ts';
export * from './remote-checkpoints.ts';
