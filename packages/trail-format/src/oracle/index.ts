export { operationOfRecord, transactionOf } from './changes.ts';
export { ORACLE_SIGNATURE_END, startsOracleTrail, type OracleHeader } from './header.ts';
export { OracleFile, type FileBytes } from './oracle-file.ts';
export { ggsTokensOf, IO_TYPE, loggedAt, type OracleRecord } from './record.ts';
export { foldedName, OracleTables } from './tables.ts';
export { notUnderstood } from './tokens.ts';
export { Translation } from './translation.ts';
