// What the lower half of the page shows. It is kept in the address, so Back and reloading work.
import { useEffect, useState } from 'preact/hooks';

export interface Selection {
  /** The id of a box. With none, the whole flow. */
  readonly box?: string | undefined;
  readonly tab?: string | undefined;
  /** A place in a trail. */
  readonly seqno?: string | undefined;
  readonly rba?: string | undefined;
}

export function linkTo(selection: Selection): string {
  const given = Object.entries(selection).filter(([, value]) => value !== undefined);
  return `#${new URLSearchParams(given).toString()}`;
}

export function useSelection(): Selection {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = (): void => setHash(location.hash);
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  return Object.fromEntries(new URLSearchParams(hash.slice(1)));
}
