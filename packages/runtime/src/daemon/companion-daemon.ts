import { parseGroupName } from '@trailgate/layouts';
import { Node, type StoreName } from '@trailgate/nsk-emulator';
import type { Statement } from '@trailgate/params';
import { loadParameters } from '../parameter-files.ts';
import { homeOf, runProgram } from '../program.ts';
import { Companions, type Companion } from '../registry/companions.ts';
import { titleOf } from '../registry/group.ts';
import { daemonFlags } from './command-line.ts';
import { startReport } from './group-report.ts';
import { runDaemon, type Daemon, type Life, type Service } from './life-cycle.ts';
import { takePriority } from './priority.ts';

type Kind = 'syncfile' | 'coordinator';

export interface CompanionContext<K extends Kind> extends Life {
  readonly node: Node;
  readonly group: Companion;
  readonly statements: readonly Statement<K>[];
}

export interface CompanionProgramSpec<K extends Kind> {
  readonly kind: K;
  readonly summary: string;
  readonly events: Daemon['events'];
  /** The stores that it writes, besides `control`. */
  readonly writes: readonly StoreName[];
  /** Gets ready; a throw fails START. */
  start(context: CompanionContext<K>): Service | Promise<Service>;
}

/** The whole of `gg-syncfile` or `gg-coordinator`, but for its service. */
export function runCompanionProgram<K extends Kind>(spec: CompanionProgramSpec<K>): Promise<never> {
  const program = spec.kind === 'syncfile' ? 'SYNCFILE' : 'COORDINATOR';
  return runProgram(`gg-${spec.kind}`, async (commandLine) => {
    const flags = await daemonFlags(commandLine, spec.summary)
      .option('group', {
        type: 'string',
        requiresArg: true,
        demandOption: true,
        describe: `The group, as ADD ${program} named it`,
      })
      .example(`$0 --home DIR --group ${program.slice(0, 4)}1`, '')
      .parseAsync();
    const node = new Node(homeOf(flags), ['control', ...spec.writes]);
    const companions = new Companions(node);
    const { name } = companions.get(parseGroupName(flags.group), program);
    const title = titleOf({ program, name });
    await runDaemon(node, {
      id: title,
      title,
      events: spec.events,
      launched: flags.run !== undefined,
      async start(life) {
        // The group is read again here: only now that its run is claimed can it no longer change.
        const context = openCompanion(spec.kind, node, companions.get(name, program), life);
        takePriority(context.group.placement?.priority, life.journal);
        return spec.start(context);
      },
    });
  });
}

/** Starts the group's report, and reads its parameters into it. */
export function openCompanion<K extends Kind>(
  kind: K,
  node: Node,
  group: Companion,
  life: Life,
): CompanionContext<K> {
  const { journal } = life;
  startReport(node, group, journal);
  const statements = loadParameters(node, group.parameterFile, kind, journal);
  return { ...life, node, group, statements };
}
