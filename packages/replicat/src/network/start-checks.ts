// What must hold of a Replicat's entries before it writes to another node.
import { Fault, type Place } from '@trailgate/diagnostics';
import {
  hasWildcard,
  isTableName,
  matchesFile,
  nodeOf,
  resolveTarget,
  withNode,
  withoutNode,
  type FileName,
} from '@trailgate/layouts';
import { FaultLog } from '@trailgate/mapping';
import {
  farPartitionsOf,
  FileError,
  type FileDefinition,
  type Node,
} from '@trailgate/nsk-emulator';
import type { MapEntry, StatementOf } from '@trailgate/params';
import {
  mayComeLater,
  reachableHost,
  type GroupContext,
  type NodeQueries,
} from '@trailgate/runtime';
import type { Pieces } from './pieces.ts';

type Context = Pick<GroupContext<'replicat'>, 'node' | 'statements' | 'mapper'>;

/** What they do takes effect at once, and so cannot wait for the other nodes to agree. */
const FILE_OPERATIONS = [
  'GETCREATES',
  'GETALTERS',
  'GETSETMODES',
  'GETCHANGELABELS',
  'REPNEWCOLUMNS',
  'GETRENAMES',
  'GETPURGES',
] as const;

/** The group's NETWORKCHECKPOINTS, if it writes to another node. Throws if that is lacking. */
export function networkTermsOf(context: Context): StatementOf<'NETWORKCHECKPOINTS'> | undefined {
  const { node, statements } = context;
  const terms = statements.findLast((each) => each.name === 'NETWORKCHECKPOINTS');
  refusePartitionMaps(context);
  if (terms && statements.some(({ name }) => name === 'TARGETDB')) {
    const problem = 'NETWORKCHECKPOINTS is for Guardian files, and does not go with TARGETDB';
    throw new Fault('bad-map', problem, { place: terms.place, remedy: 'Remove it.' });
  }
  for (const entry of entriesOf(context)) {
    const { value, place } = entry.options.TARGET;
    const far = isFar(node, value)
      ? value
      : localTargetsOf(node, entry).flatMap(farPartitionsOf)[0]?.name;
    if (far && !terms) throw needsNetworkCheckpoints(far).at(place);
    if (far) return terms;
  }
  return undefined;
}

export function needsNetworkCheckpoints(name: string): Fault {
  return new Fault('other-node', `${name} is on another node`, {
    remedy: 'Start the group with NETWORKCHECKPOINTS among its parameters.',
  });
}

export function noFinderAcrossNodes({ name }: FileDefinition): Fault {
  const problem = `${name} has partitions on several nodes, so only its primary key finds a record`;
  return new Fault('bad-map', problem, { remedy: 'Remove KEYCOLS.' });
}

/** Throws all their faults, each at its line, or the loss of a link. */
export async function checkAcrossNodes(
  context: Context,
  pieces: Pieces,
  queries: NodeQueries,
): Promise<void> {
  const { node, mapper, statements } = context;
  const log = new FaultLog();
  const refuse = (what: string, place: Place, remedy: string): void => {
    const problem = `${what} does not work in a group that writes to another node`;
    log.faults.push(new Fault('bad-map', problem, { place, remedy }));
  };
  const elsewhere = 'Leave it to a Replicat on the node of the target.';
  for (const { name, place } of statements) {
    if (name === 'WAITFILEEVENT') refuse(name, place, elsewhere);
  }
  for (const entry of entriesOf(context)) {
    const { source, options, settings, place } = entry;
    const { TARGET, CREATETEMPLATE, SQLEXEC, KEYCOLS, EXCEPTIONSONLY } = options;
    const toggles = FILE_OPERATIONS.filter((toggle) => settings[toggle]);
    if (toggles.length > 0) refuse(toggles.join(' or '), place, elsewhere);
    if (CREATETEMPLATE) refuse('CREATETEMPLATE', CREATETEMPLATE.place, 'Make the target first.');
    for (const { value, place } of SQLEXEC) {
      const { effect } = queries.describe({ id: value.ID.value, text: value.QUERY.value });
      if (effect === 'writes' && !value.DBOP)
        refuse('a query that writes with its record', place, elsewhere);
    }

    const far = isFar(node, TARGET.value) && nodeOf(TARGET.value);
    if (far && !log.attempt(TARGET.place, () => reachableHost(node, far))) continue;
    for (const name of namesToOpen(node, entry)) {
      const file = await pieces.open(name).catch((error: unknown) => {
        if (!(error instanceof FileError)) throw error;
        if (!mayComeLater(entry)) log.faults.push(error.at(TARGET.place));
      });
      if (!file) continue;
      if (far) log.attempt(place, () => mapper.check(entry, { name: source }, file));
      if (KEYCOLS && pieces.spansNodes(file))
        log.faults.push(noFinderAcrossNodes(file).at(KEYCOLS.place));
      const isAppendOnly = file.type === 'entry-sequenced' || file.type === 'unstructured';
      if (isAppendOnly && settings.GETPURGEDATAS && !EXCEPTIONSONLY) {
        const what = `PURGEDATA of the ${file.type} file ${file.name}`;
        refuse(what, place, 'Write IGNOREPURGEDATAS above the MAP.');
      }
    }
  }
  log.throwIfAny();
}

function refusePartitionMaps(context: Context): void {
  for (const { settings, options } of entriesOf(context)) {
    const written = options.PARTMAP.map(({ value, place }) => ({ ...value, place }));
    const rule = [...settings.PARTMAP, ...written].find(({ to }) => isFar(context.node, to));
    if (!rule) continue;
    throw new Fault('bad-map', `PARTMAP cannot create a partition on ${nodeOf(rule.to)}`, {
      place: rule.place,
      remedy: 'Name a volume of this node, or make the target and its partitions with FUP.',
    });
  }
}

function entriesOf({ statements }: Context): MapEntry[] {
  return statements.filter((statement) => statement.name === 'MAP');
}

function isFar(node: Node, name: string): boolean {
  return (nodeOf(name) ?? node.name) !== node.name;
}

/** The one target of an entry, or else those on this node that it may have. */
function namesToOpen(node: Node, { source, options }: MapEntry): FileName[] {
  const pattern = options.TARGET.value;
  if (isTableName(pattern)) return [];
  if (!(hasWildcard(pattern) && hasWildcard(source)))
    return [resolveTarget(pattern, source as string as FileName)];
  if (isFar(node, pattern)) return [];
  const names = node.files.catalog.all().map(({ name }) => name);
  return names.filter((name) => matchesFile(withoutNode(pattern), withNode(node.name, name)));
}

function localTargetsOf(node: Node, entry: MapEntry): FileDefinition[] {
  return namesToOpen(node, entry).flatMap((name) => node.files.catalog.find(name) ?? []);
}
