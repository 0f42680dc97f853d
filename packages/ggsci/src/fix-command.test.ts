import t from 'tap';
import { edited } from './fix-command.ts';

t.test('each edit acts on the character that it stands under', async (t) => {
  const cases = [
    ['send mgr', '        i childstatus', 'send mgr childstatus'],
    ['info mgr', '     Rextract fin', 'info extract fin'],
    ['info mgr', '     extract fin', 'info extract fin'],
    ['info ext fin, detail', '            dddddddd', 'info ext fin'],
    ['stop ext one', 'ddddistart', 'start ext one'],
    ['stat ext one', 'kill//   two', 'kill ext two'],
    ['info', '      d', 'info'],
  ];
  for (const [text, edits, wanted] of cases) t.equal(edited(text, edits), wanted);
});
