import { compileDdl, rowDefinition } from '@trailgate/layouts';
import t from 'tap';
import { checkDefinition } from './definition-check.ts';

const DDL =
  'DEF R. 02 G OCCURS 2 TIMES. 03 N TYPE BINARY 16. 03 C PIC X. 02 P PIC 9(3) COMP-3. END';
const { layout } = compileDdl(DDL, { file: 'DDL' }).changes[0].entry;

function edited(edit) {
  const copy = structuredClone(layout);
  edit(copy.fields[0], copy.fields[1]);
  return () => checkDefinition({ name: 'F', layout: copy });
}

t.test('the layouts of files and of rows pass', async (t) => {
  const row = rowDefinition('T', [{ name: 'n', sqlType: 'numeric(1000,-1000)', isKey: true }]);
  t.doesNotThrow(() => checkDefinition({ name: 'T', ...row }));
  t.doesNotThrow(edited(() => {}));
});

t.test('a layout that no compiler makes is damage, and an unknown type is newer', async (t) => {
  const message = /the definition of "F" is malformed/;
  t.throws(
    edited((group) => (group.occurs.max = 9)),
    message,
  );
  t.throws(
    edited((group) => (group.fields[0].sizeBytes = 3)),
    message,
  );
  t.throws(
    edited((_, packed) => (packed.type.digits = 2 ** 31)),
    message,
  );
  t.throws(
    edited((_, packed) => (packed.type.kind = 'uuid')),
    { code: 'newer-format' },
  );
});
