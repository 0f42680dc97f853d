// From the flags to the template and the sources that they name.
import { existsSync } from 'node:fs';
import { decodeText, didYouMean, Fault, placed } from '@trailgate/diagnostics';
import { parseFileName, parseSubvolumeName } from '@trailgate/layouts';
import { parseTemplate, TEMPLATES, type Template } from '@trailgate/mapping';
import { Node } from '@trailgate/nsk-emulator';
import { homeOf, inputName, readTextFile, readWholeInput, UsageFault } from '@trailgate/runtime';
import { filesNamed } from '../defgen/tables.ts';
import type { Flags } from './command-line.ts';
import {
  compiledEntries,
  definedSources,
  entrySources,
  fileSource,
  keyOf,
  type Source,
} from './sources.ts';

const GUARDIAN_NAME = /^(?:\\\w+\.)?(?:\$\w+\.)?(?:[A-Z][A-Z\d]{0,7}\.)?[A-Z][A-Z\d]{0,7}$/i;

/** A file of the host, or else a text file of the node. */
export async function readText(name: string, flags: Flags): Promise<string> {
  const mayBeOnNode = GUARDIAN_NAME.test(name) && (flags.home ?? process.env.TRAILGATE_HOME);
  const text =
    mayBeOnNode && !existsSync(name)
      ? readTextFile(new Node(homeOf(flags)), parseFileName(name))
      : undefined;
  return text ?? decodeText(await readWholeInput(name));
}

export async function readTemplate(flags: Flags): Promise<Template> {
  const { template: name = 'postgresql' } = flags;
  const text =
    TEMPLATES.get(name.toLowerCase()) ??
    (await readText(name, flags).catch((error: unknown) => {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
      const names = [...TEMPLATES.keys()];
      const remedy = didYouMean(name, names) ?? `Name a file, or one of ${names.join(', ')}.`;
      throw new Fault('no-template', `there is no template ${name}`, { remedy });
    }));
  return parseTemplate(text, inputName(name));
}

export async function readSources(flags: Flags): Promise<Source[]> {
  const sources = await declaredSources(flags);
  const single = (['table', 'key'] as const).find((flag) => flags[flag]?.length);
  if (single && sources.length > 1) {
    const remedy = `Choose one of ${sources.map(({ title }) => title).join(', ')}.`;
    throw new UsageFault(`--${single} is for one table, but there are ${sources.length}`, remedy);
  }
  return sources.map((source) => withKey(source, flags));
}

async function declaredSources(flags: Flags): Promise<Source[]> {
  const { file: files, record: records, dict, copybook, definitions, form } = flags;
  if ([dict, copybook, definitions].filter((each) => each !== undefined).length > 1) {
    throw new UsageFault('only one of --dict, --copybook and -d can be given');
  }
  if (records.length > 0 && (dict ?? copybook) === undefined) {
    throw new UsageFault('--record needs --dict or --copybook');
  }
  const alignBinary = flags['align-binary'];
  if ((form ?? alignBinary) && copybook === undefined) {
    throw new UsageFault('--form and --align-binary are for --copybook');
  }
  if (definitions !== undefined) {
    return definedSources(await readText(definitions, flags), inputName(definitions), files);
  }
  if (copybook !== undefined) {
    const file = inputName(copybook);
    const entries = compiledEntries(await readText(copybook, flags), { file, form, alignBinary });
    return describing(entrySources(entries, records, file), flags);
  }
  if (dict !== undefined) {
    const name = parseSubvolumeName(dict);
    const entries = new Node(homeOf(flags)).files.dictionaries.layouts(name);
    return describing(entrySources(entries, records, name), flags);
  }
  if (files.length > 0) return describing([], flags);
  throw new UsageFault('no source is named', 'Give --file, --dict, --copybook or -d.');
}

/** The files of --file, by the one record if there is one. With no --file, the records. */
function describing(records: Source[], flags: Flags): Source[] {
  if (flags.file.length === 0) return records;
  if (records.length > 1) throw new UsageFault('with --file, name one --record');
  const node = new Node(homeOf(flags));
  const files = new Set(flags.file.flatMap((text) => filesNamed(node, text)));
  return Array.from(files, (file) => fileSource(file, records[0]?.layout));
}

function withKey(source: Source, { key, syskey = source.hasSyskey }: Flags): Source {
  try {
    if (key.length === 0) return { ...source, hasSyskey: syskey };
    return { ...source, key: keyOf(source.layout, key), hasSyskey: syskey };
  } catch (error) {
    throw placed(error, '--key');
  }
}
