import { Node } from '@trailgate/nsk-emulator';
import {
  daemonFlags,
  EVENT,
  homeOf,
  MANAGER_REPORT,
  MANAGER_RUN,
  managerTerms,
  ReportFile,
  runDaemon,
  runProgram,
  takePriority,
  VERSION,
  wholeNumberOption,
} from '@trailgate/runtime';
import { runHousekeeper } from './housekeeping/housekeeper.ts';
import { Manager } from './manager.ts';
import { standBy } from './standby.ts';
import { readTerms } from './terms.ts';

await runProgram('gg-manager', async (commandLine) => {
  const flags = await daemonFlags(commandLine, "Starts, watches and restarts a node's daemons.")
    .option('cpu', wholeNumberOption('cpu', 'The CPU that INFO MANAGER shows', [0, 15]))
    .option(
      'backup-cpu',
      wholeNumberOption('backup-cpu', 'Starts a standby, for this CPU', [0, 15]),
    )
    .option('priority', wholeNumberOption('priority', 'PRI, which sets the nice value', [1, 199]))
    // From Manager itself.
    .option('standby', { type: 'boolean', hidden: true })
    .option('housekeeper', { type: 'boolean', hidden: true })
    .example('$0 --home ny', '')
    .parseAsync();
  const node = new Node(homeOf(flags), ['control']);
  if (flags.housekeeper) return runHousekeeper(node);
  const predecessor = flags.standby ? await standBy(node) : undefined;
  if (flags.standby && !predecessor) return;

  await runDaemon(node, {
    id: MANAGER_RUN,
    title: MANAGER_RUN,
    events: {
      started: EVENT.managerStarted,
      stopped: EVENT.managerStopped,
      abended: EVENT.managerAbended,
    },
    launched: flags.run !== undefined,
    async start(life) {
      const { journal } = life;
      journal.reportTo(new ReportFile(node, MANAGER_REPORT));
      journal.print([`Trailgate ${VERSION}: MANAGER on ${node.name}`, '']);
      if (predecessor) {
        const news = `Taking over from process ${predecessor.process.pid}, with its parameters.`;
        journal.warn(EVENT.standby, news);
        return new Manager(node, life, managerTerms(node.control), 'takeover');
      }
      const { cpu, backupCpu, priority } = flags;
      takePriority(priority, journal);
      const terms = readTerms(node, journal, { cpu, backupCpu, priority });
      const manager = new Manager(node, life, terms, 'start');
      // A taken HTTPPORT fails a start, but no takeover: that keeps trying as it goes on.
      await manager.console.keep();
      return manager;
    },
  });
});
