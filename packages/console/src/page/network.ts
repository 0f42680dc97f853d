// All that is known of the node that serves the page and of its neighbours, kept up to date.
import { useEffect, useState } from 'preact/hooks';
import type { DaemonBox, Flow, Overview, Sample } from '../index.ts';
import { ask, messageOf, repeat } from './calling.ts';
import { joined } from './graph.ts';

const PAUSE_MS = 1000;
const PATIENCE_MS = 10_000;
const KEPT_MS = 15 * 60_000;
const HOME = '';

export interface NodeView {
  readonly name: string;
  /** The last that came, with all the samples so far. */
  readonly overview?: Overview | undefined;
  /** Why it is not up to date. */
  readonly trouble?: string | undefined;
}

export interface Network extends Flow {
  readonly home: NodeView;
  readonly nodes: readonly NodeView[];
  /** The names of those that answer. */
  readonly reached: readonly string[];
}

export function useNetwork(): Network {
  const [views, setViews] = useState<Record<string, Omit<NodeView, 'name'>>>({});
  const watch = (key: string): (() => void) => {
    let overview: Overview | undefined;
    return repeat(async () => {
      const call = { kind: 'overview', afterMs: overview && newestMsOf(overview) } as const;
      let trouble: string | undefined;
      try {
        overview = withSamplesOf(overview, await ask(key || undefined, call, PATIENCE_MS));
      } catch (error) {
        trouble = messageOf(error);
      }
      setViews((earlier) => ({ ...earlier, [key]: { overview, trouble } }));
    }, PAUSE_MS);
  };
  const home = { ...views[HOME], name: views[HOME]?.overview?.node ?? '' };
  const neighbours = home.overview?.neighbours ?? [];
  useEffect(() => watch(HOME), []);
  useEffect(() => {
    const ends = neighbours.map(watch);
    return () => ends.forEach((end) => end());
  }, [neighbours.join()]);

  const nodes = [home, ...neighbours.map((name) => ({ ...views[name], name }))];
  // With the home node gone the last picture stays, and the page says that it is old.
  const shown = nodes.flatMap(({ overview, trouble }) =>
    overview && (!trouble || home.trouble) ? [overview] : [],
  );
  return { home, nodes, reached: shown.map(({ node }) => node), ...joined(shown) };
}

/** The samples of a daemon, and the time by its node's own clock. */
export function historyOf(
  { nodes }: Network,
  { id, place }: DaemonBox,
): { readonly samples: readonly Sample[]; readonly nowMs: number } {
  const overview = nodes.find(({ name }) => name === place)?.overview;
  return { samples: overview?.samples[id] ?? [], nowMs: overview?.nowMs ?? Date.now() };
}

function newestMsOf({ samples }: Overview): number {
  return Math.max(0, ...Object.values(samples).map((each) => each.at(-1)?.[0] ?? 0));
}

function withSamplesOf(earlier: Overview | undefined, latest: Overview): Overview {
  const samples = Object.entries(latest.samples).map(([id, added]) => {
    const kept = earlier?.samples[id]?.filter(([atMs]) => atMs > latest.nowMs - KEPT_MS) ?? [];
    return [id, [...kept, ...added]] as const;
  });
  return { ...latest, samples: Object.fromEntries(samples) };
}
