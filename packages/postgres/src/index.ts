export { Connection, type DatabaseAddress, type Row, type SqlValue } from './connection.ts';
export { ConnectionLost, SqlError } from './errors.ts';
export { quoteName, quoteText } from './quoting.ts';
