import { describeType, parseSubvolumeName, type Field } from '@trailgate/layouts';
import { Node } from '@trailgate/nsk-emulator';
import { formatTable, homeOf } from '@trailgate/runtime';
import { DICTIONARY_OPTION, type NskCommand } from '../command.ts';

export const layoutCommand: NskCommand = (nsk) =>
  nsk.command(
    'layout <name>',
    'Show the fields of a record or definition',
    (command) =>
      command
        .positional('name', { type: 'string', demandOption: true, describe: 'Its name in --dict' })
        .option('dict', DICTIONARY_OPTION)
        .option('json', { type: 'boolean', describe: 'Print it as JSON' })
        .example("$0 layout ACCOUNT --home ny --dict '$DATA01.DICT'", ''),
    ({ name, dict, json, ...flags }) => {
      const { dictionaries } = new Node(homeOf(flags)).files;
      const { layout } = dictionaries.layout(parseSubvolumeName(dict), name);
      if (json) return console.log(JSON.stringify(layout));
      const rows = layout.fields.flatMap((field) => rowsOf(field, ''));
      console.log(`${layout.name}: ${layout.sizeBytes} bytes\n`);
      console.log(formatTable([['Field', 'Offset', 'Bytes', 'Type'], ...rows]).join('\n'));
    },
  );

function rowsOf(field: Field, indent: string): (string | number)[][] {
  const { name, offset, sizeBytes, occurs, redefines, renames } = field;
  const notes = [
    'fields' in field ? 'group' : describeType(field),
    occurs && `occurs ${occurs.dependingOn ? `${occurs.min} to ` : ''}${occurs.max}`,
    occurs?.dependingOn && `depending on ${occurs.dependingOn}`,
    redefines && `redefines ${redefines}`,
    renames && `renames ${renames.from} through ${renames.through}`,
  ];
  const inner = 'fields' in field ? field.fields : [];
  return [
    [indent + name, offset, sizeBytes, notes.filter(Boolean).join(', ')],
    ...inner.flatMap((child) => rowsOf(child, `${indent}  `)),
  ];
}
