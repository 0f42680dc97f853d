import { FaultList } from '@trailgate/diagnostics';
import type { TrailBlocks } from '@trailgate/runtime';
import type { Context } from '../../context.ts';
import { refusal, refuseEach } from '../../refusal.ts';
import type { Source } from '../source.ts';
import { PumpSource } from './pump-source.ts';

const FOR_PUMPS = ['EOFDELAY', 'SHORTREADDELAY', 'PURGEOLDEXTRACTS', 'DECRYPTTRAIL'];
const BY_ORIGIN = ['GETAPPLOPS', 'GETREPLICATES'];

export function pumpSource(trail: TrailBlocks, context: Context): Source {
  const { statements, group, nowMs, journal } = context;
  FaultList.throwIfAny(
    statements
      .filter((each) => BY_ORIGIN.includes(each.name) && 'on' in each && !each.on)
      .map(({ name, place }) =>
        refusal(
          `${name.replace('GET', 'IGNORE')} does not suit a pump: a trail does not say who made a change`,
          'Give it to the Extract that reads the audit.',
        ).at(place),
      ),
  );
  const shortReadDelayMs = statements.findLast((each) => each.name === 'SHORTREADDELAY')?.ms ?? 0;
  return new PumpSource(trail, { beginUs: group.beginUs, shortReadDelayMs, nowMs, journal });
}

/** For an Extract that reads no trail. */
export function refusePumpParameters({ statements }: Context): void {
  refuseEach(statements, FOR_PUMPS, (name) =>
    refusal(`${name} is for an Extract that reads a trail`, 'Remove it.'),
  );
}
