// Which function carries out each command.
import { helpText, parseCommand, type Command, type ShellCommand } from '@trailgate/params';
import {
  addAtConfig,
  alterAtConfig,
  deleteAtConfig,
  infoAtConfig,
  statusOfAudit,
} from './audit-commands.ts';
import { addCheckpoint, deleteCheckpoints, infoCheckpoints } from './checkpoint-commands.ts';
import {
  killCompanions,
  sendToCompanions,
  startCompanions,
  stopCompanions,
} from './companions/control.ts';
import {
  addCoordinator,
  alterCoordinators,
  deleteCoordinators,
  infoCoordinators,
  statusOfCoordinators,
} from './companions/coordinators.ts';
import { addCompanion, alterCompanions, deleteCompanions } from './companions/definitions.ts';
import { attributes, lastStart, latestDups, showCompanions } from './companions/displays.ts';
import { infoConsole } from './console-command.ts';
import type { Context, Outcome } from './context.ts';
import { editParameters } from './edit-command.ts';
import { viewEvents } from './event-command.ts';
import {
  killGroups,
  sendToGroups,
  sendToProcess,
  startGroups,
  stopGroups,
} from './group-control.ts';
import { addExtract, alterExtract } from './extract-definitions.ts';
import { cleanUpGroups, deleteGroups } from './group-definitions.ts';
import { infoOfGroups, statusOfGroups } from './group-displays.ts';
import { deleteHold, infoHolds } from './hold-commands.ts';
import { lagOfGroups } from './lag-command.ts';
import { captureTableDefinitions, infoDdlDefinitions } from './layout-commands.ts';
import {
  sendToLoggers,
  startLoggers,
  statusOfLoggers,
  stopLoggers,
} from './logging/logger-control.ts';
import { configureLoggers, deleteLoggers } from './logging/logger-definitions.ts';
import { infoLoggers } from './logging/logger-displays.ts';
import { bindPrograms, infoPrograms } from './logging/program-commands.ts';
import {
  infoManager,
  refreshManager,
  sendToManager,
  startManager,
  stopManager,
} from './manager-commands.ts';
import { addMarker, infoMarkers } from './marker-commands.ts';
import { infoFiles, showEnvironment } from './node-displays.ts';
import { chooseSystems, showEncryptedPassword } from './remote-commands.ts';
import { addReplicat, alterReplicat } from './replicat-definitions.ts';
import { statisticsOfGroups } from './stats-command.ts';
import { infoAll } from './summaries.ts';
import {
  keepDumpList,
  limitDumpAge,
  limitDumpEntries,
  refreshDumpList,
  tmfDumpInfo,
  tmfTrailInfo,
} from './tmf-commands.ts';
import { addTrail, alterTrail, deleteTrails, infoTrails } from './trail-commands.ts';
import { viewParameters, viewReport } from './view-commands.ts';

export function execute(
  context: Context,
  command: Exclude<Command, ShellCommand>,
): Outcome | Promise<Outcome> {
  switch (command.name) {
    case 'START MANAGER':
      return startManager(context, command);
    case 'STOP MANAGER':
      return stopManager(context, command);
    case 'INFO MANAGER':
    case 'STATUS MANAGER':
      return infoManager(context);
    case 'INFO CONSOLE':
      return infoConsole(context, command);
    case 'REFRESH MANAGER':
      return refreshManager(context);
    case 'SEND MANAGER':
      return sendToManager(context, command);
    case 'ADD REMOTECHKPT':
      return addCheckpoint(context, command);
    case 'DELETE REMOTECHKPT':
      return deleteCheckpoints(context, command);
    case 'INFO REMOTECHKPT':
      return infoCheckpoints(context, command);
    case 'ADD ATCONFIG':
      return addAtConfig(context, command);
    case 'ALTER ATCONFIG':
      return alterAtConfig(context, command);
    case 'DELETE ATCONFIG':
      return deleteAtConfig(context, command);
    case 'INFO ATCONFIG':
      return infoAtConfig(context, command);
    case 'STATUS AUDITTRAIL':
      return statusOfAudit(context, command);
    case 'TMFTRAILINFO':
      return tmfTrailInfo(context);
    case 'TMFDUMPINFO':
      return tmfDumpInfo(context);
    case 'TMFDUMPAGE':
      return limitDumpAge(context, command.ms);
    case 'TMFDUMPTABLEENTRIES':
      return limitDumpEntries(context, command.dumps);
    case 'TMFREFRESHINTERVAL':
      return keepDumpList(context, command.ms);
    case 'REFRESHTMFINFO':
      return refreshDumpList(context);
    case 'ADD EXTRACT':
      return addExtract(context, command);
    case 'ALTER EXTRACT':
      return alterExtract(context, command);
    case 'ADD REPLICAT':
      return addReplicat(context, command);
    case 'ALTER REPLICAT':
      return alterReplicat(context, command);
    case 'DELETE':
      return deleteGroups(context, command);
    case 'CLEANUP':
      return cleanUpGroups(context, command);
    case 'START':
      return startGroups(context, command);
    case 'STOP':
      return stopGroups(context, command);
    case 'KILL':
      return killGroups(context, command);
    case 'SEND':
      return sendToGroups(context, command);
    case 'INFO':
      return infoOfGroups(context, command);
    case 'STATUS':
      return statusOfGroups(context, command);
    case 'INFO ALL':
      return infoAll(context, command);
    case 'LAG':
      return lagOfGroups(context, command);
    case 'STATS':
      return statisticsOfGroups(context, command);
    case 'SEND PROCESS':
      return sendToProcess(context, command, (line) =>
        execute(context, parseCommand(line) as Exclude<Command, ShellCommand>),
      );
    case 'VIEW GGSEVT':
      return viewEvents(context, command);
    case 'INFO FILES':
      return infoFiles(context, command);
    case 'ENV':
      return showEnvironment(context);
    case 'ADD LOGGER':
    case 'ALTER LOGGER':
      return configureLoggers(context, command);
    case 'DELETE LOGGER':
      return deleteLoggers(context, command);
    case 'INFO LOGGER':
      return infoLoggers(context, command);
    case 'START LOGGER':
      return startLoggers(context, command);
    case 'STOP LOGGER':
      return stopLoggers(context, command);
    case 'STATUS LOGGER':
      return statusOfLoggers(context, command);
    case 'SEND LOGGER':
      return sendToLoggers(context, command);
    case 'ADD COORDINATOR':
      return addCoordinator(context, command);
    case 'ALTER COORDINATOR':
      return alterCoordinators(context, command);
    case 'DELETE COORDINATOR':
      return deleteCoordinators(context, command);
    case 'INFO COORDINATOR':
      return infoCoordinators(context, command);
    case 'STATUS COORDINATOR':
      return statusOfCoordinators(context, command);
    case 'ADD SYNCFILE':
      return addCompanion(context, command);
    case 'ALTER SYNCFILE':
      return alterCompanions(context, command);
    case 'DELETE SYNCFILE':
      return deleteCompanions(context, command);
    case 'START SYNCFILE':
    case 'START COORDINATOR':
      return startCompanions(context, command);
    case 'STOP SYNCFILE':
    case 'STOP COORDINATOR':
      return stopCompanions(context, command);
    case 'KILL SYNCFILE':
    case 'KILL COORDINATOR':
      return killCompanions(context, command);
    case 'SEND SYNCFILE':
    case 'SEND COORDINATOR':
      return sendToCompanions(context, command);
    case 'STATUS SYNCFILE':
      return showCompanions(context, command);
    case 'INFO SYNCFILE': {
      const details = command.options.DETAIL ? [attributes, latestDups] : [];
      return showCompanions(context, command, [lastStart, ...details]);
    }
    case 'BIND PROGRAMS':
    case 'LINK PROGRAMS':
      return bindPrograms(context, command);
    case 'INFO PROGRAMS':
      return infoPrograms(context, command);
    case 'ADD EXTTRAIL':
      return addTrail(context, 'EXTTRAIL', command);
    case 'ADD RMTTRAIL':
      return addTrail(context, 'RMTTRAIL', command);
    case 'ALTER EXTTRAIL':
      return alterTrail(context, 'EXTTRAIL', command);
    case 'ALTER RMTTRAIL':
      return alterTrail(context, 'RMTTRAIL', command);
    case 'INFO EXTTRAIL':
      return infoTrails(context, 'EXTTRAIL', command.trail);
    case 'INFO RMTTRAIL':
      return infoTrails(context, 'RMTTRAIL', command.trail);
    case 'DELETE EXTTRAIL':
      return deleteTrails(context, 'EXTTRAIL', command.trail, '!' in command.options);
    case 'DELETE RMTTRAIL':
      return deleteTrails(context, 'RMTTRAIL', command.trail);
    case 'INFO HOLDS':
      return infoHolds(command);
    case 'DELETE HOLD':
      return deleteHold(command);
    case 'ADD MARKER':
      return addMarker(context, command);
    case 'INFO MARKER':
      return infoMarkers(context, command);
    case 'CAPTURE TABLEDEFS':
      return captureTableDefinitions(context, command);
    case 'INFO DDLDEFS':
      return infoDdlDefinitions(context, command);
    case 'VIEW REPORT':
      return viewReport(context, command.report);
    case 'VIEW PARAMS':
      return viewParameters(context, command.params);
    case 'EDIT PARAMS':
      return editParameters(context, command.params);
    case 'SYSTEM':
      return chooseSystems(context, command);
    case 'ENCRYPT PASSWORD':
      return showEncryptedPassword(context, command);
    case 'HELP':
      return { lines: [helpText(command.topic)] };
  }
}
