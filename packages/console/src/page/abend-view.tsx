import type { JSX } from 'preact';
import type { DaemonBox } from '../index.ts';
import { useAnswer } from './calling.ts';
import { formatTime } from './format.ts';
import type { Network } from './network.ts';
import { Trouble } from './parts.tsx';
import { linkTo } from './selection.ts';

export function AbendView({ network, box }: { network: Network; box: DaemonBox }): JSX.Element {
  const { answer: abend, trouble } = useAnswer(box.place, { kind: 'abend', daemon: box.daemon });
  if (!abend) return <Trouble>{trouble}</Trouble>;
  const { reason, remedy, record, place, retryAtMs } = abend;
  const input = network.arrows.find(({ to }) => to === box.id)?.from;
  const trail = network.boxes.find((each) => each.id === input && 'shownBy' in each);
  return (
    <div class="abend">
      <div>
        <section aria-label="Reason">
          <h3>Reason</h3>
          <p>{reason}</p>
        </section>
        <section aria-label="Remedy">
          <h3>Remedy</h3>
          <p>
            {remedy ?? 'Mend the cause, and start it again. The report tells what led up to it.'}
          </p>
          <p class="faint">
            {retryAtMs
              ? `Manager tries again at ${formatTime(retryAtMs)}.`
              : 'It stays down until it is started.'}
          </p>
        </section>
      </div>
      {record && (
        <section aria-label="Record">
          <h3>
            Record
            {trail && place && (
              <a href={linkTo({ box: trail.id, seqno: `${place.seqno}`, rba: `${place.rba}` })}>
                Show it in the trail
              </a>
            )}
          </h3>
          <pre tabIndex={0}>{record}</pre>
        </section>
      )}
    </div>
  );
}
