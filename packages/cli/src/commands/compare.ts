import { realpathSync } from 'node:fs';
import { parseGroupName } from '@trailgate/layouts';
import { Node } from '@trailgate/nsk-emulator';
import { counted, LIST_OPTION, ProgressLine, toItsEnd } from '@trailgate/runtime';
import { timeoutOption, type TrailgateCommand } from '../command.ts';
import { compare } from '../compare/compare.ts';
import { JsonReport, TextReport } from '../compare/reports.ts';

const NEEDED = { type: 'string', requiresArg: true, demandOption: true } as const;
const MEMORY_BYTES = 32 * 1024 * 1024;

export const compareCommand: TrailgateCommand = (trailgate) =>
  trailgate.command(
    'compare',
    "Check a Replicat's targets against their sources, while changes flow",
    (command) =>
      command
        .option('source', { ...NEEDED, describe: "The folder of the Extract's node" })
        .option('target', { ...NEEDED, describe: "The folder of the Replicat's node" })
        .option('group', { ...NEEDED, describe: 'The Replicat' })
        .option('via', {
          ...LIST_OPTION,
          describe: 'The folder of a node between them, with a pump',
        })
        .option('only', {
          ...LIST_OPTION,
          describe: 'A target to compare; wildcards work',
          defaultDescription: 'all',
        })
        .option('repair', { type: 'boolean', default: false, describe: 'Mend what differs' })
        .option('ignore-extra', {
          type: 'boolean',
          default: false,
          describe: 'Let the target hold records that the source lacks',
        })
        .option('json', { type: 'boolean', describe: 'Print one JSON object' })
        .option('timeout', timeoutOption('Seconds to wait for a group that is behind'))
        .example('$0 compare --source ny --target la --group REPCARD', '')
        .example("$0 compare --source ny --target la --group REPCARD --only '*.TRAN' --repair", ''),
    async (flags) => {
      const target = new Node(flags.target, flags.repair ? ['files'] : []);
      // A process can have a store open in only one way.
      const nodes = new Map([[realpathSync(target.home), target]]);
      const nodeAt = (home: string): Node => {
        const fresh = new Node(home);
        const node = nodes.get(realpathSync(home)) ?? fresh;
        nodes.set(realpathSync(home), node);
        return node;
      };
      const report = flags.json ? new JsonReport() : new TextReport();
      const progress = new ProgressLine();
      const print = (text: string): void => {
        progress.clear();
        process.stdout.write(text);
      };
      const comparing = compare({
        source: nodeAt(flags.source),
        target,
        via: flags.via.map(nodeAt),
        group: parseGroupName(flags.group),
        only: flags.only,
        repairs: flags.repair,
        ignoresExtras: flags['ignore-extra'],
        timeoutSeconds: flags.timeout,
        memoryBytes: MEMORY_BYTES,
        report: (difference) => print(report.difference(difference)),
        progress: ({ target, expected }) =>
          progress.show(() => `${target}: ${counted(expected, 'record')}`),
      });
      const outcome = await toItsEnd(comparing).finally(() => progress.clear());
      print(report.end(outcome));
      if (!outcome.equal) process.exitCode = 1;
    },
  );
