import t from 'tap';
import { RemoteOperators } from './remote-operators.ts';

t.test('wrong keys cannot flood the event log, nor forge a line in it', async (t) => {
  const events = [];
  let nowMs = 0;
  const life = { nowMs: () => nowMs, journal: { warn: (_, message) => events.push(message) } };
  const operators = new RemoteOperators({ name: '\\NY' }, life);
  for (; nowMs < 60_000; nowMs += 100) operators.refused('127.0.0.1:5000', undefined);
  t.equal(events.length, 10);
  operators.refused('127.0.0.1:5000', 'A.B\nINFO');
  t.equal(events[10], 'Refused a caller at 127.0.0.1:5000: it did not show the key of A.B\\nINFO.');
});
