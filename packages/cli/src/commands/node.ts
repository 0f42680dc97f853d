// What a service manager or a container needs of a whole node.
import { Fault, FaultList } from '@trailgate/diagnostics';
import { Node } from '@trailgate/nsk-emulator';
import {
  contact,
  everyGroup,
  HOME_OPTION,
  homeOf,
  isCollector,
  loggerRunId,
  Loggers,
  MANAGER_RUN,
  Runs,
  stopped,
  titleOf,
  type Run,
} from '@trailgate/runtime';
import { timeoutOption, type TrailgateCommand } from '../command.ts';

export const healthCommand: TrailgateCommand = (trailgate) =>
  trailgate.command(
    'health',
    'Succeed if Manager answers and no group or Logger has abended',
    (command) => command.option('home', HOME_OPTION).example('$0 health --home ny', ''),
    async (flags) => {
      const node = new Node(homeOf(flags));
      const runs = new Runs(node.control);
      const manager = runs.active(MANAGER_RUN);
      if (!manager) throw new Fault('no-manager', `the Manager of ${node.name} is not running`);
      (await contact(node, manager)).close();
      const ids = [...everyGroup(node).map(titleOf), ...new Loggers(node).all().map(loggerRunId)];
      const abends = ids.flatMap((id) => {
        const { status, reason } = runs.statusOf(id);
        if (status !== 'ABENDED') return [];
        return new Fault('abended', `${id} has abended`, { remedy: reason });
      });
      FaultList.throwIfAny(abends);
      console.log(`${node.name} is healthy.`);
    },
  );

export const stopCommand: TrailgateCommand = (trailgate) =>
  trailgate.command(
    'stop',
    'Stop every process of a node cleanly',
    (command) =>
      command
        .option('home', HOME_OPTION)
        .option('timeout', timeoutOption('Seconds before it fails'))
        .example('$0 stop --home ny', ''),
    async ({ timeout, ...flags }) => {
      const node = new Node(homeOf(flags), ['control']);
      await stopAll(node, performance.now() + timeout * 1000);
      console.log(`${node.name} is stopped.`);
    },
  );

/** Until none is left, since Manager may start a process just as it is told to stop. */
async function stopAll(node: Node, deadlineMs: number): Promise<void> {
  const runs = new Runs(node.control);
  const titleOfRun = (run: Run): string => (isCollector(run) ? 'a Collector' : run.id);
  const stop = async (run: Run): Promise<Fault[]> => {
    if (await stopped(node, run, 'soon', deadlineMs - performance.now())) return [];
    const problem = `${titleOfRun(run)} (process ${run.process.pid}) has not stopped in time`;
    return [new Fault('still-running', problem, { remedy: 'It stops as soon as it can.' })];
  };
  for (;;) {
    // In one step, so that nothing takes the end of another for an accident.
    const running = node.control.write(() =>
      runs
        .all()
        .filter(({ id }) => runs.active(id))
        .flatMap(({ id }) => runs.requestStop(id, 'soon') ?? []),
    );
    if (running.length === 0) return;
    FaultList.throwIfAny((await Promise.all(running.map(stop))).flat());
  }
}
