// RUN, for macros: text files of TACL commands that take arguments. No name leads to the host.
import { Fault } from '@trailgate/diagnostics';
import type { Syntax } from '@trailgate/params';
import { command, type Command } from '../command.ts';
import { readText } from '../disk-files.ts';
import { Interpreter, type Utility } from '../interpreter.ts';
import { obeying, type Session } from '../session.ts';

const HEADING = /^\s*\?TACL[ \t]+MACRO\b.*/i;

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
      const body = text
        .replace(HEADING, (heading) => heading.replace(/[^\n]/g, ''))
        .replace(/%(\d+|\*)%/g, (_, which: string) =>
          which === '*' ? given.join(' ') : ([file, ...given][Number(which)] ?? ''),
        );
      const inner = session.fork(obeying(session.terminal, file, body));
      await new Interpreter(tacl, inner).converse();
    },
  );
}
