// A report, a discard file or a parameter file.
import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { DaemonBox } from '../index.ts';
import { useAnswer } from './calling.ts';
import { Empty, Trouble } from './parts.tsx';

const PAUSE_MS = 2000;
const MARKED_LINE = /^(\d{4}-\d\d-\d\d [\d:]{8} {2}(?:WARNING|ERROR)\b.*)$/m;
const NOTHING = {
  report: 'There is no report yet. One is written at each start.',
  discards: 'Nothing has been discarded.',
  parameters: 'It has no parameters.',
};

export function TextView(props: { kind: keyof typeof NOTHING; box: DaemonBox }): JSX.Element {
  const { kind, box } = props;
  const [file, setFile] = useState<string>();
  /** Where each page ends that the reader has gone back to. With none, the view follows the end. */
  const [ends, setEnds] = useState<readonly number[]>([]);
  const call = { kind, daemon: box.daemon, file, endsAt: ends.at(-1) };
  const { answer: page, trouble } = useAnswer(box.place, call, PAUSE_MS);
  const view = useRef<HTMLPreElement>(null);
  const follows = useRef(kind !== 'parameters');
  useLayoutEffect(() => {
    if (follows.current) view.current?.scrollTo(0, view.current.scrollHeight);
  }, [page?.text]);

  if (!page) return <Trouble>{trouble}</Trouble>;
  if (!page.text) return <Empty>{NOTHING[kind]}</Empty>;
  const choose = (name: string): void => {
    setFile(name);
    setEnds([]);
  };
  const noteScroll = ({ scrollHeight, scrollTop, clientHeight }: HTMLElement): void => {
    follows.current = kind !== 'parameters' && scrollHeight - scrollTop - clientHeight < 4;
  };
  return (
    <>
      <div class="toolbar">
        {page.files.length > 1 ? (
          <select
            aria-label="File"
            value={page.file}
            onChange={(event) => choose(event.currentTarget.value)}
          >
            {page.files.map((name) => (
              <option key={name}>{name}</option>
            ))}
          </select>
        ) : (
          <span class="name">{page.file}</span>
        )}
        {(page.startsAt > 0 || ends.length > 0) && (
          <span class="paging">
            <button
              disabled={page.startsAt === 0}
              onClick={() => setEnds([...ends, page.startsAt])}
            >
              Earlier
            </button>
            <button disabled={ends.length === 0} onClick={() => setEnds(ends.slice(0, -1))}>
              Later
            </button>
          </span>
        )}
      </div>
      <pre
        class="text"
        role="region"
        aria-label={page.file}
        tabIndex={0}
        ref={view}
        onScroll={(event) => noteScroll(event.currentTarget)}
      >
        {page.text
          .split(MARKED_LINE)
          .map((part, index) =>
            index % 2 === 0 ? (
              part
            ) : (
              <mark class={/^\S+ \S+ +ERROR/.test(part) ? 'abended' : 'waiting'}>{part}</mark>
            ),
          )}
      </pre>
    </>
  );
}
