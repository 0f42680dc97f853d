import { Fault } from '@trailgate/diagnostics';
import type { CommandOf } from '@trailgate/params';
import { megabytesIn, type TrailBinding } from '@trailgate/runtime';

const MOST_MEGABYTES = 2000;

type Options = CommandOf<'ALTER EXTTRAIL'>['options'];

/** The trail, with what the options of ADD or ALTER change. */
export function withOptions<T extends Omit<TrailBinding, 'start'>>(trail: T, options: Options): T {
  const { MEGABYTES, EXTENTS, MAXFILES, OWNER, SECURE } = options;
  return {
    ...trail,
    ...(MEGABYTES && { megabytes: MEGABYTES.value, extents: undefined }),
    ...(EXTENTS && { megabytes: sizeOf(EXTENTS), extents: EXTENTS.value }),
    ...(MAXFILES && { maxFiles: MAXFILES.value }),
    ...(OWNER && { owner: `${OWNER.value.group},${OWNER.value.user}` }),
    ...(SECURE && { security: SECURE.value }),
  };
}

/** Those that the first line of INFO leaves out. */
export function describeOptions(trail: TrailBinding): string[] {
  const { extents, maxFiles, owner, security, rollover } = trail;
  const parts = [
    extents && `EXTENTS (${extents.primary}, ${extents.secondary}, ${extents.maximum})`,
    maxFiles && `MAXFILES ${maxFiles}`,
    owner && `OWNER ${owner}`,
    security && `SECURE "${security}"`,
    rollover && `${rollover.purges ? 'ETROLLOVER and ETPURGE' : 'ETROLLOVER'} pending`,
  ].filter(Boolean);
  return parts.length > 0 ? [`  ${parts.join(', ')}`] : [];
}

export function sizeOf({ value, place }: NonNullable<Options['EXTENTS']>): number {
  const megabytes = megabytesIn(value);
  if (value.primary > 0 && value.maximum > 0 && megabytes <= MOST_MEGABYTES) return megabytes;
  throw new Fault('out-of-range', 'these EXTENTS give a size that a trail file cannot have', {
    place,
    remedy: `Give at least one extent of one page, and at most ${MOST_MEGABYTES} MB. A page is 2048 bytes.`,
  });
}
