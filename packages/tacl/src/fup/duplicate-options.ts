import type { Node } from '@trailgate/nsk-emulator';
import { flag, inert, options, repeatable, type Options, type Syntax } from '@trailgate/params';
import { partitionOption, type Edit } from './setting-options.ts';

const FLAGS = {
  ...{ NEW: flag, OLD: flag, PURGE: flag, KEEP: flag },
  ...{ SAVEALL: flag, SOURCEDATE: flag, SAVEID: inert(flag) },
};
export type DuplicateOptions = Options<typeof FLAGS> & {
  readonly PART: readonly { readonly value: Edit }[];
};

export function duplicateOptions(session: {
  readonly node: Node | undefined;
}): Syntax<DuplicateOptions> {
  return options(
    { ...FLAGS, PART: repeatable(partitionOption(session)) },
    {
      exclusive: [
        ['NEW', 'OLD', 'PURGE', 'KEEP'],
        ['OLD', 'PART'],
      ],
    },
  );
}
