import { parseFileName } from '@trailgate/layouts';
import { TEMPLATES } from '@trailgate/mapping';
import { Node } from '@trailgate/nsk-emulator';
import { counted, homeOf, runProgram, UsageFault, writeTextFile } from '@trailgate/runtime';
import { parseCommandLine, parseSwitches, parseVariables } from './command-line.ts';
import { readSources, readTemplate, readText } from './inputs.ts';
import { writeScript } from './script.ts';

await runProgram('ddlgen', async (commandLine) => {
  const flags = await parseCommandLine(commandLine, readText);
  const shown = TEMPLATES.get(flags['show-template'] ?? '');
  if (shown) return process.stdout.write(shown);

  if (flags.out !== undefined && !flags.home && !process.env.TRAILGATE_HOME) {
    throw new UsageFault('--out names a file of a node', 'Give --home, or use > for a host file.');
  }
  const switches = parseSwitches(flags._);
  const naming = { schema: flags.schema, table: flags.table, variables: parseVariables(flags.set) };
  const template = { ...(await readTemplate(flags)), ...switches };
  const sources = await readSources(flags);
  const script = writeScript(sources, template, naming);
  for (const { title, key, hasSyskey } of sources) {
    if (key.length > 0 || hasSyskey) continue;
    console.error(`ddlgen: ${title} names no key, so its table has none. Give --key or --syskey.`);
  }

  if (flags.out === undefined) return process.stdout.write(script);
  const name = parseFileName(flags.out);
  writeTextFile(new Node(homeOf(flags)), name, script);
  return console.log(`Wrote ${name}: ${counted(sources.length, 'table')}.`);
});
