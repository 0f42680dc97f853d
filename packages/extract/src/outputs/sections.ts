import { didYouMean, Fault, FaultList } from '@trailgate/diagnostics';
import type { TrailName } from '@trailgate/layouts';
import type { FileEntry, Statement, StatementOf, StreamUrl } from '@trailgate/params';
import {
  DEFAULT_MEGABYTES,
  sourceTrailName,
  streamOf,
  titleOf,
  trailOf,
  type TrailBinding,
} from '@trailgate/runtime';
import type { Context } from '../context.ts';
import { refusal } from '../refusal.ts';
import type { Remote, Remotes, StreamHost } from './remotes.ts';

const LOCAL = ['EXTTRAIL', 'EXTFILE'] as const;
const HEADINGS = [...LOCAL, 'RMTTRAIL', 'RMTFILE', 'RMTBATCH', 'RMTTASK'] as const;

type Parameter = Statement<'extract'>;
type Heading = Extract<Parameter, { name: (typeof HEADINGS)[number] }>;

/** One output of an Extract, and what its parameters say of it. */
export interface Section {
  /** What reports call the output. */
  readonly name: string;
  /** The statement that names it first, and all before that. */
  readonly heading: Heading;
  readonly preceding: readonly Parameter[];
  /** All that stands under its headings. */
  readonly statements: Parameter[];
  readonly entries: FileEntry[];
  readonly remote: Remote | undefined;
  /** In place of `remote`, if its RMTHOST names NATS. */
  readonly stream: StreamHost | undefined;
  /** What ADD EXTTRAIL or ADD RMTTRAIL has said of it. */
  readonly binding: TrailBinding | undefined;
}

/** The outputs that an Extract's parameters describe, checked against the trails that GGSCI added. */
export function sectionsOf(context: Context, remotes: Remotes): Section[] {
  const sections = new Map<string, Section>();
  const faults: Fault[] = [];
  let current: Section | undefined;
  for (const [index, statement] of context.statements.entries()) {
    if (!isHeading(statement)) {
      current?.statements.push(statement);
      if (statement.name === 'FILE') current?.entries.push(statement);
      continue;
    }
    try {
      const section = open(statement, context.statements.slice(0, index), context, remotes);
      current = sections.get(section.name) ?? section;
      sections.set(section.name, current);
      if (
        (current.remote ?? current.stream)?.address !== (section.remote ?? section.stream)?.address
      ) {
        throw refusal(`${section.name} is named for two hosts`, 'Give each a name of its own.');
      }
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      faults.push(error.at(statement.place));
      current = undefined;
    }
  }
  FaultList.throwIfAny(faults);
  FaultList.throwIfAny(context.group.trails.filter(({ name }) => !sections.has(name)).map(unnamed));
  return [...sections.values()];
}

export function isHeading(statement: Parameter): statement is Heading {
  return HEADINGS.some((name) => name === statement.name);
}

function open(
  heading: Heading,
  preceding: readonly Parameter[],
  context: Context,
  remotes: Remotes,
): Section {
  const isLocal = LOCAL.some((name) => name === heading.name);
  const { remote, stream } = remotes.after(isLocal ? [] : preceding);
  const binding = 'trail' in heading ? bindingOf(heading, context) : undefined;
  const name = binding?.name ?? nameOf(heading);
  const read = streamOf(context.group);
  if (read?.trail === name && stream && shareServer(stream.url, read.url)) {
    throw readsItsOwn(context);
  }
  return { name, heading, preceding, statements: [], entries: [], remote, stream, binding };
}

/** One cluster may be listed in any order, or in part. */
function shareServer(a: StreamUrl, b: StreamUrl): boolean {
  return a.servers.some(({ host, port }) =>
    b.servers.some((each) => each.port === port && each.host.toLowerCase() === host.toLowerCase()),
  );
}

function nameOf(heading: Heading): string {
  if ('trail' in heading) return heading.trail;
  if ('file' in heading) return heading.file;
  return 'task' in heading ? `${heading.task} ${heading.options.GROUP.value}` : heading.destination;
}

function bindingOf(
  { name: kind, trail }: StatementOf<'EXTTRAIL' | 'RMTTRAIL', 'extract'>,
  context: Context,
): TrailBinding {
  const { node, group } = context;
  const name = kind === 'EXTTRAIL' ? sourceTrailName(node, trail) : trail;
  if (kind === 'EXTTRAIL' && name === trailOf(group)) throw readsItsOwn(context);
  const ofKind = group.trails.filter((binding) => binding.kind === kind);
  const binding = ofKind.find((each) => each.name === name);
  if (binding) return binding;
  if (group.isOneTime) return unboundTrail(kind, name, context);
  const known = ofKind.map((each) => each.name);
  throw refusal(
    `${kind} ${name} has not been added to ${group.name}`,
    didYouMean(name, known) ?? `In GGSCI: ADD ${kind} ${name}, EXTRACT ${group.name}`,
  );
}

/** A one-time run has no ADD for its trails, and would fence a group out of its own. */
function unboundTrail(
  kind: TrailBinding['kind'],
  name: TrailName,
  { group, groups }: Context,
): TrailBinding {
  const owner = groups
    .all()
    .find(({ trails }) => trails.some((each) => each.name === name && each.kind === kind));
  if (owner) throw refusal(`${titleOf(owner)} writes ${name}`, 'Give this run a trail of its own.');
  return { name, kind, megabytes: DEFAULT_MEGABYTES[kind], start: group.start };
}

function readsItsOwn({ group }: Context): Fault {
  return refusal(`${group.name} would write the trail that it reads`, 'Give it another to write.');
}

function unnamed({ kind, name }: TrailBinding): Fault {
  return refusal(
    `the group has ${kind} ${name}, which its parameters do not name`,
    `Name it there, or remove it with DELETE ${kind} ${name}.`,
  );
}
