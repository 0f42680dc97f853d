import { rowDefinition, spellingOf } from '@trailgate/layouts';
import fc from 'fast-check';
import t from 'tap';
import { mapOf } from '../testing/fixtures.ts';

const PAIRS = [
  ['PIC 9(4)', 'integer'],
  ['PIC 99V99', 'numeric(4,2)'],
  ['PIC V9(4)', 'numeric'],
  ['PIC S9V99', 'numeric'],
  ['PIC 999S', 'bigint'],
  ['PIC 99V9T', 'numeric(9,2)'],
  ['PIC X(4)', 'text'],
  ['PIC X(4)', 'character(4)'],
];
const bytes = fc
  .array(fc.constantFrom(...'0000019+- J\0\xe9'), { minLength: 4, maxLength: 4 })
  .map((characters) => Buffer.from(characters.join(''), 'latin1'));

t.test(
  'a short cut spells a field just as the general move does, or fails as it does',
  async (t) => {
    for (const [field, sqlType] of PAIRS) {
      const target = { name: 'public.t', ...rowDefinition('t', [{ name: 'v', sqlType }]) };
      const { apply } = mapOf('%', `02 V ${field}.`, target);
      const outcome = (image, rest) => {
        try {
          return spellingOf(apply('insert', image, rest).image, target.layout.fields[0]).toString();
        } catch (error) {
          return error.code;
        }
      };
      // No short cut takes a compressed record, even one that has it all.
      const compressed = { present: [{ offset: 0, sizeBytes: 4 }] };
      const agree = fc.property(bytes, (image) => outcome(image) === outcome(image, compressed));
      t.doesNotThrow(() => fc.assert(agree, { seed: 1, numRuns: 1000 }), field);
    }
  },
);
