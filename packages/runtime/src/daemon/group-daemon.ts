import { parseGroupName } from '@trailgate/layouts';
import { Node, type StoreName } from '@trailgate/nsk-emulator';
import { homeOf, runProgram, toItsEnd } from '../program.ts';
import { Groups } from '../registry/groups.ts';
import { UsageFault } from '../wrong-call.ts';
import { admit } from './admission.ts';
import { daemonFlags } from './command-line.ts';
import { openGroup, type GroupContext, type Kind } from './group-context.ts';
import { GroupService, type Worker } from './group-service.ts';
import { runDaemon, type Daemon } from './life-cycle.ts';
import { oneTimeGroup, oneTimeName, readOneTimeParameters } from './one-time-run.ts';
import { takePriority } from './priority.ts';

/** Why a group with CHECKPARAMS does not run. */
export const PARAMETERS_CHECKED = 'its parameters are correct, and CHECKPARAMS asks for no more';

export interface GroupProgramSpec<K extends Kind> {
  readonly kind: K;
  readonly summary: string;
  readonly events: Daemon['events'];
  /** The store that it writes its data to. */
  readonly writes: StoreName;
  /** Gets ready; a throw fails START. Text says why it need not run. */
  start(context: GroupContext<K>): Promise<Worker | string>;
}

/** The whole of `gg-extract` or `gg-replicat`, but for its worker. */
export function runGroupProgram<K extends Kind>(spec: GroupProgramSpec<K>): Promise<never> {
  const program = spec.kind === 'extract' ? 'EXTRACT' : 'REPLICAT';
  return runProgram(`gg-${spec.kind}`, async (commandLine) => {
    const flags = await daemonFlags(commandLine, spec.summary)
      .option('group', { type: 'string', describe: `The group, as ADD ${program} named it` })
      .option('params', {
        type: 'string',
        requiresArg: true,
        conflicts: 'group',
        describe: 'The parameters of a one-time run: a path, a $VOL.SUBVOL.FILE, or -',
      })
      .option('program', {
        type: 'string',
        requiresArg: true,
        describe: "The $VOL.SUBVOL.FILE of that run's user exit",
      })
      .option('name', {
        type: 'string',
        requiresArg: true,
        describe: 'The name of the process for SEND PROCESS, such as $GG12',
      })
      .example([
        [`$0 --home DIR --group ${program.slice(0, 3)}CARD`],
        ['$0 --home DIR --params once.prm'],
      ])
      .parseAsync();
    const { group: named, params } = flags;
    if (flags.program !== undefined && params === undefined) {
      throw new UsageFault('--program goes with --params', "A group's exit is its PROGRAM option.");
    }
    if ((named ?? params) === undefined) {
      throw new UsageFault('no group is named', 'Give --group NAME.');
    }
    const node = new Node(homeOf(flags), ['control', spec.writes]);
    const groups = new Groups(node);
    const oneTime = params === undefined ? undefined : await readOneTimeParameters(node, params);
    const name = oneTime
      ? oneTimeName(node, program, oneTime)
      : groups.get(parseGroupName(named ?? ''), program).name;
    const title = `${program} ${name}`;
    const running = runDaemon(node, {
      id: title,
      title,
      events: spec.events,
      launched: flags.run !== undefined,
      async start(life) {
        // The group is read again here: only now that its run is claimed can it no longer change.
        const group = oneTime
          ? oneTimeGroup(node, { program, name }, flags.program)
          : groups.get(name, program);
        if (!oneTime) groups.history.begin(group, groups.progressOf(group), life.nowMs());
        admit(node, group, flags.name);
        const context = openGroup(spec.kind, node, group, life, oneTime);
        takePriority(group.placement?.priority, life.journal);
        const worker = await spec.start(context);
        return typeof worker === 'string' ? worker : new GroupService(context, worker);
      },
      recordEnd: (ending) => groups.history.amend({ name }, { ending }),
    });
    await toItsEnd(running);
  });
}
