// For programs that must see a target as a Replicat does.
export { makesHistory } from './conversions.ts';
export { OpenFeed } from './loads/feeds.ts';
export { Maps, OpenFailure } from './maps.ts';
export type { Route } from './route.ts';
export type { Checkpoint, Feed, Position, TargetOperation } from './target.ts';
export { CheckpointRow } from './postgres/bookkeeping.ts';
export { DatabaseQueries } from './postgres/database-queries.ts';
export { checkEntries } from './postgres/start-checks.ts';
export { Setback } from './rejection.ts';
export { PostgresWork } from './postgres/postgres-work.ts';
export { openSession } from './postgres/session.ts';
export { type Table } from './postgres/table.ts';
