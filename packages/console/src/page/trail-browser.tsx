import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { CallOf, TrailBox } from '../index.ts';
import { useAnswer } from './calling.ts';
import { Empty, Search, Trouble } from './parts.tsx';
import { RecordView } from './record-view.tsx';
import type { Selection } from './selection.ts';

type Place = Pick<CallOf<'records'>, 'seqno' | 'rba' | 'direction'> & {
  /** Tells one look at the end of the trail from the next. */
  readonly askedAtMs?: number;
};

export function TrailBrowser(props: {
  box: TrailBox;
  node: string;
  trail: string;
  selection: Selection;
}): JSX.Element {
  const { box, node, trail, selection } = props;
  const wanted = selection.rba
    ? { seqno: Number(selection.seqno), rba: Number(selection.rba) }
    : undefined;
  const [place, setPlace] = useState<Place>({ ...wanted, direction: wanted ? 'newer' : 'older' });
  const [text, setText] = useState('');
  const { answer: page, trouble } = useAnswer(node, { kind: 'records', trail, text, ...place });
  const { older, newer } = page ?? {};
  const turn = (label: string, to: Place | undefined): JSX.Element => (
    <button aria-disabled={!to} onClick={() => to && setPlace({ ...to, askedAtMs: Date.now() })}>
      {label}
    </button>
  );
  return (
    <>
      <header class="subject">
        <h2>
          Trail {box.name} <span class="faint">on {box.place}</span>
        </h2>
      </header>
      <div class="toolbar">
        <Search label="Find text in this file" onSearch={setText} />
        <span class="name faint">{page?.file}</span>
        <span class="paging">
          {turn('Oldest', page && { seqno: page.firstSeqno, rba: 0, direction: 'newer' })}
          {turn('Older', older && { ...older, direction: 'older' })}
          {turn('Newer', newer && { ...newer, direction: 'newer' })}
          {turn('Newest', { direction: 'older' })}
        </span>
      </div>
      <Trouble>{trouble ?? page?.trouble}</Trouble>
      {!page && !trouble && <Empty>Reading…</Empty>}
      {page?.records.length === 0 && !page.trouble && (
        <Empty>
          {page.file} has no {place.direction} record{text && ' with that text'} from here.
        </Empty>
      )}
      <div class="records">
        {page?.records.map((record) => (
          <RecordView
            key={`${page.seqno} ${record.rba}`}
            record={record}
            isWanted={page.seqno === wanted?.seqno && record.rba === wanted.rba}
          />
        ))}
      </div>
    </>
  );
}
