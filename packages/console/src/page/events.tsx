import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { useAnswers } from './calling.ts';
import { capitalized, formatTime } from './format.ts';
import { Empty, Scroller, Search, Trouble } from './parts.tsx';

const PAUSE_MS = 3000;
const TONES = { INFO: 'stopped', WARNING: 'waiting', ERROR: 'abended' };

export function Events(props: { nodes: readonly string[]; daemon?: string }): JSX.Element {
  const { nodes, daemon } = props;
  const [text, setText] = useState('');
  const [onlyTrouble, setOnlyTrouble] = useState(false);
  const answers = useAnswers(nodes, { kind: 'events', daemon, text, onlyTrouble }, PAUSE_MS);
  const events = answers
    .flatMap(({ node, answer = [] }) => answer.map((event) => ({ ...event, node })))
    .sort((a, b) => b.atMs - a.atMs);
  const isEmpty = events.length === 0 && answers.some(({ answer }) => answer);
  return (
    <>
      <div class="toolbar">
        <Search label="Search events" onSearch={setText} />
        <label>
          <input
            type="checkbox"
            checked={onlyTrouble}
            onChange={() => setOnlyTrouble(!onlyTrouble)}
          />
          Only warnings and errors
        </label>
      </div>
      {answers.map(({ node, trouble }) => (
        <Trouble key={node}>{trouble}</Trouble>
      ))}
      {isEmpty && <Empty>No event matches.</Empty>}
      {events.length > 0 && (
        <Scroller label="Events">
          <table class="events">
            <thead>
              <tr>
                <th>Time</th>
                <th>Event</th>
                <th>From</th>
                <th>Message</th>
              </tr>
            </thead>
            <tbody>
              {events.map(({ atMs, level, event, node, source, message }, index) => (
                <tr key={events.length - index}>
                  <td class="faint">{formatTime(atMs)}</td>
                  <td>
                    <span class={`badge ${TONES[level]}`}>
                      {capitalized(level)} {event}
                    </span>
                  </td>
                  <td>
                    {source} {nodes.length > 1 && <span class="faint">{node}</span>}
                  </td>
                  <td class="prose">{message}</td>
                </tr>
              ))}
            </tbody>
          </table>
        </Scroller>
      )}
    </>
  );
}
