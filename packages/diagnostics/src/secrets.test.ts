import t from 'tap';
import { Fault } from './fault.ts';
import { withoutSecrets } from './secrets.ts';

t.test('a command or parameter keeps all but its password', async (t) => {
  for (const [before, password, after] of [
    ['ENCRYPT PASSWORD ', 'hunter2', ''],
    ['encrypt password ', 'hunter2', ', encryptkey KEY1'],
    ['ENCRYPT PASSWORD ', '"my ""hunter2"""', ' ENCRYPTKEY DEFAULT'],
    ['ENCRYPT PASSWORD ', 'my hunter;2', ''],
    ['ENCRYPT PASSWORD ', '#hunter2', ''],
    ['ENCRYPT ', 'PASWORD hunter2', ''],
    ['ENCRYT PASSWORD ', 'hunter2', ''],
    ['LOGON hunter2, PASSWORD ', 'hunter2', ', ENCRYPTKEY DEFAULT'],
    ['LOGON a.b, PASSWORD "', 'never closed', ''],
    ['LOGON a.b, PASSWORD &\n  ', 'hunter2', '\nMAP A, TARGET B;'],
    ['LOGON a.b, PASSWORD & -- the new one\n  ', 'hunter2', ''],
    ['LOGON a.b, -- the owner\n  ', 'hunter2', ''],
    ['TARGETDB postgresql://me:', 'p@ss/w:rd', '@db:5432/bank'],
    ['TARGETDB postgresql://me@corp:', 'x'.repeat(1500), '@db/bank'],
    ['TARGETDB "postgresql://me:', 'two words', '@db/bank"'],
    ['RMTHOST nats://', 'dG9r/ZW4+==', '@a:4222,b:4222'],
    ['RMTHOST tls://', 'to,ken', '@a:4222'],
    ['RMTHOST nats://', 'ops/ann:hunter2', '@a:4222'],
    ['SOURCEDB postgresql://db/bank?password=', 'hunter2', '&sslmode=require'],
  ]) {
    t.equal(withoutSecrets(before + password + after), `${before}********${after}`);
  }
  for (const line of ['HELP ENCRYPT PASSWORD', 'TARGETDB postgresql://me@db:5432/bank']) {
    t.equal(withoutSecrets(line), line);
  }
});

t.test('no fault quotes the password of a URL, and its prose stays whole', async (t) => {
  const url = 'postgresql://me:hunter2@db/bank';
  const fault = new Fault('x', `password authentication failed for ${url}`, { remedy: url });
  const shown = 'postgresql://me:********@db/bank';
  t.equal(fault.problem, `password authentication failed for ${shown}`);
  t.equal(fault.details.remedy, shown);
  t.equal(fault.message, `${fault.problem}. ${shown}`);
});
