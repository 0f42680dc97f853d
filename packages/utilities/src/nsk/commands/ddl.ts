import { decodeText } from '@trailgate/diagnostics';
import {
  compileDdl,
  parseFileName,
  parseSubvolumeName,
  type DictionaryChange,
  type SubvolumeName,
} from '@trailgate/layouts';
import { FileError, Node, type FileAttributes } from '@trailgate/nsk-emulator';
import { counted, homeOf, inputName, readWholeInput } from '@trailgate/runtime';
import { DICTIONARY_OPTION, type NskCommand } from '../command.ts';

export const ddlCommand: NskCommand = (nsk) =>
  nsk.command(
    'ddl <file>',
    'Compile DDL or a COBOL copybook into a dictionary',
    (command) =>
      command
        .positional('file', { type: 'string', demandOption: true, describe: 'A host file, or -' })
        .nargs('file', 1)
        .option('dict', DICTIONARY_OPTION)
        .option('create', { type: 'boolean', describe: "Also make each RECORD's file" })
        .option('language', {
          choices: ['ddl', 'cobol'] as const,
          describe: 'What the file is written in, where its text does not show it',
        })
        .option('form', {
          choices: ['fixed', 'free'] as const,
          describe: 'How a copybook is set out, where its text does not show it',
        })
        .option('name', { type: 'string', describe: 'The name for a copybook with no level 01' })
        .option('align-binary', {
          type: 'boolean',
          describe: "Start a copybook's binary fields at even offsets even without SYNC",
        })
        .example("$0 ddl card.ddl --home ny --dict '$DATA01.DICT' --create", ''),
    async ({ file, dict, create, language, form, name, alignBinary, ...flags }) => {
      const { files } = new Node(homeOf(flags), ['files']);
      const dictionary = parseSubvolumeName(dict);
      const { changes } = compileDdl(decodeText(await readWholeInput(file)), {
        file: inputName(file),
        language,
        form,
        name,
        alignBinary,
        known: (kind, entry) => files.dictionaries.find(dictionary, kind, entry),
      });
      const created = create ? changes.flatMap((change) => fileOf(change, dictionary)) : [];
      const taken = created.find((each) => files.catalog.find(each.name));
      if (taken) {
        throw new FileError(10, taken.name, 'Leave out --create, or first purge it with nsk fup.');
      }
      files.step((step) => {
        files.dictionaries.change(dictionary, changes);
        for (const attributes of created) step.files.create(attributes);
      });
      const stored = changes.filter((change) => change.action === 'store');
      console.log(`Stored ${counted(stored.length, 'definition')} in ${dictionary}.`);
      for (const each of created) console.log(`Created ${each.name}.`);
    },
  );

export function fileOf(change: DictionaryChange, dictionary: SubvolumeName): FileAttributes[] {
  if (change.action !== 'store' || change.entry.kind !== 'record') return [];
  const { file, layout } = change.entry;
  if (!file) return [];
  const alternateKeys = file.alternateKeys.map(({ specifier, offset, sizeBytes, ...key }) => ({
    ...key,
    name: specifier,
    ranges: [{ offset, sizeBytes }],
    file: key.file === undefined ? undefined : parseFileName(key.file, dictionary),
  }));
  const name = parseFileName(file.name, dictionary);
  return [{ ...file, name, alternateKeys, layout, recordSizeBytes: layout.sizeBytes }];
}
