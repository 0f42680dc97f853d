import { Fault } from '@trailgate/diagnostics';
import {
  hasWildcard,
  matchesFile,
  nodeOf,
  resolveTarget,
  withNode,
  withoutNode,
  type FileName,
} from '@trailgate/layouts';
import { inAlternatives } from '@trailgate/mapping';
import { FileError } from '@trailgate/nsk-emulator';
import type { MapEntry } from '@trailgate/params';
import type { GroupContext } from '@trailgate/runtime';
import type { RecordDefinition } from '@trailgate/trail-format';
import { makesHistory } from './conversions.ts';
import type { Pairing } from './finders.ts';
import { Route } from './route.ts';
import type { Rule } from './rules/rule.ts';
import type { TargetWork } from './target.ts';

/** Each inner list gets a change once, by the first of its routes that takes it. */
export type Routes = readonly (readonly Route[])[];

/** An entry cannot be joined to its target. */
export class OpenFailure extends Error {
  constructor(
    readonly entry: MapEntry,
    readonly fault: Fault,
  ) {
    super(fault.message);
  }
}

type Files = Pick<TargetWork, 'open'>;

/** A Replicat's MAP entries: where each change in the trail goes. */
export class Maps {
  readonly entries: readonly MapEntry[];
  private readonly routes = new Map<RecordDefinition, Routes>();
  private catalogVersion: number | undefined;

  constructor(
    private readonly context: Pick<
      GroupContext<'replicat'>,
      'node' | 'mapper' | 'journal' | 'statements'
    >,
    private readonly rulesFor: (pairing: Pairing) => Rule[],
  ) {
    this.entries = context.statements.filter((statement) => statement.name === 'MAP');
  }

  /** Call it inside each commit, where no other process can change the files. */
  refresh(version: number): void {
    if (version !== this.catalogVersion) this.routes.clear();
    this.catalogVersion = version;
  }

  /** Has the next commit open every target afresh. */
  close(): void {
    this.catalogVersion = undefined;
  }

  /** Those of `names` that an entry may write to, or the name that it gives if none of them exists. */
  targetsOf(entry: MapEntry, names: readonly FileName[]): FileName[] {
    const { node } = this.context;
    const pattern = entry.options.TARGET.value;
    const qualified = <Name extends string>(name: Name): Name =>
      withNode(nodeOf(name) ?? node.name, name);
    const matching = names.filter((name) => matchesFile(qualified(pattern), qualified(name)));
    return matching.length > 0 ? matching : [pattern as string as FileName];
  }

  /** Call it when a commit has itself changed a file. It holds for the next too: this may be undone. */
  forget(): void {
    this.routes.clear();
    this.close();
  }

  knownRoutesOf(source: RecordDefinition): Routes | undefined {
    return this.routes.get(source);
  }

  /** Throws an OpenFailure. */
  async routesOf(source: RecordDefinition, files: Files): Promise<Routes> {
    let routes = this.routes.get(source);
    if (!routes) this.routes.set(source, (routes = await this.resolve(source, files)));
    return routes;
  }

  /** The entries that take a source file. */
  entriesFor(name: FileName): MapEntry[] {
    const isExcluded = this.context.statements.some(
      (statement) => statement.name === 'MAPEXCLUDE' && matchesFile(statement.files, name),
    );
    return this.entries.filter(
      ({ source }) => matchesFile(source, name) && !(isExcluded && hasWildcard(source)),
    );
  }

  /** Those of them that do not take only its errors. */
  mirrorsOf(name: FileName): MapEntry[] {
    return this.entriesFor(name).filter(({ options }) => !options.EXCEPTIONSONLY);
  }

  /** It has a node only if that is another. */
  targetOf({ options }: MapEntry, source: FileName): FileName {
    const name = resolveTarget(options.TARGET.value, source);
    return nodeOf(name) === this.context.node.name ? withoutNode(name) : name;
  }

  private async resolve(source: RecordDefinition, files: Files): Promise<Routes> {
    const routes: Route[] = [];
    for (const entry of this.entriesFor(source.name as FileName)) {
      const list = entry.options.EXCEPTIONSONLY ? routes.at(-1)?.exceptions : routes;
      list?.push(await this.open(entry, source, files));
    }
    if (routes.length === 0) {
      this.context.journal.print([`No MAP takes ${source.name}; its changes are passed over.`]);
    }
    const groups = inAlternatives(routes, ({ entry, map }) => ({
      target: map.target,
      isVerbatim: map.isVerbatim && !makesHistory(entry),
    }));
    // An entry that names the file speaks for it before one that only matches it.
    const vagueness = ({ entry }: Route): number => Number(hasWildcard(entry.source));
    return groups.map((group) => group.toSorted((a, b) => vagueness(a) - vagueness(b)));
  }

  private async open(entry: MapEntry, source: RecordDefinition, files: Files): Promise<Route> {
    const { mapper, journal } = this.context;
    try {
      const file = await files.open(this.targetOf(entry, source.name as FileName));
      if (file.audited && !entry.settings.AUDITREPS) {
        throw new FileError(75, file.name, 'It is audited, so NOAUDITREPS cannot write to it.');
      }
      const pairing = { entry, source, file, map: mapper.compile(entry, source, file) };
      journal.print(pairing.map.description);
      return new Route(pairing, this.rulesFor(pairing));
    } catch (error) {
      throw error instanceof Fault ? new OpenFailure(entry, error) : error;
    }
  }
}
