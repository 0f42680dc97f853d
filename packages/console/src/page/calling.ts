import { useEffect, useState } from 'preact/hooks';
import type { Answers, Call } from '../index.ts';

const TOKEN = new URLSearchParams(location.search).get('token');
/** A start or a stop may take a minute by itself. */
const PATIENCE_MS = 90_000;

/** @param node none is the one that serves the page */
export async function ask<C extends Call>(
  node: string | undefined,
  call: C,
  patienceMs = PATIENCE_MS,
): Promise<Answers[C['kind']]> {
  const response = await fetch('call', {
    method: 'POST',
    headers: {
      'content-type': 'application/json',
      ...(TOKEN && { authorization: `Bearer ${TOKEN}` }),
    },
    body: JSON.stringify({ node, call }),
    signal: AbortSignal.timeout(patienceMs),
  }).catch(() => {
    throw new Error('Manager does not answer.');
  });
  if (!response.ok) throw new Error((await response.text()).trim());
  return (await response.json()) as Answers[C['kind']];
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Does `work` now, and again after each pause while the page is in view. Gives what ends that. */
export function repeat(work: () => Promise<void>, pauseMs: number | undefined): () => void {
  let timer: number | undefined;
  let isOver = false;
  const turn = async (isFirst: boolean): Promise<void> => {
    if (isFirst || !document.hidden) await work();
    if (!isOver && pauseMs !== undefined) timer = setTimeout(() => void turn(false), pauseMs);
  };
  void turn(true);
  return () => {
    isOver = true;
    clearTimeout(timer);
  };
}

export interface Asked<T> {
  readonly answer?: T;
  readonly trouble?: string;
}

/** The answer of each node to a call. The last ones stay until those to a new call have come. */
export function useAnswers<C extends Call>(
  nodes: readonly string[],
  call: C,
  pauseMs?: number,
): (Asked<Answers[C['kind']]> & { readonly node: string })[] {
  const [asked, setAsked] = useState<Record<string, Asked<Answers[C['kind']]>>>({});
  useEffect(() => {
    let isCurrent = true;
    const ends = nodes.map((node) =>
      repeat(async () => {
        const outcome = await ask(node, call).then(
          (answer) => ({ answer }),
          (error: unknown) => ({ trouble: messageOf(error) }),
        );
        if (isCurrent) setAsked((earlier) => ({ ...earlier, [node]: outcome }));
      }, pauseMs),
    );
    return () => {
      isCurrent = false;
      for (const end of ends) end();
    };
  }, [JSON.stringify([nodes, call, pauseMs])]);
  return nodes.map((node) => ({ node, ...asked[node] }));
}

export function useAnswer<C extends Call>(
  node: string,
  call: C,
  pauseMs?: number,
): Asked<Answers[C['kind']]> {
  return useAnswers([node], call, pauseMs)[0] ?? {};
}
