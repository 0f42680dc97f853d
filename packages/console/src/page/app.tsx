import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { DaemonBox } from '../index.ts';
import { Activity } from './activity.tsx';
import { DaemonPanel } from './daemon-panel.tsx';
import { Events } from './events.tsx';
import { FlowView } from './flow-view.tsx';
import { Alerts, Masthead } from './masthead.tsx';
import { useNetwork, type Network } from './network.ts';
import { Empty, tabIn, Tabs } from './parts.tsx';
import { linkTo, useSelection, type Selection } from './selection.ts';
import { TrailBrowser } from './trail-browser.tsx';

const TABS = ['activity', 'events'] as const;

export function App(): JSX.Element {
  const network = useNetwork();
  const selection = useSelection();
  const details = useRef<HTMLElement>(null);
  const { home, boxes } = network;
  const daemons = boxes.filter((box) => box.kind === 'daemon');
  const abended = daemons.filter(({ state }) => state?.status === 'ABENDED');

  useEffect(() => {
    const mark = abended.length > 0 ? `(${abended.length} abended) ` : '';
    document.title = `${mark}${home.name} Trailgate`;
  }, [abended.length, home.name]);
  // So that a reader of the screen, the next Tab and a small screen all go on from what was chosen.
  useEffect(() => {
    if (selection.box) details.current?.focus();
  }, [selection.box]);

  return (
    <div class={home.trouble ? 'page stale' : 'page'}>
      <Masthead network={network} />
      <main onKeyDown={leaveOnEscape}>
        <Alerts network={network} abended={abended} selection={selection} />
        {home.overview && (
          <>
            <FlowView network={network} selected={selection.box} />
            <section class="card details" aria-label="Details" tabIndex={-1} ref={details}>
              <Details network={network} daemons={daemons} selection={selection} />
            </section>
          </>
        )}
        {!home.overview && !home.trouble && <Empty>Loading…</Empty>}
      </main>
    </div>
  );
}

function Details(props: {
  network: Network;
  daemons: readonly DaemonBox[];
  selection: Selection;
}): JSX.Element {
  const { network, daemons, selection } = props;
  const box = network.boxes.find(({ id }) => id === selection.box);
  if (box?.kind === 'daemon' && box.state) {
    return <DaemonPanel key={box.id} {...{ network, box, selection }} state={box.state} />;
  }
  if (box?.kind === 'trail' && box.shownBy) {
    return <TrailBrowser key={linkTo(selection)} {...{ box, selection }} {...box.shownBy} />;
  }
  return (
    <>
      <Tabs names={TABS} selection={{ tab: selection.tab }} />
      {tabIn(TABS, selection) === 'events' ? (
        <Events nodes={network.reached} />
      ) : (
        <Activity network={network} daemons={daemons} />
      )}
    </>
  );
}

function leaveOnEscape({ key, target }: KeyboardEvent): void {
  const hasOwnUse = target instanceof Element && target.closest('input, select, dialog');
  if (key === 'Escape' && !hasOwnUse) location.hash = '';
}
