import t from 'tap';
import { PROGRAM, setExit } from '../support/exits.ts';
import { lines, SequenceRig } from '../support/sequences.ts';

t.test(
  'an exit hears that a file is closed, between its records and those of the next',
  async (t) => {
    const rig = await SequenceRig.fixed(t, `CUSEREXIT\nALTINPUT OPENTIMEOUT 0`);
    await rig.ggsci(`ALTER EXTRACT EXT, PROGRAM ${PROGRAM}`);
    const calls = [];
    setExit(rig, {
      processRecord: () => void calls.push('record'),
      fileClose: ({ sourceFile }) => void calls.push(sourceFile),
    });
    rig.append('day1.dat', lines(1, 2));
    rig.append('day2.dat', lines(3));
    t.same(await rig.delivered(), [1, 2, 3]);
    t.same(calls, ['record', 'record', rig.host('day1.dat'), 'record']);
  },
);
