// Every command, and those that only set or show something.
import { didYouMean, Fault } from '@trailgate/diagnostics';
import { formatTable, namedKey } from '@trailgate/runtime';
import { COUNT } from './count.ts';
import { MOVING_COMMANDS } from './moving-commands.ts';
import { SAVE } from './save.ts';
import { said, type Command, type Session, type Shown } from './session.ts';
import type { View } from './text-view.ts';
import { Words } from './words.ts';

function setting<Name extends keyof View>(
  names: readonly [Name, ...string[]],
  choices: readonly (View[Name] & string)[],
  help: string,
): Command {
  const [name] = names;
  return {
    names,
    usage: `[${choices.join(' | ')}]`,
    help: [help],
    run({ view }, words) {
      const choice = words.isEmpty ? view[name] : words.keyword(...choices);
      words.end();
      view[name] = choice;
      return [said(`${name} is ${choice}.`)];
    },
  };
}

const LEVELS = ['ON', 'OFF', 'DETAIL'] as const;

const RECLEN: Command = {
  names: ['RECLEN'],
  usage: '[<bytes>]',
  help: ['Sets how many bytes of a record are shown in hex.'],
  run({ view }, words) {
    const sizeBytes = words.isEmpty ? view.RECLEN : words.number('a number of bytes');
    words.end();
    view.RECLEN = sizeBytes;
    return [said(`RECLEN is ${sizeBytes}.`)];
  },
};

const FILTER: Command = {
  names: ['FILTER', 'FILT'],
  usage: '[INCLUDE | EXCLUDE] <test> [; <test>]... | MATCH {ANY | ALL} | ON | OFF | CLEAR | SHOW',
  help: [
    'Chooses the records that NEXT, SKIP, COUNT and SAVE take.',
    'They must meet no EXCLUDE, and any INCLUDE, or under MATCH ALL every one. The tests:',
    '  FILENAME <name>, RECTYPE <type>, TRANSIND <part>, STARTTIME <time>, ENDTIME <time>',
    '  STRING <text> [CASE] [<first>:<last>], HEX <digits> [<first>:<last>]',
    '  FIELD <name> [<comparison>] <value>, USERTOKEN <name> [[<comparison>] <value>]',
    '  RBA, AUDITRBA, RECLEN, SYSKEY, TRANSID or LOGCSN, and then [<comparison>] <number>',
  ],
  run({ filter }, words, text) {
    filter.obey(words, text);
    return [said(...filter.describe())];
  },
};

const DECRYPT: Command = {
  names: ['DECRYPT'],
  usage: '{ON [KEYNAME <name>] | OFF}',
  help: ["Opens encrypted blocks with the node's secret, or with a key of its ENCKEYS."],
  run(session, words) {
    const { opener } = session;
    const isOn = words.keyword('ON', 'OFF') === 'ON';
    const name = isOn && words.accept('KEYNAME') ? words.text('the name of a key') : undefined;
    words.end();
    if (!isOn) opener.key = undefined;
    else opener.key = name ? namedKey(opener.node, name, 'trail') : Buffer.from(opener.node.secret);
    session.reopen();
    return [said(`DECRYPT is ${isOn ? 'ON' : 'OFF'}.`)];
  },
};

const SOURCEDEFS: Command = {
  names: ['SOURCEDEFS'],
  usage: '<file>',
  help: ['Reads a definitions file, for a trail from GoldenGate that has no metadata.'],
  run(session, words) {
    const name = words.text('the name of a file');
    words.end();
    const tables = session.opener.addDefinitions(name);
    session.reopen();
    return [said(`${name} defines ${tables.map((table) => table.name).join(', ')}.`)];
  },
};

const ENV: Command = {
  names: ['ENV'],
  usage: '',
  help: ['Shows the file, the position, the settings and the filter.'],
  run({ current, rba, view, opener, filter }, words) {
    words.end();
    const all = {
      FILE: current?.name ?? 'none',
      RBA: rba,
      ...view,
      DECRYPT: opener.key ? 'ON' : 'OFF',
    };
    const rows = Object.entries(all).map(([name, value]) => [name, String(value)]);
    return [{ lines: [...formatTable(rows), ...filter.describe()], data: () => all }];
  },
};

const HELP: Command = {
  names: ['HELP', '?'],
  usage: '[<command>]',
  help: ['Lists the commands, or explains one.'],
  run(_, words) {
    if (words.isEmpty) return [said(...summaries())];
    const { names, usage, help } = commandNamed(words.text('a command'));
    words.end();
    return [said(`${names.join(' | ')} ${usage}`.trim(), ...help.map((line) => `  ${line}`))];
  },
};

const EXIT: Command = {
  names: ['EXIT', 'QUIT'],
  usage: '',
  help: ['Ends Logdump.'],
  run(session, words) {
    words.end();
    session.hasEnded = true;
    return [];
  },
};

export const COMMANDS: readonly Command[] = [
  ...MOVING_COMMANDS,
  setting(['GHDR'], ['ON', 'OFF'], "Shows each record's type, transaction and place in the audit."),
  setting(
    ['DETAIL'],
    ['ON', 'OFF', 'DATA'],
    'Shows records by field, as bytes, or with DATA as both.',
  ),
  setting(['FILEHEADER'], LEVELS, "Shows the file's header by name, as bytes, or in full."),
  setting(['USERTOKEN'], LEVELS, 'Shows the names of user tokens, and with DETAIL their values.'),
  setting(['GGSTOKEN'], LEVELS, "Shows the names of GoldenGate's own tokens, or their values."),
  RECLEN,
  COUNT,
  FILTER,
  SAVE,
  DECRYPT,
  SOURCEDEFS,
  ENV,
  HELP,
  EXIT,
];

function summaries(): string[] {
  const summaryOf = (help: readonly string[]): string => help.join(' ').replace(/(?<=\.) .*/, '');
  return formatTable(COMMANDS.map(({ names, help }) => [names.join(', '), summaryOf(help)]));
}

function commandNamed(word: string): Command {
  const command = COMMANDS.find(({ names }) => names.includes(word.toUpperCase()));
  if (command) return command;
  const known = COMMANDS.flatMap(({ names }) => names);
  throw new Fault('unknown-command', `unknown command ${word}`, {
    remedy: didYouMean(word, known) ?? 'HELP lists the commands.',
  });
}

export function answerTo(
  session: Session,
  text: string,
): { lists: boolean; shown: Iterable<Shown> } {
  const words = new Words(text);
  const command = commandNamed(words.text('a command'));
  return { lists: command.lists ?? false, shown: command.run(session, words, text.trim()) };
}
