// What a node knows of the files that FILE and MAP entries name, and the faults that this shows.
import { Fault } from '@trailgate/diagnostics';
import {
  hasWildcard,
  isTableName,
  matchesFile,
  nodeOf,
  parseFileName,
  resolveTarget,
  withNode,
  withoutNode,
  type FileName,
} from '@trailgate/layouts';
import { FaultLog, isEntry, type Entry, type Mapper } from '@trailgate/mapping';
import type { Node } from '@trailgate/nsk-emulator';
import type { MapEntry, Statement } from '@trailgate/params';
import type { RecordDefinition } from '@trailgate/trail-format';
import { readDefinitionsFile } from './mapping-context.ts';
import { Groups } from './registry/groups.ts';

/** Every fault of the FILE and MAP entries that shows before a record has been read. */
export function faultsOfEntries(
  statements: readonly Statement[],
  mapper: Mapper,
  node: Node | undefined,
): readonly Fault[] {
  const log = new FaultLog();
  for (const statement of statements) {
    if (statement.name !== 'SOURCEDEFS' || !node) continue;
    log.attempt(statement.place, () => readDefinitionsFile(node, statement.file));
  }
  // Each entry would only say the same again.
  if (log.faults.length > 0) return log.faults;

  const findSource = node && takesForeignRecords(node, statements) ? templateOf : knownSource;
  for (const entry of statements.filter(isEntry)) {
    // It looks nothing up, and Extract refuses each clause that would need to.
    if (entry.settings.PASSTHRU) continue;
    const { TARGET } = entry.options;
    const source = (node && log.attempt(entry.place, () => findSource(node, entry))) ?? {
      name: entry.source,
    };
    const target =
      TARGET &&
      ((node &&
        log.attempt(TARGET.place, () =>
          knownTarget(node, entry, awaitsFile(statements, entry)),
        )) ?? {
        name: TARGET.value,
      });
    const template = entry.name === 'MAP' ? entry.options.CREATETEMPLATE : undefined;
    if (template && !isTableName(template.value))
      log.attempt(template.place, () => node?.files.catalog.get(template.value));
    log.attempt(entry.place, () => mapper.check(entry, source, target));
  }
  return log.faults;
}

/** Whether these are the parameters of an Extract whose source files need not be on this node. */
function takesForeignRecords(node: Node, statements: readonly Statement[]): boolean {
  return statements.some((statement) => {
    if (statement.name === 'SPECIALRUN') {
      return 'options' in statement && Object.keys(statement.options).length > 0;
    }
    if (statement.name !== 'EXTRACT') return ['ALTINPUT', 'SOURCEDB'].includes(statement.name);
    const group = new Groups(node).all().find(({ name }) => name === statement.group);
    return group?.source.kind === 'trail' || group?.source.kind === 'files';
  });
}

/** What Extract's TARGET names. It need not exist, but its layout is of use if it does. */
export function renamedTarget(node: Node, target: FileName): RecordDefinition {
  const name = nodeOf(target) ? target : withNode(node.name, target);
  const file = nodeOf(name) === node.name ? node.files.catalog.find(name) : undefined;
  return { name, key: file?.key, layout: file?.layout };
}

/** The file that ALTNAME offers in place of the entry's own. */
export function templateOf(node: Node, entry: Entry): RecordDefinition | undefined {
  const option = entry.name === 'FILE' ? entry.options.ALTNAME : undefined;
  if (!option) return undefined;
  const { key, layout } = node.files.catalog.get(option.value);
  return { name: entry.source, key, layout };
}

function knownSource(node: Node, entry: Entry): RecordDefinition | undefined {
  const { name: keyword, source } = entry;
  if (keyword === 'FILE' && !hasWildcard(nodeOf(source) ?? '')) node.local(source);
  if (hasWildcard(source) || (keyword === 'MAP' && isTableName(source))) return undefined;
  const { catalog } = node.files;
  const name = parseFileName(source);
  // A MAP that names no node takes the file from any, so one of that name here says nothing.
  if (keyword === 'MAP') return nodeOf(name) === node.name ? catalog.find(name) : undefined;
  return followsFiles(entry) ? catalog.find(name) : catalog.get(name);
}

function knownTarget(node: Node, entry: Entry, isAwaited: boolean): RecordDefinition | undefined {
  const pattern = entry.options.TARGET?.value;
  // A database is asked only once the group has connected to it.
  if (!pattern || isTableName(pattern)) return undefined;
  // And so is another node.
  if (entry.name === 'MAP' && (nodeOf(pattern) ?? node.name) !== node.name) return undefined;
  if (hasWildcard(pattern) && hasWildcard(entry.source)) return undefined;
  const name = hasWildcard(pattern)
    ? resolveTarget(pattern, sourceOf(entry))
    : parseFileName(pattern);
  if (entry.name === 'FILE') return renamedTarget(node, name);
  return mayComeLater(entry) || isAwaited
    ? node.files.catalog.find(name)
    : node.files.catalog.get(name);
}

/** For an entry that has no wildcard. */
function sourceOf({ source }: Entry): FileName {
  return isTableName(source) ? (source as string as FileName) : parseFileName(source);
}

/** Whether the entry reckons with a target that does not exist at the start. */
export function mayComeLater(entry: MapEntry): boolean {
  const { options, settings } = entry;
  if (followsFiles(entry)) return true;
  const rules = [
    ...settings.REPERROR.map(({ rule }) => rule),
    ...options.REPERROR.map(({ value }) => value),
  ];
  const waits = rules.some((rule) => rule !== 'RESET' && rule.response.kind === 'RETRYOPEN');
  return waits || (options.DEFERREDRESOLUTION ?? options.CREATETEMPLATE) !== undefined;
}

/** Its files come and go, so a start may fall at a time when one is not there. */
function followsFiles({ settings }: Entry): boolean {
  return settings.GETCREATES || settings.GETRENAMES || settings.GETPURGES;
}

function awaitsFile(statements: readonly Statement[], entry: Entry): boolean {
  if (hasWildcard(entry.source)) return statements.some(({ name }) => name === 'WAITFILEEVENT');
  return statements.some(
    (statement) =>
      statement.name === 'WAITFILEEVENT' &&
      matchesFile(withoutNode(statement.source), sourceOf(entry)),
  );
}
