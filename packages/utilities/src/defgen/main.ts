import { parseFileName, parseSubvolumeName, writeDefinitions } from '@trailgate/layouts';
import { Node } from '@trailgate/nsk-emulator';
import {
  HOME_OPTION,
  homeOf,
  LIST_OPTION,
  runProgram,
  UsageFault,
  writeTextFile,
} from '@trailgate/runtime';
import { parseArguments, parseRenames } from './arguments.ts';
import { checkColumnNames } from './column-names.ts';
import { describeFiles, describeRecords } from './tables.ts';

const USAGE = `$0 [options] [arguments]

Writes the layouts of files as a definitions file, for SOURCEDEFS. Its arguments:
  EXCLUDESYSTEM | INCLUDESYSTEM  whether names start with their node; by default they do
  RECORDNAMEPROMPTING            define records of --dict, which need no file
  EXPANDDDL options              how arrays and repeated names become columns; it comes last`;

await runProgram('defgen', async (commandLine) => {
  const flags = await commandLine
    .usage(USAGE)
    .strict(false)
    .strictOptions()
    .option('home', HOME_OPTION)
    .option('file', { ...LIST_OPTION, describe: 'A file or table to define; wildcards work' })
    .option('dict', { type: 'string', requiresArg: true, describe: 'The dictionary of --record' })
    .option('record', { ...LIST_OPTION, describe: "The layout to use, in place of the file's own" })
    .option('rename', {
      ...LIST_OPTION,
      describe: 'LONG=SHORT, for a column name over MAXCOLNAMELEN',
    })
    .option('out', {
      type: 'string',
      requiresArg: true,
      describe: 'The Guardian file to write',
      defaultDescription: 'standard output',
    })
    .example("$0 --home ny --file '$DATA01.CARD.*' --out GGSDEF.CARD", '')
    .example("$0 --home ny --file '$DATA01.CARD.TRAN' EXPANDDDL USEUNDERSCORE", '')
    .parseAsync();
  const { includeSystem, byRecord, expansion } = parseArguments(flags._.map(String));
  if (flags.record.length > 0 !== (flags.dict !== undefined)) {
    throw new UsageFault('--record and --dict go together');
  }
  const node = new Node(homeOf(flags));
  const records = flags.record.map((name) =>
    node.files.dictionaries.layout(parseSubvolumeName(flags.dict ?? ''), name),
  );
  const request = { node, files: flags.file, records, includeSystem };
  const tables = byRecord ? describeRecords(request) : describeFiles(request);
  const options = { ...expansion, shortNames: parseRenames(flags.rename) };
  for (const warning of checkColumnNames(tables, options)) console.error(`defgen: ${warning}`);

  const text = writeDefinitions(tables, options);
  if (flags.out === undefined) return process.stdout.write(text);
  const name = parseFileName(flags.out);
  writeTextFile(node, name, text);
  return console.log(`Wrote ${name}: ${tables.map((table) => table.name).join(', ')}.`);
});
