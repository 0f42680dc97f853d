// What LOGPARM says, in the form that GGSLIB and the Loggers share.
import type { FileName, FilePattern, TrailName } from '@trailgate/layouts';
import type { Operation } from '@trailgate/trail-format';

/** Files, as changed by the callers that pass every filter that is given. */
export interface FileSelector {
  readonly files: FilePattern;
  readonly program?: FilePattern | undefined;
  readonly process?: string | undefined;
  readonly user?: string | undefined;
}

/** A FILE entry. */
export interface LoggedFiles extends FileSelector {
  readonly compressesUpdates: boolean;
  readonly takesAudited: boolean;
  readonly takesBeforeImages: boolean;
  readonly takesBulkWrites: boolean;
  readonly takesUnstructured: boolean;
  readonly omits: readonly Operation[];
  readonly isSuspended: boolean;
}

export type Trace = 'opens' | 'closes' | 'all-opens' | 'process-ios' | 'statistics';

/** A LOG entry, with the parameters that follow it. */
export interface LogDefinition {
  /** Its Logger, such as `$GGL00`. */
  readonly process: string;
  readonly trail: TrailName;
  readonly megabytes: number;
  readonly fileCount: number;
  readonly owner?: string | undefined;
  readonly security?: string | undefined;
  readonly cpus?: readonly number[] | undefined;
  readonly priority?: number | undefined;
  readonly flushRecords?: number | undefined;
  readonly flushMs?: number | undefined;
  readonly queueWarning: number;
  readonly hasHeartbeat: boolean;
  readonly isStoppable: boolean;
  readonly traces: readonly Trace[];
  readonly entries: readonly LoggedFiles[];
  readonly exclusions: readonly FileSelector[];
}

export interface LogConfiguration {
  readonly parameterFile: FileName;
  readonly addedAtMs: number;
  readonly timeoutMs: number;
  readonly logs: readonly LogDefinition[];
}
