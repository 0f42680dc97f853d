import { Fault } from '@trailgate/diagnostics';
import {
  hasWildcard,
  keyColumns,
  matchesFile,
  parseFileName,
  parseFilePattern,
  withNode,
  withoutNode,
  type ByteRange,
  type DefinitionEntry,
  type FileName,
  type Layout,
  type RecordEntry,
  type TableDefinition,
} from '@trailgate/layouts';
import type { FileDefinition, Node } from '@trailgate/nsk-emulator';
import { UsageFault } from '@trailgate/runtime';

export interface TableRequest {
  readonly node: Node;
  readonly files: readonly string[];
  readonly records: readonly (RecordEntry | DefinitionEntry)[];
  readonly includeSystem: boolean;
}

/** Files that exist, each by its own layout or all by one record. */
export function describeFiles(request: TableRequest): TableDefinition[] {
  if (request.files.length === 0) throw new UsageFault('no file is named', 'Give --file NAME.');
  const record = onlyRecord(request);
  const files = new Set(request.files.flatMap((text) => filesNamed(request.node, text)));
  return [...files].map(({ name, key, hasSyskey, layout: own }) => {
    const layout = record?.layout ?? own;
    if (layout) return table(shown(request, name), layout, key, hasSyskey);
    throw new Fault('no-layout', `${name} has no layout`, {
      remedy: 'Name one with --dict and --record.',
    });
  });
}

/** Records of a dictionary: one under each of the file names given, else each under its own. */
export function describeRecords(request: TableRequest): TableDefinition[] {
  const { files, records } = request;
  if (records.length === 0) throw new UsageFault('RECORDNAMEPROMPTING needs --dict and --record');
  const describe = (name: string, record: RecordEntry | DefinitionEntry): TableDefinition => {
    const { key, file } = record.kind === 'record' ? record : { key: undefined, file: undefined };
    const hasSyskey = file !== undefined && file.type !== 'key-sequenced';
    return table(name, record.layout, key ?? file?.key, hasSyskey);
  };
  const record = files.length > 0 ? onlyRecord(request) : undefined;
  if (!record) return records.map((each) => describe(each.name, each));
  return files.map((text) => describe(shown(request, parseFileName(text)), record));
}

function onlyRecord({ records }: TableRequest): RecordEntry | DefinitionEntry | undefined {
  if (records.length > 1) throw new UsageFault('with --file, only one --record can be given');
  return records[0];
}

export function filesNamed(node: Node, text: string): FileDefinition[] {
  const { catalog } = node.files;
  if (!hasWildcard(text)) return [catalog.get(parseFileName(text))];
  const pattern = parseFilePattern(text);
  const files = catalog.all().filter(({ name }) => matchesFile(pattern, withNode(node.name, name)));
  if (files.length === 0) throw new Fault('no-file', `no file matches ${pattern}`);
  return files;
}

function shown({ node, includeSystem }: TableRequest, name: FileName): string {
  if (!includeSystem) return withoutNode(name);
  return name.startsWith('\\') ? name : withNode(node.name, name);
}

function table(
  name: string,
  layout: Layout,
  key: ByteRange | undefined,
  syskey: boolean,
): TableDefinition {
  const keys = key ? keyColumns(layout, key) : [];
  return { name, layout, keyColumns: keys.map((column) => column.name), syskey };
}
