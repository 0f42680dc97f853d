import { parseFileName } from '@trailgate/layouts';
import { Node } from '@trailgate/nsk-emulator';
import { homeOf, runProgram, writeTextFile } from '@trailgate/runtime';
import { measureFlags, parametersOf } from './command-line.ts';
import { MEASRPT } from './parameters.ts';
import { reportText } from './report-text.ts';
import { reportOf } from './report.ts';

const SUMMARY = 'Reports what measfls has measured, and the trail that replicating it would need.';

await runProgram('measrpt', async (commandLine) => {
  const flags = await measureFlags(commandLine, SUMMARY, MEASRPT)
    .option('out', {
      type: 'string',
      requiresArg: true,
      describe: 'The Guardian file to write',
      defaultDescription: 'standard output',
    })
    .example("$0 --home ny -c 'RETENTION 3 DAYS' -c 'LISTLIMIT 10'", '')
    .parseAsync();
  const node = new Node(homeOf(flags));
  const given = await parametersOf(node, { name: 'MEASRPT', shape: MEASRPT }, flags);
  const report = reportOf(node, given, Date.now());
  const text = `${flags.json ? JSON.stringify(report) : reportText(report).join('\n')}\n`;
  if (flags.out === undefined) process.stdout.write(text);
  else writeTextFile(node, parseFileName(flags.out), text);
});
