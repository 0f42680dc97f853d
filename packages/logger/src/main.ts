import { Node } from '@trailgate/nsk-emulator';
import {
  daemonFlags,
  EVENT,
  homeOf,
  loggerReport,
  loggerRunId,
  Loggers,
  ReportFile,
  runDaemon,
  runProgram,
  VERSION,
} from '@trailgate/runtime';
import { Logger } from './logger.ts';
import { LoggerService } from './service.ts';

await runProgram('gg-logger', async (commandLine) => {
  const flags = await daemonFlags(commandLine, "Writes bound programs' changes to a log trail.")
    .option('process', {
      type: 'string',
      requiresArg: true,
      defaultDescription: 'the first',
      describe: 'The Logger, as INFO LOGGER names it',
    })
    .example("$0 --home ny --process '$GGL01'", '')
    .parseAsync();
  const node = new Node(homeOf(flags), ['control', 'trails', 'files']);
  const loggers = new Loggers(node);
  const named = flags.process?.toUpperCase().replace(/^\$?/, '$');
  const log = loggers.get(named ?? loggers.all()[0]?.process ?? '$GGL00');
  const id = loggerRunId(log);
  let logger: Logger | undefined;
  await runDaemon(node, {
    id,
    title: id,
    events: {
      started: EVENT.loggerStarted,
      stopped: EVENT.loggerStopped,
      abended: EVENT.loggerAbended,
    },
    launched: flags.run !== undefined,
    reasonToIgnoreSignals: () => (logger?.log.isStoppable === false ? 'NOTSTOPPABLE' : undefined),
    start(life) {
      const heading = [`Trailgate ${VERSION}: ${id} on ${node.name}`, ''];
      life.journal.reportTo(new ReportFile(node, loggerReport(node, log)), heading);
      logger = new Logger(node, log.process, life);
      return Promise.resolve(new LoggerService(logger));
    },
  });
});
