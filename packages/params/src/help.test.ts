import { spawnSync } from 'node:child_process';
import t from 'tap';
import { GUIDANCE } from './commands/guidance.ts';
import { topics } from './help.ts';
import { helpText, parseCommand } from './index.ts';

t.test('HELP alone lists the commands that work', async (t) => {
  const text = helpText();
  t.match(text, /^ {2}START EXTRACT\|REPLICAT\|ER +Has Manager start/m);
  t.notMatch(text, 'not supported yet');
});

t.test(
  'a topic shows its syntax, its programs, its default and the status of each option',
  async (t) => {
    t.match(helpText('add rmttrail'), /^ADD RMTTRAIL <trail> EXTRACT <group>[^]*MEGABYTES/);
    t.match(
      helpText('rmthost'),
      /A parameter of Extract[^]*MGRPORT {DEFAULT \| <port>}\n[^]*COMPRESS\n/,
    );
    t.match(helpText('add replicat'), /STREAM <nats:\/\/host:port,...>/);
    t.match(helpText('NOFASTREADS'), /The default is NOFASTREADS[^]*no effect here/);
    t.match(helpText('strext'), /^@STREXT \(<text>, <first>, <last>\)/);
  },
);

t.test('a verb, an object or an option leads to what uses it', async (t) => {
  t.match(helpText('mgr'), /START MANAGER[^]*STOP MANAGER/);
  t.match(helpText('colmap'), /^FILE [^]*^MAP /m);
  t.match(helpText('laginfo'), 'LAGINFOSECONDS');
  t.throws(() => helpText('RMTRAIL'), /no help on RMTRAIL. Did you mean RMTTRAIL/);
});

t.test('a command is explained with its options and examples, which are sound', async (t) => {
  t.match(helpText('stats'), /^STATS EXTRACT [^]*HOURLY +since the hour[^]*Examples:\n +STATS /);
  t.match(helpText('send report'), /^SEND EXTRACT [^]*RECENT/);
  for (const [name, { examples, meanings = {} }] of Object.entries(GUIDANCE)) {
    const help = helpText(
      examples[0].split(/[ ,]/, /^(!|FC|LOG|OBEY)$/.test(name) ? 1 : 2).join(' '),
    );
    const misread = examples.filter((example) => parseCommand(example).name !== name);
    const unshown = Object.values(meanings).filter((meaning) => !help.includes(meaning));
    t.same([...misread, ...unshown], [], name);
  }
});

t.test('every keyword has help', async (t) => {
  const unexplained = Object.values(topics())
    .flat()
    .flatMap(({ keywords, summary }) =>
      keywords.filter((keyword) => !helpText(keyword).includes(summary)),
    );
  t.same(unexplained, []);
});

t.test('the reference pages match the declarations', async (t) => {
  const { status, stderr } = spawnSync(process.execPath, ['scripts/reference.js', '--check'], {
    encoding: 'utf8',
  });
  t.same({ status, stderr }, { status: 0, stderr: '' });
});
