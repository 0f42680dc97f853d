import { writeFileSync } from 'node:fs';
import { Fault } from '@trailgate/diagnostics';
import { Node } from '@trailgate/nsk-emulator';
import {
  formatTable,
  formatTime,
  HOME_OPTION,
  homeOf,
  hostEnvironment,
  Journal,
  parseUserName,
  UserKeys,
} from '@trailgate/runtime';
import type { TrailgateCommand } from '../command.ts';

const USER = {
  type: 'string',
  demandOption: true,
  describe: 'GROUP.USER, as CMDSEC knows it',
} as const;

const ISSUE_EXAMPLE = '$0 key issue OPS.ALICE --home ny --out alice.key';

export const keyCommand: TrailgateCommand = (trailgate) =>
  trailgate.command('key', 'Issue, list and revoke the keys of users of ggsci --connect', (key) =>
    key
      .option('home', HOME_OPTION)
      .command(
        'issue <user>',
        'Make a key, in place of any that the user has',
        (issue) =>
          issue
            .positional('user', USER)
            .option('out', {
              type: 'string',
              requiresArg: true,
              demandOption: true,
              describe: 'A new file for the key, or - for standard output',
            })
            .example(ISSUE_EXAMPLE, ''),
        (flags) => {
          const [node, user] = [new Node(homeOf(flags), ['control']), parseUserName(flags.user)];
          new UserKeys(node).issue(user, (text) => writeKey(flags.out, text));
          tell(node, `The key of ${user} on ${node.name} is issued`);
        },
      )
      .command(
        'revoke <user>',
        'End a key, also for the sessions that are open',
        (revoke) =>
          revoke.positional('user', USER).example('$0 key revoke OPS.ALICE --home ny', ''),
        (flags) => {
          const [node, user] = [new Node(homeOf(flags), ['control']), parseUserName(flags.user)];
          new UserKeys(node).revoke(user);
          tell(node, `The key of ${user} on ${node.name} is revoked`);
        },
      )
      .command(
        'list',
        'Show who has a key',
        (list) => list.example('$0 key list --home ny', ''),
        (flags) => {
          const keys = new UserKeys(new Node(homeOf(flags))).all();
          const rows = keys.map(({ user, issuedAtMs }) => [user, formatTime(issuedAtMs)]);
          if (rows.length === 0) console.error('No user has a key.');
          else console.log(formatTable([['User', 'Issued'], ...rows]).join('\n'));
        },
      )
      .demandCommand(1, 'name issue, revoke or list')
      .example(ISSUE_EXAMPLE, ''),
  );

function writeKey(path: string, text: string): void {
  if (path === '-') return void process.stdout.write(text);
  try {
    writeFileSync(path, text, { flag: 'wx', mode: 0o600, flush: true });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    throw new Fault('file-exists', `${path} exists already`, { remedy: 'Name a new file.' });
  }
}

function tell(node: Node, news: string): void {
  new Journal(node, 'GGSCI').info(undefined, `${news} by ${hostEnvironment().userName}.`);
  console.error(`${news}.`);
}
