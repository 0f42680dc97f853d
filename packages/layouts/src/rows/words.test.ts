import fc from 'fast-check';
import t from 'tap';
import { endOfText } from '../values/text.ts';
import { hasByte, hasByteBelow, Words } from './words.ts';

const byte = fc.constantFrom(0, 1, 9, 13, 14, 0x20, 0x20, 0x20, 0x41, 0x5c, 0x7f, 0x80, 0xdc, 0xff);

t.test('words say of any stretch of a buffer what its bytes say one by one', async (t) => {
  const words = new Words();
  const stretches = fc.tuple(
    fc.oneof(fc.array(byte, { maxLength: 14 }), fc.array(byte, { minLength: 250 })),
    fc.nat(3),
    fc.nat(3),
  );
  const property = fc.property(stretches, ([values, before, after]) => {
    const bytes = Buffer.from([...Array(before).fill(0x20), ...values, ...Array(after).fill(0)]);
    const end = before + values.length;
    const copy = new Uint8Array(1 + values.length);
    words.of(bytes).copy(before, values.length, new DataView(copy.buffer), 1);
    return (
      words.endOfText(before, end) === endOfText(bytes, before, end) &&
      words.isAscii(before, end) === values.every((each) => each > 0 && each < 128) &&
      Buffer.from(values).equals(copy.subarray(1))
    );
  });
  t.doesNotThrow(() => fc.assert(property, { seed: 1, numRuns: 1000 }));
});

t.test('a byte is found wherever it lies in a word, and only then', async (t) => {
  const property = fc.property(fc.tuple(byte, byte, byte, byte), (values) => {
    const word = Buffer.from(values).readInt32LE();
    return (
      hasByte(word, 0x5c) === values.includes(0x5c) &&
      hasByteBelow(word, 14) === values.some((each) => each < 14)
    );
  });
  t.doesNotThrow(() => fc.assert(property, { seed: 1, numRuns: 3000 }));
});
