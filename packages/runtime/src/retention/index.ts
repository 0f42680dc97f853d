export * from './dump-list.ts';
export * from './remote-checkpoints.ts';
