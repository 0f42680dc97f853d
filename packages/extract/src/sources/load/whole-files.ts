import { hasWildcard, matchesFile, withNode } from '@trailgate/layouts';
import { rowsWithin, viewOf, viewRecords, type FileDefinition } from '@trailgate/nsk-emulator';
import type { FileEntry, StatementOf } from '@trailgate/params';
import type { Context } from '../../context.ts';
import { LocalDefinition } from '../../selection/local-files.ts';
import type { Reading } from '../source-stage.ts';
import { limitsOf } from './key-limits.ts';
import { rowsOf, type Load, type LoadedFile, type Row } from './load-pieces.ts';
import type { WholeLoader } from './load-source.ts';
import { loadAt, takeMoment, type Moment } from './moment.ts';

/** What SOURCEISFILE reads on this node: its files, tables and views. */
export class WholeFiles implements WholeLoader {
  private readonly options: StatementOf<'SOURCEISFILE'>['options'] | undefined;
  private readonly entries: readonly FileEntry[];

  constructor(private readonly context: Context) {
    this.options = context.statements.find((each) => each.name === 'SOURCEISFILE')?.options;
    this.entries = context.statements.filter((each) => each.name === 'FILE');
  }

  openWhole(wants: Reading[1]): Load {
    const moment = takeMoment(this.context.node);
    return loadAt(moment, () => {
      const files = moment.files.flatMap((file) => this.loaded(moment, file, wants) ?? []);
      if (files.length > 0) this.announce(moment);
      return files;
    });
  }

  private announce({ at }: Moment): void {
    const { groups, journal } = this.context;
    journal.print([
      `The load is of the files as they stood at AUDSEQNO ${at.seqno}, AUDRBA ${at.rba}.`,
    ]);
    if (groups.all().some(({ source }) => source.kind === 'audit')) return;
    journal.print(['No Extract takes their changes yet. To miss none, add one at that place.']);
  }

  private loaded(moment: Moment, file: FileDefinition, wants: Reading[1]): LoadedFile | undefined {
    const { node } = this.context;
    const origin = 'application';
    const view = viewOf(file);
    if (view) {
      if (
        !this.options?.SELECTVIEW ||
        this.entriesFor(file).every(({ source }) => hasWildcard(source))
      )
        return undefined;
      const { layout, records } = viewRecords(moment.snapshot, node.files.catalog, file, view);
      const definition = { name: withNode(node.name, file.name), layout };
      return { definition, origin, runs: [this.counted(definition.name, asRows(records))] };
    }
    const definition = new LocalDefinition(node, file);
    if (!wants(definition, origin)) return undefined;
    return {
      definition,
      origin,
      runs: [this.counted(definition.name, rowsOf(definition, this.scan(moment, file)))],
    };
  }

  private scan({ snapshot, files }: Moment, file: FileDefinition): Parameters<typeof rowsOf>[1] {
    const views = files.filter((each) => viewOf(each)?.base?.table === file.name);
    const [entry, ...others] = this.entriesFor(file);
    const isAlone =
      others.length === 0 &&
      views.every((view) => this.entriesFor(view).every(({ source }) => hasWildcard(source)));
    if (!this.options?.USEKEY || !entry || !isAlone || !file.sql || !file.layout)
      return snapshot.stream(file);
    return rowsWithin(snapshot, file, file.layout, limitsOf(entry));
  }

  private entriesFor({ name }: FileDefinition): FileEntry[] {
    return this.entries.filter(({ source }) =>
      matchesFile(source, withNode(this.context.node.name, name)),
    );
  }

  /** Stops at LIMITRECS, and reports how many were read. */
  private *counted(name: string, rows: Iterable<Row>): Generator<Row> {
    const { statements, journal } = this.context;
    const most = statements.findLast((each) => each.name === 'LIMITRECS')?.records;
    let count = 0;
    for (const row of rows) {
      yield row;
      if (++count === most) break;
    }
    journal.print([`Records read from ${name}: ${count}`]);
  }
}

function* asRows(records: Iterable<Buffer>): Generator<Row> {
  for (const record of records) yield { record };
}
