import t from 'tap';
import { actionOf, Rules } from './command-security.ts';

t.test('the first rule that matches decides, and with none a command is allowed', async (t) => {
  const rules = new Rules(
    [
      '# comments',
      'COMMENT of three kinds',
      'STATUS REPLICAT * SMITH NO -- but for him',
      'status * DPT? * yes',
      'START\tER   OPS * YES',
      '* MGR * * NO',
      'ENV * * * NO',
      'ST* * * * NO',
    ].join('\n'),
  );
  t.same(rules.faults, []);
  for (const [user, phrase, line] of [
    ['DPT1.SMITH', 'STATUS REPLICAT', 3],
    ['DPT1.SMITH', 'STATUS MANAGER', undefined],
    ['DPT10.JONES', 'STATUS EXTRACT', 8],
    ['OPS.ALICE', 'START EXTRACT', undefined],
    ['OPS.ALICE', 'START MANAGER', 6],
    ['OPS.ALICE', 'ENV', 7],
    ['OPS.ALICE', 'INFO ALL', undefined],
  ]) {
    t.equal(rules.denial(user, actionOf(phrase))?.line, line, `${user} ${phrase}`);
  }
});

t.test('a rule that could never match is a fault', async (t) => {
  for (const [rule, expected] of [
    ['STOP * * NO', 'this is not a rule'],
    ['STOP * * * NEVER', 'this is not a rule'],
    ['STOP EXTRCT * * NO', 'STOP has no object EXTRCT. Did you mean EXTRACT?'],
    ['* EXTCARD * * NO', 'no command has the object EXTCARD'],
    ['STOP * * OPS.ALICE NO', 'this names no user'],
    ['STOP * 200 * NO', 'this names no user'],
  ]) {
    t.match(new Rules(`\n${rule}`).faults[0]?.message, `CMDSEC:2: ${expected}`);
  }
});
