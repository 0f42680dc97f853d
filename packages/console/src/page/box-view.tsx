import type { ComponentChildren, JSX } from 'preact';
import type { Box, DaemonBox, EndBox, TrailBox } from '../index.ts';
import { capitalized, formatBytes, formatCount, formatRate, formatSeconds } from './format.ts';
import { historyOf, type Network } from './network.ts';
import { Icon, Name, StatusBadge, toneOf } from './parts.tsx';
import { linkTo } from './selection.ts';

const NAMES_SHOWN = 2;

export function BoxView(props: { network: Network; box: Box; isSelected: boolean }): JSX.Element {
  const { network, box, isSelected } = props;
  const frame = (classes: string, opens: unknown, content: ComponentChildren): JSX.Element =>
    opens ? (
      <a
        class={`box ${classes}`}
        href={linkTo({ box: isSelected ? undefined : box.id })}
        aria-current={isSelected}
      >
        {content}
      </a>
    ) : (
      <div class={`box ${classes}`}>{content}</div>
    );
  switch (box.kind) {
    case 'daemon':
      return frame(`daemon ${toneOf(box.state)}`, box.state, daemonIn(network, box));
    case 'trail':
      return frame(box.shownBy ? 'trail' : 'trail unknown', box.shownBy, trailIn(box));
    default:
      return frame('end', false, endIn(box));
  }
}

function Heading(props: {
  icon: 'daemon' | 'trail' | 'store';
  kind: string;
  place: string;
}): JSX.Element {
  return (
    <span class="heading">
      <Icon name={props.icon} />
      {capitalized(props.kind)}{' '}
      <span class="place" title={props.place}>
        {props.place.replace(/^\w+:\/\//, '')}
      </span>
    </span>
  );
}

function daemonIn(network: Network, box: DaemonBox): JSX.Element {
  const [, lagSeconds, rate] = historyOf(network, box).samples.at(-1) ?? [];
  const status = box.state?.status;
  return (
    <>
      <Heading icon="daemon" kind={box.program} place={box.place} />{' '}
      <span class="title">
        <strong>{box.name}</strong> <StatusBadge state={box.state} />
      </span>{' '}
      {lagSeconds !== undefined && (
        <span class="figures">
          <span>lag {formatSeconds(lagSeconds)}</span>{' '}
          {status === 'RUNNING' && rate !== null && <span>{formatRate(rate)}</span>}
        </span>
      )}
    </>
  );
}

function trailIn({ name, place, extent, shownBy, isStream }: TrailBox): JSX.Element {
  const files = extent ? extent.lastSeqno - extent.firstSeqno + 1 : 0;
  const unmeasured = isStream ? 'on NATS JetStream' : shownBy ? 'size unknown' : 'elsewhere';
  return (
    <>
      <Heading icon="trail" kind="trail" place={place} />{' '}
      <strong class="name">
        <Name text={name} />
      </strong>{' '}
      <span class="figures">
        {extent?.sizeBytes ? (
          <>
            <span>
              {formatCount(files)} {files === 1 ? 'file' : 'files'}
            </span>{' '}
            <span>{formatBytes(extent.sizeBytes)}</span>
          </>
        ) : (
          <span>{extent ? 'empty' : unmeasured}</span>
        )}
      </span>
    </>
  );
}

function endIn({ kind, place, title, names }: EndBox): JSX.Element {
  const hidden = names.length > NAMES_SHOWN + 1 ? names.slice(NAMES_SHOWN) : [];
  return (
    <>
      <Heading icon="store" kind={kind} place={place} />
      <strong>{title}</strong>
      <ul class="names">
        {names.slice(0, names.length - hidden.length).map((name) => (
          <li key={name}>
            <Name text={name} />
          </li>
        ))}
        {hidden.length > 0 && <li title={hidden.join('\n')}>and {hidden.length} more</li>}
      </ul>
    </>
  );
}
