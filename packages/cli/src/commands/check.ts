import { Fault } from '@trailgate/diagnostics';
import { Node } from '@trailgate/nsk-emulator';
import { PROGRAMS } from '@trailgate/params';
import { HOME_OPTION, homeOf } from '@trailgate/runtime';
import type { TrailgateCommand } from '../command.ts';
import { checkFile } from '../parameter-check.ts';

export const checkCommand: TrailgateCommand = (trailgate) =>
  trailgate.command(
    'check <files..>',
    'Report every fault in parameter files',
    (command) =>
      command
        .positional('files', {
          type: 'string',
          array: true,
          demandOption: true,
          describe: 'Paths, or -. With --home also groups, and Guardian names',
        })
        .option('program', {
          choices: PROGRAMS,
          describe: 'Whose they are, if they do not show it',
        })
        .option('home', { ...HOME_OPTION, describe: "Also check against this node's files" })
        .example('$0 check extcard.prm repcard.prm', '')
        .example('$0 check REPCARD --home la', ''),
    async ({ files, program, home }) => {
      const node = home || process.env.TRAILGATE_HOME ? new Node(homeOf({ home })) : undefined;
      let faultCount = 0;
      for (const file of files) {
        for (const { fault, isWarning } of await checkFile(file, program, node)) {
          console.log((isWarning ? asWarning(fault) : fault).message);
          if (!isWarning) faultCount++;
        }
      }
      console.error(`Found ${faultCount || 'no'} ${faultCount === 1 ? 'fault' : 'faults'}.`);
      if (faultCount > 0) process.exitCode = 1;
    },
  );

function asWarning({ code, problem, details }: Fault): Fault {
  return new Fault(code, `warning: ${problem}`, details);
}
