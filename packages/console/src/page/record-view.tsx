// One record of a trail: a line, which opens to show its fields.
import type { JSX } from 'preact';
import type { TrailRecord } from '../index.ts';
import { formatTime } from './format.ts';

const TONES: Readonly<Record<string, string>> = {
  insert: 'running',
  update: 'changed',
  delete: 'abended',
};

export function RecordView(props: { record: TrailRecord; isWanted: boolean }): JSX.Element {
  const { rba, op, file, time, transaction, values, before, tokens, bytes, refused } = props.record;
  const fields = fieldsOf(values);
  const old = new Map(fieldsOf(before));
  const others: [string, string][] = [
    ...fieldsOf(tokens, 'Token '),
    ...(bytes ?? []).map(({ offset, hex }): [string, string] => [`Bytes from ${offset}`, hex]),
    ...fieldsOf({ Transaction: transaction?.id, 'Not understood': refused }),
  ];
  return (
    <details class="record" open={props.isWanted}>
      <summary>
        <span class="rba">RBA {rba}</span>
        <span class="time">{time && formatTime(Date.parse(time))}</span>
        <span class="op">
          <span class={`badge ${TONES[op] ?? 'stopped'}`}>{op}</span>
        </span>
        <span class="name">{file}</span>
        <span class="glance">{fields.map(([, value]) => value).join(' · ')}</span>
      </summary>
      <dl>
        {fields.map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>
              <bdi>{value}</bdi>
              {(old.get(name) ?? value) !== value && (
                <span class="faint">
                  {' '}
                  was <bdi>{old.get(name)}</bdi>
                </span>
              )}
            </dd>
          </div>
        ))}
        {others.map(([name, value]) => (
          <div key={name} class="faint">
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
    </details>
  );
}

/** Groups and lists are flattened, as in `ADDRESS.CITY` and `PHONE[1]`. */
function fieldsOf(values: object | undefined, prefix = ''): [name: string, value: string][] {
  return Object.entries(values ?? {}).flatMap(([key, value]: [string, unknown]) => {
    const name = Array.isArray(values)
      ? `${prefix.slice(0, -1)}[${Number(key) + 1}]`
      : prefix + key;
    if (value === undefined) return [];
    if (value === null) return [[name, 'NULL']];
    if (typeof value === 'object') return fieldsOf(value, `${name}.`);
    return [[name, typeof value === 'string' ? visible(value) : JSON.stringify(value)]];
  });
}

/** Characters that would not show, or would move others, as escapes. */
function visible(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, (character) => {
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
}
