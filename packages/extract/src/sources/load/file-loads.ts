import type { FilePattern } from '@trailgate/layouts';
import { viewOf, type FileDefinition, type Origin } from '@trailgate/nsk-emulator';
import type { Context } from '../../context.ts';
import type { Output } from '../../outputs/output.ts';
import { LocalDefinition } from '../../selection/local-files.ts';
import { auditFiles } from '../audit/index.ts';
import { chosenForLoad } from './load-choice.ts';
import { rowsOf, type Load } from './load-pieces.ts';
import type { Loader } from './loading-source.ts';
import { loadAt, requireMoments, takeMoment } from './moment.ts';

/** What LOAD reads on this node. */
export class FileLoads implements Loader {
  constructor(
    private readonly context: Context,
    private readonly outputs: readonly Output[],
  ) {}

  namesOf(patterns: readonly FilePattern[]): string[] {
    requireMoments(this.context.node);
    return this.chosen(patterns, this.context.node.files.catalog.all()).map(
      ({ definition }) => definition.name,
    );
  }

  open(patterns: readonly FilePattern[]): Load {
    const { node, journal } = this.context;
    const moment = takeMoment(node);
    const { at, snapshot } = moment;
    return loadAt(moment, () =>
      this.chosen(patterns, moment.files).map(({ definition, origin }) => {
        journal.print([
          `Loading ${definition.name}, as it stood at AUDSEQNO ${at.seqno}, AUDRBA ${at.rba}.`,
        ]);
        return { definition, origin, runs: [rowsOf(definition, snapshot.stream(definition.file))] };
      }),
    );
  }

  private chosen(
    patterns: readonly FilePattern[],
    files: readonly FileDefinition[],
  ): { definition: LocalDefinition; origin: Origin }[] {
    const { context, outputs } = this;
    const candidates = files
      .filter((file) => !viewOf(file))
      .map((file) => ({ definition: new LocalDefinition(context.node, file) }));
    const audit = auditFiles(context);
    return chosenForLoad(patterns, candidates, outputs).filter(({ definition }) =>
      audit.mayLoad(definition.file),
    );
  }
}
