// RUN, for macros: text files of TACL commands that take arguments. No name leads to the host.
import { Fault } from '@trailgate/diagnostics';
import type { Syntax } from '@trailgate/params';
import { fileInput } from '@trailgate/runtime';
import { command, type Command } from '../command.ts';
import { readText } from '../disk-files.ts';
import { Interpreter, type Utility } from '../interpreter.ts';
import type { Session } from '../session.ts';

const HEADING = /^\s*\?TACL[ \t]+MACRO\b.*/i;
const DEEPEST_CALL = 10;

const words: Syntax<string[]> = {
  usage: '[<argument> ...]',
  read: (scanner) => scanner.take(/.+/sy)?.match(/\S+/g) ?? [],
};

export function runCommand(session: Session, tacl: Utility): Command {
  return command(
    'RUN',
    {
      summary: 'Runs a file that starts with ?TACL MACRO. %1% stands for its first argument.',
      example: 'RUN $DATA01.MACROS.BACKUP $DATA01.BANK.RATES $DATA02.SAVED.RATES',
      syntax: { file: session.fileName, given: words },
    },
    async ({ file, given }) => {
      const text = readText(session.node, file);
      if (!HEADING.test(text)) {
        throw new Fault('not-a-macro', `${file} is no macro, and RUN runs nothing else`, {
          remedy: 'Start it with the line ?TACL MACRO.',
        });
      }
      const { terminal } = session;
      const { obeyDepth = 0 } = terminal;
      if (obeyDepth >= DEEPEST_CALL) {
        throw new Fault('obey-too-deep', `macros are nested more than ${DEEPEST_CALL} deep`, {
          remedy: `See whether ${file} leads back to itself.`,
        });
      }
      const body = text
        .replace(HEADING, (heading) => heading.replace(/[^\n]/g, ''))
        .replace(/%(\d+|\*)%/g, (_, which: string) =>
          which === '*' ? given.join(' ') : ([file, ...given][Number(which)] ?? ''),
        );
      const input = fileInput(file, body);
      const inner = session.fork({ ...terminal, input, obeyDepth: obeyDepth + 1 });
      await new Interpreter(tacl, inner).converse();
    },
  );
}
