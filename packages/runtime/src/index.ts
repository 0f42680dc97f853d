export { AppendedFile } from './appended-file.ts';
export * from './applying/index.ts';
export * from './audit-start.ts';
export * from './batches/index.ts';
export * from './command-input.ts';
export { daemonFlags } from './daemon/command-line.ts';
export {
  openCompanion,
  runCompanionProgram,
  type CompanionContext,
} from './daemon/companion-daemon.ts';
export { ask, contact } from './daemon/contact.ts';
export { crashPoint } from './daemon/crash-points.ts';
export { loggedEvents, type LoggedEvent } from './daemon/event-log.ts';
export { EVENT } from './daemon/events.ts';
export { readGroup, type GroupContext } from './daemon/group-context.ts';
export { runGroupProgram, PARAMETERS_CHECKED } from './daemon/group-daemon.ts';
export { isHeldUp, REACHED_THE_END, type Worker } from './daemon/group-service.ts';
export { openGroupInput } from './daemon/input.ts';
export { readOneTimeParameters } from './daemon/one-time-run.ts';
export { Journal } from './daemon/journal.ts';
export {
  ended,
  endedFault,
  ensureStarted,
  launch,
  programPath,
  started,
  stopped,
  type Launch,
} from './daemon/launch.ts';
export { aborted, runDaemon, type Life, type Service } from './daemon/life-cycle.ts';
export { MarkerCommands } from './daemon/marker-commands.ts';
export { Period } from './daemon/period.ts';
export { niceOf, takePriority } from './daemon/priority.ts';
export { agedReport, agedReports, MANAGER_REPORT, ReportFile } from './daemon/report-file.ts';
export type { RequestHandlers } from './daemon/requests.ts';
export { routeTouches, type Statistics } from './daemon/statistics.ts';
export { Tally, type Outcome } from './daemon/tally.ts';
export * from './devices.ts';
export * from './discards/index.ts';
export * from './entry-checks.ts';
export { asFault, describeError, LINK_FAULTS } from './errors.ts';
export { GroupExit } from './exits/group-exit.ts';
export type { Offer } from './exits/offer.ts';
export { FileEventWatch, type Pause } from './file-operations/file-event-watch.ts';
export { fileOperationOf } from './file-operations/from-events.ts';
export {
  addedColumns,
  alteredAttributes,
  describeOperation,
  kindOf,
  reasonToIgnore,
  type OperationKind,
} from './file-operations/kinds.ts';
export { OperationNews } from './file-operations/news.ts';
export { mayBeOneDatabase } from './file-operations/feeders.ts';
export { Safeguard } from './file-operations/safeguard.ts';
export { verdictsOf, type Verdict } from './file-operations/verdicts.ts';
export * from './guarded-files.ts';
export { globalsOf } from './globals.ts';
export * from './host-input.ts';
export * from './link/index.ts';
export { inParts } from './link/parts.ts';
export { encryptPassword, logonOf } from './logon.ts';
export { hostEnvironment, layoutsOn } from './mapping-context.ts';
export * from './network/index.ts';
export { NodeQueries } from './node-queries.ts';
export * from './oracle/index.ts';
export * from './output-files/index.ts';
export {
  BAD_PARAMETER_EVENT,
  loadParameters,
  parameterHost,
  parameterText,
  readGlobals,
} from './parameter-files.ts';
export * from './program.ts';
export * from './registry/companions.ts';
export {
  isTask,
  oracleTrailOf,
  pendingLoad,
  streamOf,
  taskTrailOf,
  titleOf,
  trailOf,
  type Backlog,
  type Group,
  type GroupProgram,
  type GroupSource,
  type LoadRequest,
  type Progress,
  type SlotSource,
  type TaskInput,
} from './registry/group.ts';
export { Groups } from './registry/groups.ts';
export * from './registry/lag.ts';
export * from './registry/loggers.ts';
export * from './registry/manager-terms.ts';
export {
  describeMarker,
  markerAnnouncer,
  MarkerHistory,
  suppressesMarkerMessages,
  type Marker,
} from './registry/markers.ts';
export type { RunRecord } from './registry/run-history.ts';
export {
  hasEnded,
  isCollector,
  MANAGER_RUN,
  newCollectorRunId,
  Runs,
  type Run,
  type RunId,
  type Status,
  type StopMode,
} from './registry/runs.ts';
export * from './registry/syncfile-memory.ts';
export {
  DEFAULT_MEGABYTES,
  fileSizeOf,
  megabytesIn,
  type TrailBinding,
} from './registry/trail-binding.ts';
export * from './retention/index.ts';
export { comesDue, reportRollovers, Schedule } from './schedule.ts';
export * from './terminal.ts';
export { ENCKEYS, readTextFile, writeTextFile } from './text-files.ts';
export * from './time.ts';
export * from './trail/index.ts';
export { UsageFault } from './wrong-call.ts';
