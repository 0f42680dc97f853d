import { once } from 'node:events';
import { Fault } from '@trailgate/diagnostics';
import { parseFileName } from '@trailgate/layouts';
import { Node, Sqlci } from '@trailgate/nsk-emulator';
import { COMMAND_OPTION, commandInput, homeOf } from '@trailgate/runtime';
import { converseInSql } from '@trailgate/tacl';
import type { NskCommand } from '../command.ts';

const SQLCI = parseFileName('$SYSTEM.SYSTEM.SQLCI');

export const sqlciCommand: NskCommand = (nsk) =>
  nsk.command(
    'sqlci',
    'Run SQL/MP statements: from -c, from standard input, or at a prompt',
    (command) =>
      command
        .option('c', COMMAND_OPTION)
        .epilogue('Statements end with a semicolon, and may span lines. HELP lists them.')
        .example("$0 sqlci --home ny -c 'SELECT * FROM $DATA01.BANK.ACCOUNT'", '')
        .example('$0 sqlci --home ny < schema.sql', ''),
    async ({ c: commands, ...flags }) => {
      const node = new Node(homeOf(flags), ['files']);
      const sqlci = new Sqlci(node, {
        write: (text) => process.stdout.write(text) || once(process.stdout, 'drain'),
        note: (message) => console.error(`nsk: ${message}`),
      });
      try {
        await node.runAs({ program: SQLCI }, () =>
          commands ? runCommands(sqlci, commands) : runInput(sqlci),
        );
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        console.error(`nsk: ${error.message}`);
        process.exitCode = 1;
      }
      sqlci.finish();
    },
  );

async function runCommands(sqlci: Sqlci, commands: readonly string[]): Promise<void> {
  for (const [index, text] of commands.entries()) {
    await sqlci.script(text, {
      file: commands.length > 1 ? `command ${index + 1}` : 'command',
      line: 1,
    });
  }
}

function runInput(sqlci: Sqlci): Promise<void> {
  // In SQL an & at the end of a line is part of a string or a comment.
  const input = commandInput(undefined, { joinsLines: false });
  return converseInSql(sqlci, { input, complain: ({ message }) => console.error(message) });
}
