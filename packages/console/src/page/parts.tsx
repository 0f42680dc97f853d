// The small things that several views show.
import type { ComponentChildren, JSX, RefObject } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { DaemonState } from '../index.ts';
import { capitalized } from './format.ts';
import { linkTo, type Selection } from './selection.ts';

const ICONS = {
  logo: 'm5 6 6 6-6 6m8-12 6 6-6 6',
  store: 'M4 6c0-4 16-4 16 0s-16 4-16 0v12c0 4 16 4 16 0V6M4 12c0 4 16 4 16 0',
  trail: 'm12 3 9 5-9 5-9-5zM3 12.5l9 5 9-5M3 17l9 5 9-5',
  daemon: 'M6 6h12v12H6zM10 2v4m4-4v4m-4 12v4m4-4v4M2 10h4m-4 4h4m12-4h4m-4 4h4',
  alert: 'M12 3 2 20h20zM12 10v4m0 3v.1',
  start: 'M7 4v16l13-8z',
  stop: 'M6 6h12v12H6z',
};

export function Icon({ name }: { name: keyof typeof ICONS }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={ICONS[name]} />
    </svg>
  );
}

/** In words as well as in colour. */
export function StatusBadge({ state }: { state: DaemonState | undefined }): JSX.Element {
  return <span class={`badge ${toneOf(state)}`}>{capitalized(toneOf(state))}</span>;
}

export function toneOf(state: DaemonState | undefined): string {
  return state?.isHeldUp ? 'waiting' : (state?.status.toLowerCase() ?? 'unknown');
}

/** A name that breaks after a dot, if it must. */
export function Name({ text }: { text: string }): JSX.Element {
  return <>{text.split(/(?<=[./])/).map((part) => [part, <wbr />])}</>;
}

export function Trouble({ children }: { children: ComponentChildren }): JSX.Element | null {
  if (!children) return null;
  return (
    <p class="trouble" role="alert">
      {children}
    </p>
  );
}

export function Empty({ children }: { children: ComponentChildren }): JSX.Element {
  return <p class="empty">{children}</p>;
}

/** What may be wider than the screen. The keyboard can scroll it. */
export function Scroller(props: { label: string; children: ComponentChildren }): JSX.Element {
  return (
    <div class="scroller" role="region" aria-label={props.label} tabIndex={0}>
      {props.children}
    </div>
  );
}

export function Tabs(props: { names: readonly string[]; selection: Selection }): JSX.Element {
  const { names, selection } = props;
  return (
    <nav class="tabs" aria-label="Views">
      {names.map((tab) => (
        <a
          key={tab}
          href={linkTo({ box: selection.box, tab })}
          aria-current={tab === tabIn(names, selection) ? 'page' : undefined}
        >
          {capitalized(tab)}
        </a>
      ))}
    </nav>
  );
}

export function tabIn<Name extends string>(
  names: readonly Name[],
  { tab }: Selection,
): Name | undefined {
  return names.find((name) => name === tab) ?? names[0];
}

/** It searches on Enter, and when it is emptied. */
export function Search(props: { label: string; onSearch: (text: string) => void }): JSX.Element {
  return (
    <input
      type="search"
      aria-label={props.label}
      placeholder={props.label}
      maxLength={200}
      onKeyDown={({ key, currentTarget }) => key === 'Enter' && props.onSearch(currentTarget.value)}
      onInput={({ currentTarget }) => currentTarget.value === '' && props.onSearch('')}
    />
  );
}

export function useWidth(element: RefObject<HTMLElement>): number {
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => setWidth(element.current?.clientWidth ?? 0));
    if (element.current) observer.observe(element.current);
    return () => observer.disconnect();
  }, []);
  return width;
}
