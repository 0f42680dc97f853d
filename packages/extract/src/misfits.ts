import { FaultList } from '@trailgate/diagnostics';
import type { GroupSource } from '@trailgate/runtime';
import type { Context } from './context.ts';
import { refuseIdleFormat } from './outputs/formats/choice.ts';
import { refusal } from './refusal.ts';
import { refuseAuditParameters } from './sources/audit/index.ts';
import { refusePostgresParameters } from './sources/postgres/index.ts';
import { refusePumpParameters } from './sources/pump/index.ts';
import { refuseSequenceParameters } from './sources/sequences/index.ts';

const SUITS: Partial<Record<string, { kinds: GroupSource['kind'][]; what: string }>> = {
  LIMITRECS: { kinds: ['load'], what: 'a load with SOURCEISFILE' },
  END: {
    kinds: ['audit', 'postgres', 'trail', 'task'],
    what: 'an Extract that reads the audit, a database or a trail',
  },
};

/** Refuses the parameters that would mean nothing to this Extract. */
export function refuseMisfits(context: Context): void {
  const { kind } = context.group.source;
  FaultList.throwIfAny(
    context.statements.flatMap(({ name, place }) => {
      const suits = SUITS[name];
      return !suits || suits.kinds.includes(kind)
        ? []
        : refusal(`${name} is for ${suits.what}`, 'Remove it.').at(place);
    }),
  );
  if (kind !== 'trail' && kind !== 'task') refusePumpParameters(context);
  refuseAuditParameters(context);
  refusePostgresParameters(context);
  refuseSequenceParameters(context);
  refuseIdleFormat(context.statements);
}
