import { formatPlace } from '@trailgate/diagnostics';
import { hasTail, keyColumns, type ByteRange, type Column } from '@trailgate/layouts';
import type { Edit } from '@trailgate/trail-format';
import { compileAssignments } from './columns/assignments.ts';
import { ColumnMap } from './columns/column-map.ts';
import { isTable } from './columns/column-types.ts';
import { planDefaultMap } from './columns/default-map.ts';
import { clashOf, sameButForNames, sameShape } from './columns/layout-comparison.ts';
import type { EntrySetting } from './entry-setting.ts';
import { badMap } from './faults.ts';
import type { TracedMove } from './lineage.ts';
import type { Row } from './row.ts';

export interface Conversion {
  readonly rewrite: (row: Row) => Edit;
  readonly setsSyskey: boolean;
  readonly mirrored: readonly ByteRange[];
  readonly description: readonly string[];
  readonly moves: readonly TracedMove[];
}

/** Decides whether an entry's records change their layout, and compiles the column map if they do. */
export class ConversionCompiler {
  constructor(private readonly setting: EntrySetting) {}

  /** Nothing if they are copied as they are. `chosenKey` is that of KEYCOLS. */
  compile(chosenKey: readonly Column[] | undefined): Conversion | undefined {
    const { entry, faults } = this.setting;
    if (!this.mapsColumns()) return undefined;
    return faults.attempt((entry.options.COLMAP ?? entry).place, () => this.conversion(chosenKey));
  }

  private mapsColumns(): boolean {
    const { entry, sourceLayout, target, request, shared } = this.setting;
    const { COLMAP, NOCOLMAP, TARGETDEF, USETARGETDEFLENGTH } = entry.options;
    const { layout } = target;
    if (COLMAP || USETARGETDEFLENGTH) return true;
    if (entry.name === 'FILE' && entry.options.EXITMAP) return false;
    // Unbounded values mean nothing as bytes, whatever is assumed.
    const isUnbounded = [sourceLayout, layout].some((each) => each && hasTail(each));
    if (isUnbounded && (entry.name === 'MAP' || TARGETDEF)) {
      return !(sourceLayout && layout ? sameShape(sourceLayout, layout) : request.isTrial);
    }
    if (NOCOLMAP || !sourceLayout || !layout) return false;
    if (TARGETDEF) return !sameShape(sourceLayout, layout);
    if (entry.name === 'FILE' || shared.layouts.assumesTargetLayouts) return false;
    // A DEF may be there only for a filter's sake, between two files that are alike.
    const isAlike = entry.settings.COLMATCH.length > 0 ? sameShape : sameButForNames;
    return ![sourceLayout, request.source.layout].some(
      (each) => each && (sameShape(each, layout) || isAlike(each, layout)),
    );
  }

  /** For an entry that needs no conversion. */
  warnOfWrongAssumption(): void {
    const { entry, request, shared } = this.setting;
    const { source, target, isTrial } = request;
    if (isTrial || !shared.layouts.assumesTargetLayouts || entry.options.NOCOLMAP) return;
    const clash = source.layout && target.layout && clashOf(source.layout, target.layout);
    if (!clash) return;
    this.warn(
      `ASSUMETARGETDEFS copies the bytes of ${source.name} to ${target.name}, but ${clash}. Remove it to map them by name.`,
    );
  }

  private conversion(chosenKey: readonly Column[] | undefined): Conversion | undefined {
    const { entry, request, shared, faults, scope, columns, target } = this.setting;
    const { isTrial } = request;
    const { place, value } = entry.options.COLMAP ?? { place: entry.place };
    const { assignments = [], useDefaults = true } = value ?? {};
    if (isTrial && !this.setting.targetNames) {
      for (const { value } of assignments) scope.with({ widthBytes: 1 }).compile(value);
      return undefined;
    }
    const { key } = target;
    const names = this.setting.requireTarget();
    const { layout } = names;
    const isUnbounded = [layout, this.setting.sourceLayout].some((each) => each && hasTail(each));
    if (entry.options.USESOURCERECLENGTH && isUnbounded) {
      throw badMap('a PostgreSQL row has no length for USESOURCERECLENGTH to keep', 'Remove it.');
    }

    const explicit = compileAssignments(assignments, { names, hasSyskey: !key }, scope, faults);
    if (isTrial && !this.setting.sourceLayout) return undefined;
    const assigned = explicit.moves.map((move) => move.target);
    const rules = entry.settings.COLMATCH;
    const defaults = useDefaults
      ? planDefaultMap({ source: columns, target: names, assigned, rules, place, faults })
      : { moves: [], lines: [] };
    const moves = [...defaults.moves, ...explicit.moves];
    if (moves.length === 0 && faults.faults.length === 0) {
      throw badMap(
        `${columns.names.layout.name} and ${layout.name} have no column name in common`,
        'Pair their columns with COLMAP, or copy records as they are with NOCOLMAP.',
      );
    }
    if (!isTrial) this.warnOfRepeats(assigned);

    const isMap = entry.name === 'MAP';
    const identity = (isMap ? chosenKey : undefined) ?? (key ? keyColumns(layout, key) : []);
    const locatesOnly =
      isMap &&
      !shared.hasUserExit &&
      identity.length > 0 &&
      !entry.options.USEALTKEY &&
      entry.options.RESOLVECONFLICT.length === 0;
    const { clock } = shared.context;
    const { syskey } = explicit;
    const map = new ColumnMap({
      ...{ layout, moves, identity, locatesOnly, syskey, clock },
      replacesWhole: entry.name === 'MAP' && !!entry.options.NOCOMPENSCRIBEMAPS && !isTable(layout),
      takesParts: entry.name === 'MAP' && !!entry.options.PARTIALCOLSOK,
      keepsSourceLength: entry.options.USESOURCERECLENGTH !== undefined,
    });
    const heading = `Default column map from ${request.source.name} to ${target.name}:`;
    const description = useDefaults ? [heading, ...defaults.lines.map((line) => `  ${line}`)] : [];
    const rewrite = this.notingLostBytes((row) => map.apply(row));
    return {
      rewrite,
      setsSyskey: syskey !== undefined,
      mirrored: map.mirrored,
      description,
      moves,
    };
  }

  /** A DEF often describes only the head of a record, and a map sees no more than that. */
  private notingLostBytes(rewrite: Conversion['rewrite']): Conversion['rewrite'] {
    const { USESOURCERECLENGTH, USETARGETDEFLENGTH } = this.setting.entry.options;
    const { sourceLayout: layout, target, request } = this.setting;
    const copiesAll =
      layout && !hasTail(layout) && target.layout && sameShape(layout, target.layout);
    if (!copiesAll || USESOURCERECLENGTH || USETARGETDEFLENGTH) return rewrite;
    const { name } = request.source;
    const note = this.setting.shared.incidents.counter(
      `Records of ${name} longer than their layout`,
    );
    const explain = (): string =>
      `${name}: a record runs past the ${layout.sizeBytes} bytes of ${layout.name}, and the rest is not mapped. USESOURCERECLENGTH keeps it.`;
    return (row) => {
      if (row.image.length > layout.sizeBytes) note(explain);
      return rewrite(row);
    };
  }

  private warnOfRepeats(assigned: readonly Column[]): void {
    const names = assigned.map(({ name }) => name);
    for (const name of new Set(names.filter((each, index) => names.indexOf(each) < index))) {
      this.warn(`COLMAP sets ${name} more than once, and only the last value is kept.`);
    }
  }

  private warn(problem: string): void {
    this.setting.shared.context.warn(
      undefined,
      `${formatPlace(this.setting.entry.place)}: ${problem}`,
    );
  }
}
