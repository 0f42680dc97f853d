// START and STOP.
import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { DaemonBox, DaemonState } from '../index.ts';
import { ask, messageOf } from './calling.ts';
import { Icon } from './parts.tsx';

export function Controls({ box, state }: { box: DaemonBox; state: DaemonState }): JSX.Element {
  const { daemon, place } = box;
  const question = useRef<HTMLDialogElement>(null);
  const [isBusy, setBusy] = useState(false);
  const [failure, setFailure] = useState<string>();
  const isUp = state.status === 'RUNNING' || state.status === 'STARTING';
  const kind = isUp ? 'stop' : 'start';
  const denial = state.denials[kind];
  const isBarred = isBusy || denial !== undefined;

  const give = async (given: typeof kind): Promise<void> => {
    question.current?.close();
    setBusy(true);
    setFailure(undefined);
    try {
      await ask(place, { kind: given, daemon });
    } catch (error) {
      setFailure(messageOf(error));
    }
    setBusy(false);
  };
  const press = (): void => {
    if (isBarred) return;
    if (isUp) question.current?.showModal();
    else void give('start');
  };
  return (
    <>
      {/* One button, and never `disabled`, so that the keyboard's focus stays on it. */}
      <button
        class={isUp ? 'control' : 'control primary'}
        aria-disabled={isBarred}
        aria-busy={isBusy}
        onClick={press}
      >
        <Icon name={kind} />
        {isUp ? 'Stop' : 'Start'}
      </button>
      <p class={failure ? 'outcome trouble' : 'outcome faint'} role="status">
        {failure ?? (denial && `You cannot ${kind} it: ${denial}`)}
      </p>
      <dialog ref={question} aria-labelledby="question">
        <h2 id="question">
          Stop {daemon} on {place}?
        </h2>
        <p>It finishes what it has in hand. Changes then wait for it, and none is lost.</p>
        <div class="answers">
          <button onClick={() => question.current?.close()}>Cancel</button>
          <button class="danger" onClick={() => void give('stop')}>
            Stop it
          </button>
        </div>
      </dialog>
    </>
  );
}
