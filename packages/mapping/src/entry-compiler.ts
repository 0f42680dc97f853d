import type { Column } from '@trailgate/layouts';
import { compileConflicts, type ConflictJudge } from './conflicts.ts';
import { ConversionCompiler, type Conversion } from './conversion-compiler.ts';
import { EntrySetting, type Request, type Shared } from './entry-setting.ts';
import { compileFilters } from './filters.ts';
import { readsOfFilters } from './lineage.ts';
import { applyStages, type RecordMap } from './record-map.ts';
import { tokenWriter, withTokens } from './tokens.ts';

/** Compiles one entry for one source and one target, clause by clause. */
export function compileEntry(request: Request, shared: Shared): RecordMap {
  const setting = new EntrySetting(request, shared);
  const { entry, faults, scope, queries, sourceLayout, target } = setting;
  const { incidents, output } = shared;
  const { tests, stage } = queries.around(scope, () =>
    compileFilters(entry, scope, faults, incidents, request.onUndecided),
  );
  const keyColumns = keyColumnsOf(setting);
  const converter = new ConversionCompiler(setting);
  const conversion = converter.compile(keyColumns);
  const rewrite = addingTokens(setting, conversion?.rewrite);
  const judge = faults.attempt(entry.place, () => judgeOf(setting));
  faults.throwIfAny();
  if (!conversion) converter.warnOfWrongAssumption();

  const { source } = request;
  const unconverted = target.name === source.name ? source : { ...source, name: target.name };
  const isExitMapped = entry.name === 'FILE' && entry.options.EXITMAP !== undefined;
  const isConverted = conversion !== undefined || isExitMapped;
  const copiedLayout = (entry.name === 'MAP' ? target.layout : undefined) ?? sourceLayout;
  return {
    target: isConverted ? target : unconverted,
    layouts: { source: sourceLayout, target: isConverted ? target.layout : copiedLayout },
    keyColumns,
    isVerbatim: !rewrite && !isExitMapped,
    mirrored: conversion?.mirrored,
    setsSyskey: conversion?.setsSyskey ?? false,
    description: conversion?.description ?? [],
    queries: stage(),
    apply: applyStages({ tests, rewrite, output }),
    judge,
    lineage: () => ({
      filters: readsOfFilters(entry, scope),
      columns: conversion?.moves.map((move) => ({ target: move.target, reads: move.reads() })),
    }),
  };
}

/** Extract's are columns of the source, and Replicat's of the target. */
function keyColumnsOf(setting: EntrySetting): Column[] | undefined {
  const { entry, request, faults, columns, sourceLayout, targetNames } = setting;
  const isExtracts = entry.name === 'FILE';
  if (request.isTrial && !(isExtracts ? sourceLayout : targetNames)) return undefined;
  return entry.options.KEYCOLS?.value.flatMap(
    ({ name, place }) =>
      faults.attempt(place, () =>
        (isExtracts ? columns.names : setting.requireTarget()).require(name),
      ) ?? [],
  );
}

function addingTokens(
  { entry, faults, scope }: EntrySetting,
  rewrite: Conversion['rewrite'] | undefined,
): Conversion['rewrite'] | undefined {
  const tokens = entry.name === 'FILE' ? entry.options.TOKENS?.value : undefined;
  if (!tokens) return rewrite;
  const ofValues = scope.with({ use: 'nullable-value' });
  const writers = tokens.flatMap(
    ({ name, value, place }) =>
      faults.attempt(place, () => tokenWriter(name, value, ofValues)) ?? [],
  );
  return (row) => withTokens(rewrite ? rewrite(row) : row.change, writers, row);
}

function judgeOf(setting: EntrySetting): ConflictJudge | undefined {
  const { entry, request, faults, target, targetNames } = setting;
  if (entry.name !== 'MAP' || entry.options.RESOLVECONFLICT.length === 0) return undefined;
  if (request.isTrial && !targetNames) return undefined;
  return compileConflicts(entry, { names: setting.requireTarget(), key: target.key }, faults);
}
