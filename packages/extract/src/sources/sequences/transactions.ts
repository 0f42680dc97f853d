// Each record of a file travels as a transaction of one insert.
import { JULIAN_1970_US } from '@trailgate/layouts';
import { encodeSyskey } from '@trailgate/nsk-emulator';
import type { Piece } from '../source.ts';
import { addressIn, type Mark } from './marks.ts';
import type { AltInput, Settings } from './settings.ts';
import type { Stretch } from './shelf.ts';

/** A 48-bit timestamp counts centiseconds of local time from here. */
const TANDEM_EPOCH_MS = Date.UTC(1974, 11, 31);
const [JULIAN_BYTES, TANDEM_BYTES] = [8, 6];
/** As many as leave an id, with its 32 bits of RBA, a safe integer. */
const ID_SEQNOS = 2 ** 21;

/**
 * The transactions of a stretch that lie at `from` or later, and the mark that follows it.
 * @param fileTimeUs stands for the time of a record that holds none
 */
export function transactionsOf(
  { definition, records: found, progress }: Stretch,
  before: Mark,
  { from, fileTimeUs }: { from: number; fileTimeUs: number },
  { numbering, options }: Settings,
): { pieces: Piece[]; mark: Mark } {
  const pieces: Piece[] = [];
  let { records, recordBytes } = before;
  for (const { rba, image } of found) {
    const key = !numbering ? rba : numbering === 'USERECORDNUMBER' ? records : recordBytes;
    records++;
    recordBytes += image.length;
    if (rba < from) continue;
    const logged = addressIn(before, rba);
    const syskey = definition.hasSyskey ? encodeSyskey(key) : undefined;
    pieces.push({
      transaction: {
        id: (logged.seqno % ID_SEQNOS) * 2 ** 32 + logged.rba,
        committedAtUs: timeIn(image, options) ?? fileTimeUs,
        commit: logged,
      },
      origin: 'application',
      changes: [{ op: 'insert', image, syskey, definition, logged, isFirst: true, isLast: true }],
      isLast: true,
    });
  }
  return { pieces, mark: { ...before, ...progress, records, recordBytes } };
}

function timeIn(image: Buffer, { JTSOFFSET, TANDEMTSOFFSET }: AltInput): number | undefined {
  let timeUs = 0;
  if (JTSOFFSET && JTSOFFSET.value + JULIAN_BYTES <= image.length) {
    timeUs = Number(image.readBigInt64BE(JTSOFFSET.value) - JULIAN_1970_US);
  } else if (TANDEMTSOFFSET && TANDEMTSOFFSET.value + TANDEM_BYTES <= image.length) {
    const localMs = TANDEM_EPOCH_MS + image.readUIntBE(TANDEMTSOFFSET.value, TANDEM_BYTES) * 10;
    const offsetMs = (atMs: number): number => new Date(atMs).getTimezoneOffset() * 60_000;
    timeUs = (localMs + offsetMs(localMs + offsetMs(localMs))) * 1000;
  }
  return timeUs > 0 && Number.isSafeInteger(timeUs) ? timeUs : undefined;
}
