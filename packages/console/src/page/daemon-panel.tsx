import type { JSX } from 'preact';
import type { DaemonBox, DaemonState } from '../index.ts';
import { AbendView } from './abend-view.tsx';
import { Activity } from './activity.tsx';
import { Controls } from './controls.tsx';
import { Events } from './events.tsx';
import { capitalized, formatBytes, formatCount, formatTime } from './format.ts';
import type { Network } from './network.ts';
import { StatusBadge, tabIn, Tabs } from './parts.tsx';
import type { Selection } from './selection.ts';
import { TextView } from './text-view.tsx';

type Tab = 'activity' | 'report' | 'discards' | 'parameters' | 'events';

const OF_ANY: readonly Tab[] = ['report', 'parameters', 'events'];
const OF_A_GROUP: readonly Tab[] = ['activity', 'report', 'discards', 'parameters', 'events'];
const TABS: Readonly<Record<string, readonly Tab[]>> = {
  EXTRACT: OF_A_GROUP,
  REPLICAT: OF_A_GROUP,
  LOGGER: ['activity', ...OF_ANY],
};

export function DaemonPanel(props: {
  network: Network;
  box: DaemonBox;
  state: DaemonState;
  selection: Selection;
}): JSX.Element {
  const { network, box, state, selection } = props;
  const { program, name, place, daemon } = box;
  const tabs = TABS[program] ?? OF_ANY;
  const tab = tabIn(tabs, selection);
  const isManager = program === 'MANAGER';
  return (
    <>
      <header class="subject">
        <h2>
          {capitalized(program)} {!isManager && name} <span class="faint">on {place}</span>
        </h2>
        <StatusBadge state={state} />
        {!isManager && <Controls box={box} state={state} />}
      </header>
      {state.status === 'ABENDED' && <AbendView key={state.sinceMs} network={network} box={box} />}
      <Facts state={state} />
      <Tabs names={tabs} selection={selection} />
      {tab === 'activity' && <Activity network={network} daemons={[box]} />}
      {tab === 'events' && <Events nodes={[place]} daemon={daemon} />}
      {(tab === 'report' || tab === 'discards' || tab === 'parameters') && (
        <TextView key={tab} kind={tab} box={box} />
      )}
    </>
  );
}

function Facts({ state }: { state: DaemonState }): JSX.Element {
  const { description, pid, sinceMs, restarts, activity, checkpoint, unreadBytes } = state;
  const facts = {
    Description: description,
    [pid ? 'Started' : 'Ended']: sinceMs && formatTime(sinceMs),
    Process: pid,
    Restarts: restarts > 0 && formatCount(restarts),
    Checkpoint: checkpoint,
    Unread: unreadBytes !== undefined && formatBytes(unreadBytes),
    Now: activity,
  };
  return (
    <dl class="facts">
      {Object.entries(facts)
        .filter(([, value]) => value)
        .map(([label, value]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}
