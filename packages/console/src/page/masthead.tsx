import type { JSX } from 'preact';
import type { DaemonBox } from '../index.ts';
import type { Network } from './network.ts';
import { Icon } from './parts.tsx';
import { linkTo, type Selection } from './selection.ts';

export function Masthead({ network }: { network: Network }): JSX.Element {
  const { overview } = network.home;
  return (
    <header class="masthead">
      <h1>
        <a href="#">
          <Icon name="logo" />
          Trailgate
        </a>
      </h1>
      <nav aria-label="Managers">
        {overview &&
          network.nodes.map(({ name, trouble }) => (
            <a
              key={name}
              class={`node ${trouble ? 'unknown' : 'running'}`}
              href={trouble ? undefined : linkTo({ box: `${name} MANAGER` })}
              aria-label={`Manager of ${name}`}
            >
              {name}
            </a>
          ))}
      </nav>
      {overview && (
        <p class="who" title={`Trailgate ${overview.version}`}>
          {overview.user}
        </p>
      )}
    </header>
  );
}

/** What needs an operator, above all else. */
export function Alerts(props: {
  network: Network;
  abended: readonly DaemonBox[];
  selection: Selection;
}): JSX.Element {
  const { home, nodes } = props.network;
  const unreached = home.trouble ? [] : nodes.filter(({ trouble }) => trouble);
  return (
    <div class="alerts" aria-live="polite">
      {home.trouble && (
        <p class="alert waiting">
          <Icon name="alert" />
          <span>
            <strong>{home.overview ? 'This page is out of date:' : 'Nothing can be shown:'}</strong>{' '}
            {home.trouble}
          </span>
        </p>
      )}
      {props.abended
        .filter(({ id }) => id !== props.selection.box)
        .map(({ id, daemon, place }) => (
          <a key={id} class="alert abended" href={linkTo({ box: id })}>
            <Icon name="alert" />
            <span>
              <strong>{daemon}</strong> on {place} has abended.
            </span>
            <span class="more">See why</span>
          </a>
        ))}
      {unreached.map(({ name, trouble }) => (
        <p key={name} class="alert unknown">
          <span>
            <strong>{name} is not shown:</strong> {trouble}
          </span>
        </p>
      ))}
    </div>
  );
}
