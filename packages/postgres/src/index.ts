export { databaseOf } from './address.ts';
export {
  describeTable,
  listTables,
  OWN_SCHEMA,
  type CatalogColumn,
  type CatalogTable,
  type ListedTable,
} from './catalog.ts';
export type { DatabaseAddress } from './client.ts';
export { Connection, type BoundValue, type Outcome, type SqlValue } from './connection.ts';
export { ConnectionLost, SqlError } from './errors.ts';
export { quoteName, quoteText } from './quoting.ts';
export * from './source/index.ts';
