export { Backup } from './backup/backup.ts';
export { checkBackup, restoreNode, type BackupLabel } from './backup/restore.ts';
export type { CommitNote } from './files/apply-checkpoints.ts';
export type { Catalog } from './files/catalog.ts';
export { farPartitionsOf } from './files/far-partitions.ts';
export { FileCodec } from './files/file-codec.ts';
export {
  keyRangeOf,
  partitionNames,
  volumeOf,
  type AlterableAttributes,
  type AlternateKeyAttributes,
  type AlternateKeyDefinition,
  type ExtentSizes,
  type FileAttributes,
  type FileDefinition,
  type Partition,
} from './files/file-definition.ts';
export { FileError, RecordLocked, type GuardianError } from './files/file-error.ts';
export type { PurgeDataOptions } from './files/file-operations.ts';
export type { FileSystem } from './files/file-system.ts';
export { storedKey } from './files/key-order.ts';
export { DEFAULT_LOCK_TIMEOUT_MS, stepWhenUnlocked } from './files/lock-wait.ts';
export { makeChange, type RecordChange } from './files/record-change.ts';
export {
  decodeSyskey,
  describeRecord,
  encodeSyskey,
  keyOf,
  syskeyOf,
} from './files/record-keys.ts';
export type { ScannedRecord, ScanOptions } from './files/scan.ts';
export type { Snapshot } from './files/snapshot.ts';
export type { Step } from './files/step.ts';
export type { OpenTransaction } from './files/transaction-kinds.ts';
export type { Transaction } from './files/transaction.ts';
export { userNamed, type Caller } from './ggslib/caller.ts';
export type * from './ggslib/log-configuration.ts';
export type { LogQueue } from './ggslib/log-queue.ts';
export type { Binding } from './ggslib/programs.ts';
export { readQueueRecord } from './ggslib/queue-records.ts';
export type {
  MessageHeading,
  QueuedChange,
  QueuedEvent,
  QueueRecord,
  Sender,
} from './ggslib/queue-records.ts';
export { TracedOpens } from './ggslib/traced-opens.ts';
export { verdictsOn, type Verdict as LogVerdict } from './ggslib/verdicts.ts';
export {
  addCounts,
  measures,
  type Counts,
  type FileSample,
  type Measurement,
} from './measure/measurements.ts';
export { REPLICAT_PROGRAM } from './measure/meter.ts';
export { CHANGE_HEADER_BYTES, TRANSACTION_BYTES } from './measure/trail-sizes.ts';
export { flushed, makeFolder } from './flushed.ts';
export { createNode, DEFAULT_MANAGER_PORT, MANAGER_PARAMETERS, readSecret } from './node-folder.ts';
export type { StoreName } from './node-folder.ts';
export { Node, type ControlStore } from './node.ts';
export {
  identify,
  isAlive,
  isSameProcess,
  kill,
  THIS_PROCESS,
  type ProcessIdentity,
} from './processes.ts';
export { BareStore } from './storage/bare-store.ts';
export type { BlockLog } from './storage/block-log.ts';
export type { Collection } from './storage/documents.ts';
export { admit, checkEpoch, type Claim, type Tenure } from './storage/fencing.ts';
export { AtConfigs, type AtConfig } from './tmf/at-configs.ts';
export { patched } from './tmf/audit-compression.ts';
export { AuditDuplicates } from './tmf/audit-duplicates.ts';
export {
  AUDIT_MISSING_EVENT,
  auditFileName,
  describeAuditPlace,
  type ClosedAuditFile,
} from './tmf/audit-logs.ts';
export { AuditReader, isAuditGap, type CopyLocation } from './tmf/audit-reader.ts';
export {
  readAuditRecord,
  type AuditRecord,
  type FileEvent,
  type Origin,
} from './tmf/audit-records.ts';
export type { AuditHold, HeldAuditFile } from './tmf/audit-retention.ts';
export {
  auditPrefix,
  auditTrailName,
  LAST_AUXILIARY,
  MASTER,
  settingsOfTrail,
  type AuditTrailSettings,
} from './tmf/audit-settings.ts';
export type { AuditTrail } from './tmf/audit-trail.ts';
export type { LinkedBlock } from './tmf/linked-block.ts';
export type { NetworkEntry } from './tmf/network-ledger.ts';
export type { TrailAppend, TrailState, TrailStorage } from './trails/trail-storage.ts';
export { PreparedStatement, type SqlOutcome } from './sql/prepared-statement.ts';
export { purgeWithViews } from './sql/schema/define.ts';
export { viewOf } from './sql/schema/objects.ts';
export { SqlError } from './sql/sql-error.ts';
export { Sqlci } from './sql/sqlci/sqlci.ts';
export { viewRows, type ViewRows } from './sql/view-rows.ts';
export * from './sql/snapshot-reads.ts';
export { fileTooLarge, MAX_TEXT_BYTES, readTextAt, readWhole } from './whole-files.ts';
