import { parseFileName } from '@trailgate/layouts';
import { DEFAULT_LOCK_TIMEOUT_MS, Node } from '@trailgate/nsk-emulator';
import { homeOf, inputName, openInput, toItsEnd, wholeNumberOption } from '@trailgate/runtime';
import { Application } from '../application.ts';
import type { NskCommand } from '../command.ts';
import { linesOf } from '../formats/lines.ts';

export const applyCommand: NskCommand = (nsk) =>
  nsk.command(
    'apply [file]',
    'Run changes, one JSON object a line, as an application would',
    (command) =>
      command
        .positional('file', { type: 'string', default: '-', describe: 'A host file, or -' })
        .nargs('file', 1)
        .option('ack', { type: 'boolean', describe: 'Print "committed N" once each is durable' })
        .option('lock-timeout', {
          ...wholeNumberOption('lock-timeout', 'Seconds to wait for a locked record', [
            0,
            Infinity,
          ]),
          defaultDescription: String(DEFAULT_LOCK_TIMEOUT_MS / 1000),
        })
        .option('program', {
          type: 'string',
          requiresArg: true,
          describe: 'The $VOL.SUBVOL.PROGRAM to run as, for GGSLIB',
        })
        .epilogue(
          [
            'The lines that it takes:',
            '  {"op":"begin","txn":"a"}            also "commit" and "abort"; "txn" may be left out',
            '  {"op":"insert","file":"$V.S.F","values":{"ID":"1","NAME":"Ada"}}',
            '  {"op":"update","file":"$V.S.F","key":{"ID":"1"},"values":{"NAME":"Grace"}}',
            '  {"op":"delete","file":"$V.S.F","key":{"ID":"1"}}',
            'Where records have no key field, the key is {"SYSKEY":"0"}; "values" may give one too.',
            'Text in place of the "values" object is the whole record, at its own length.',
            'A file of another node, as in "\\\\LA.$V.S.F", makes its transaction a network transaction.',
            'A change outside any transaction commits by itself.',
          ].join('\n'),
        )
        .example('$0 apply changes.jsonl --home ny', ''),
    async ({ file, ack, lockTimeout, program, ...flags }) => {
      const node = new Node(homeOf(flags), ['files']);
      const caller = program === undefined ? {} : { program: node.local(parseFileName(program)) };
      const application = new Application(node, {
        inputName: inputName(file),
        lockTimeoutMs: lockTimeout === undefined ? undefined : lockTimeout * 1000,
        onCommit: ack ? (commit) => process.stdout.write(`committed ${commit}\n`) : undefined,
      });
      const lines = linesOf(openInput(file), { file: inputName(file) });
      await toItsEnd(node.runAs(caller, () => application.run(lines)));
    },
  );
