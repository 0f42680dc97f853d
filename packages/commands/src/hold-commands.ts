// INFO HOLDS and DELETE HOLD: what a trail on NATS keeps for its readers, whichever node they are on.
import { Fault } from '@trailgate/diagnostics';
import { trailFileName } from '@trailgate/layouts';
import type { CommandOf } from '@trailgate/params';
import { formatTable } from '@trailgate/runtime';
import { Visit } from '@trailgate/streams';
import type { Outcome } from './context.ts';

export async function infoHolds({ trail, options }: CommandOf<'INFO HOLDS'>): Promise<Outcome> {
  const data = await Visit.pay({ url: options.STREAM.value, trail }, ({ holds }) => holds.all());
  if (data.length === 0) return { lines: [`No reader holds ${trail} on these servers.`], data };
  const rows = data.map(({ id, reader, seqno }) => [id, reader, trailFileName(trail, seqno)]);
  return { lines: formatTable([['Hold', 'Reader', 'First File Needed'], ...rows]), data };
}

export function deleteHold({ trail, options }: CommandOf<'DELETE HOLD'>): Promise<Outcome> {
  const wanted = options.ID.value;
  return Visit.pay({ url: options.STREAM.value, trail }, async ({ holds }) => {
    const hold = (await holds.all()).find(({ id }) => id.toUpperCase() === wanted.toUpperCase());
    if (!hold) {
      throw new Fault('no-hold', `${trail} has no hold ${wanted}`, {
        remedy: 'INFO HOLDS lists those that it has.',
      });
    }
    await holds.remove(hold);
    return { lines: [`${trail} keeps no files for ${hold.reader}, until that runs again.`] };
  });
}
