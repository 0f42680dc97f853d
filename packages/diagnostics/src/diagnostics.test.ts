import t from 'tap';
import { decodeText, didYouMean, Fault, FaultList, oneLine } from './index.ts';

t.test('a fault reads as place, problem, event and remedy', async (t) => {
  const fault = new Fault('unknown', 'unknown parameter RMTRAIL', {
    place: { file: 'EXTCARD', line: 4, column: 1 },
    event: 101,
    remedy: didYouMean('rmtrail', ['EXTTRAIL', 'RMTTRAIL']),
  });
  t.equal(
    fault.message,
    'EXTCARD:4:1: unknown parameter RMTRAIL (event 101). Did you mean RMTTRAIL?',
  );
});

t.test('a fault in an included file gives both places', async (t) => {
  const place = { file: 'INC', line: 2, column: 5, via: { file: 'MAIN', line: 9, column: 1 } };
  t.equal(new Fault('x', 'bad', { place }).message, 'INC:2:5: bad, reached from MAIN:9:1.');
});

t.test('a fault that is given an outer place keeps its inner one', async (t) => {
  const fault = new Fault('x', 'bad', { place: 'field A' }).at({ file: 'in', line: 3 });
  t.equal(fault.message, 'in:3: field A: bad.');
});

t.test('a list of faults shows each, and an empty one is no failure', async (t) => {
  t.doesNotThrow(() => FaultList.throwIfAny([]));
  t.throws(() => FaultList.throwIfAny([new Fault('a', 'one'), new Fault('b', 'two')]), {
    message: 'one.\ntwo.',
  });
});

t.test('only a near miss gets a suggestion', async (t) => {
  t.equal(didYouMean('MPA', ['MAP', 'PORT']), 'Did you mean MAP?');
  t.equal(didYouMean('BANANA', ['MAP', 'PORT']), undefined);
});

t.test('text reads the same however it was saved', async (t) => {
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const saved = [
    Buffer.from('A “é”\nB'),
    Buffer.from('\ufeffA “é”\r\nB'),
    Buffer.from('A “é”\rB\x1a'),
    utf16('\ufeffA “é”\r\nB'),
    utf16('A “é”\nB'),
    utf16('\ufeffA “é”\nB').swap16(),
    Buffer.from('A \x93\xe9\x94\nB', 'latin1'),
  ];
  for (const bytes of saved) t.equal(decodeText(bytes), 'A “é”\nB');
});

t.test('no control code reaches a terminal from a quoted value', async (t) => {
  t.equal(oneLine('a\n\x1b\x7f\x85\x9bé'), String.raw`a\n\u001b\u007f\u0085\u009bé`);
});
