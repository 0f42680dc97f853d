import { parseFileName, type FileName } from '@trailgate/layouts';
import { Node } from '@trailgate/nsk-emulator';
import { homeOf, runProgram, UsageFault } from '@trailgate/runtime';
import { measureFlags, parametersOf } from './command-line.ts';
import {
  describeMeasurement,
  purgeMeasurement,
  startMeasurement,
  stopMeasurement,
} from './measuring.ts';
import { MEASFLS, USUAL_MEASUREMENT } from './parameters.ts';

const SUMMARY = 'Starts a measurement of the changes that programs make to files, for measrpt.';

await runProgram('measfls', async (commandLine) => {
  const flags = await measureFlags(commandLine, SUMMARY, MEASFLS)
    .option('list', { type: 'boolean', describe: "Show the node's measurements" })
    .option('stop', { type: 'string', describe: 'End this measurement, or the usual one, now' })
    .option('purge', { type: 'string', describe: 'Delete this measurement, or the usual one' })
    .example("$0 --home ny -c 'WILDCARD $*.*.*' -c 'START NOW' -c 'INTERVAL 10 MINUTES'", '')
    .example('$0 --home ny --stop', '')
    .parseAsync();
  const starts = flags.params !== undefined || flags.parameter.length > 0;
  const tasks = [starts || undefined, flags.list, flags.stop, flags.purge];
  if (tasks.filter((task) => task !== undefined).length !== 1) {
    throw new UsageFault('give parameters, or else one of --list, --stop and --purge');
  }
  const node = new Node(homeOf(flags), flags.list ? [] : ['files']);
  const nameOf = (text: string): FileName =>
    text ? node.local(parseFileName(text)) : USUAL_MEASUREMENT;
  let name: FileName | undefined;
  if (starts) {
    const given = await parametersOf(node, { name: 'MEASFLS', shape: MEASFLS }, flags);
    ({ name } = startMeasurement(node, given, Date.now()));
  } else if (flags.stop !== undefined) {
    stopMeasurement(node, (name = nameOf(flags.stop)), Date.now());
  } else if (flags.purge !== undefined) {
    purgeMeasurement(node, (name = nameOf(flags.purge)));
  }
  const shown = node.files.measurements.all().filter((each) => each.name === (name ?? each.name));
  const lines = shown.map((each) => describeMeasurement(each, Date.now()));
  const nothing = name ? `Measurement ${name} is deleted.` : 'There is no measurement.';
  console.log(flags.json ? JSON.stringify(shown) : lines.join('\n') || nothing);
});
