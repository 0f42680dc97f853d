import type { Fault } from '@trailgate/diagnostics';
import type { SubvolumeName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import { definesIn, installationOf, type Statement } from '@trailgate/params';
import { parseGlobals } from './parameter-files.ts';

const DEFAULT_REPLY_TIMEOUT_MS = 30_000;

/** What GLOBALS says of the node as a whole, with the default of whatever it leaves out. */
export interface Globals {
  /** What the names of processes start with: `$GG`. */
  readonly prefix: string;
  readonly parameterSubvolume: SubvolumeName;
  readonly reportSubvolume: SubvolumeName;
  readonly defines: ReadonlyMap<string, string>;
  readonly auditing: 'TMF' | 'NONTMF' | 'ALL';
  /** EMSLOG: `$0`, `NONE`, or another collector. */
  readonly collector: string;
  readonly homeTerminal: string | undefined;
  readonly tellsHomeTerminal: boolean;
  readonly replyTimeoutMs: number;
  readonly requiresManager: boolean;
  readonly allowsLongNames: boolean;
  readonly checksParameters: boolean;
  readonly statements: readonly Statement<'globals'>[];
  /** What keeps daemons from starting. */
  readonly faults: readonly Fault[];
}

/** It goes by the sound lines alone, so that a slip in GLOBALS keeps nobody from looking or stopping. */
export function globalsOf(node: Node): Globals {
  const { statements, faults } = parseGlobals(node);
  type Named<Name> = Extract<Statement<'globals'>, { name: Name }>;
  const latest = <Name extends Statement<'globals'>['name']>(name: Name): Named<Name> | undefined =>
    statements.findLast((each): each is Named<Name> => each.name === name);
  const defines = definesIn(statements);
  return {
    ...installationOf((name) => defines.get(name)),
    defines,
    auditing: latest('AUDITING')?.files ?? 'ALL',
    collector: latest('EMSLOG')?.collector ?? '$0',
    homeTerminal: latest('HOMETERM')?.terminal,
    tellsHomeTerminal: latest('HOMETERMMESSAGES')?.on ?? true,
    replyTimeoutMs: latest('ERREPLYTIMEOUT')?.ms ?? DEFAULT_REPLY_TIMEOUT_MS,
    requiresManager: latest('MANAGERREQUIRED')?.on ?? false,
    allowsLongNames: latest('OLDGROUPNAMING')?.on ?? false,
    checksParameters: latest('PARAMCHECK')?.on ?? true,
    statements,
    faults,
  };
}
