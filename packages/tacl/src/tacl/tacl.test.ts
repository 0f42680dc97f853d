import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { THIS_PROCESS } from '@trailgate/nsk-emulator';
import { Runs } from '@trailgate/runtime';
import t from 'tap';
import { operator } from '../testing/operator.ts';
import { TACL } from './tacl.ts';

t.test('its own commands work on files, from the current volume', async (t) => {
  const { node, run, file, write } = await operator(t, TACL);
  write('$DATA02.APP.NOTES', 'words');
  const output = await run(`COMMENT don't mind this
    VOLUME APP == nor this
    volume $data02
    CREATE FIRST, 2
    CREATE SPARE
    RENAME FIRST SECOND
    PURGE SPARE
    FILES
    FILEINFO S*
    WHO`);
  t.match(output, '$DATA02.APP\n  NOTES  SECOND\n');
  t.match(output, /\$DATA02.APP.SECOND +unstructured/);
  t.match(output, 'Current volume: $DATA02.APP');
  t.equal(file('$DATA02.APP.SECOND').capacityBytes, 16 * 2 * 2048);
  t.match(await run('FILES $*.*'), /^\$DATA01.GGS\n {2}MGRPARM\n\$DATA02.APP\n/);

  t.equal(await run('STATUS'), 'No daemon is running.');
  new Runs(node.control).begin('MANAGER', () => ({ process: THIS_PROCESS, startedBy: 'shell' }));
  t.match(await run('STATUS *'), `${process.pid}  MANAGER  STARTING`);
});

t.test('a program takes one command, a file, or the lines that follow', async (t) => {
  const { run, file, write, read, refusal } = await operator(t, TACL);
  write('APP.FUPIN', 'SET TYPE E\nCREATE B\nVOLUME OTHER\n');
  const output = await run(`VOLUME APP
    FUP SET TYPE R; CREATE A
    FUP /IN FUPIN, OUT FUPOUT/
    FUP
      CREATE C, CODE 7
      EXIT
    TMFCOM/OUT FUPOUT/STATUS TRANSACTIONS
    WHO`);
  t.same(
    [file('APP.A').type, file('APP.B').type, file('APP.C').code],
    ['relative', 'entry-sequenced', 7],
  );
  t.equal(read('APP.FUPOUT'), 'Created $DATA01.APP.B.\nNo transaction is open.\n');
  t.match(output, 'Current volume: $DATA01.APP', "a program's VOLUME is its own");
  t.match(await refusal('FUP INFO X, DETIAL'), /^script:1:13: INFO has no option DETIAL/);
  t.match(await refusal('FUP /IN APP.FUPIN, OUT APP.A/'), 'not a text file');
  t.match(await refusal('FUP /NOWAIT/ INFO'), 'NOWAIT is not supported yet');
});

t.test('SQLCI runs in the current volume, and leaves no transaction open behind it', async (t) => {
  const { node, run, write, refusal } = await operator(t, TACL);
  write('APP.SQLIN', 'INSERT INTO T -- rows &\n VALUES (1);\n');
  const output = await run(`VOLUME APP
    SQLCI CREATE TABLE T (COMMENTS INT NOT NULL, PRIMARY KEY (COMMENTS))
    SQLCI /IN SQLIN/
    SQLCI
      INSERT INTO T VALUES (41);
      EXIT;
    SQLCI SELECT SUM(COMMENTS) FROM T
    FILEINFO T`);
  t.match(output, /42\n[^]*\$DATA01.APP.T +SQL table/);
  const failed = await refusal('SQLCI BEGIN WORK; DELETE FROM APP.T; SELECT NOPE FROM APP.T');
  t.match(failed, /^script:1:45: .*NOPE.*\n.*rolled back/);
  t.same(node.files.audit.openTransactions.all(), []);
});

t.test('a define stands for its file in TACL and in FUP, as those of GLOBALS do', async (t) => {
  const { run, file, write, refusal } = await operator(t, TACL);
  write('GLOBALS', 'ADD DEFINE =SHARED, FILE $DATA03.APP.B\n');
  const output = await run(`ADD DEFINE =MINE, CLASS MAP, FILE $DATA02.APP.A
    FUP CREATE =MINE; DUP =MINE, =SHARED
    INFO DEFINE`);
  t.ok(file('$DATA03.APP.B'));
  t.match(output, '=MINE  $DATA02.APP.A');
  t.match(await refusal('ADD DEFINE =A, FILE X\nDELETE DEFINE **\nPURGE =A'), 'does not exist');
});

t.test('OBEY stops at the line that fails, and a file that obeys itself ends', async (t) => {
  const { run, write, refusal } = await operator(t, TACL);
  write('JOB', 'CREATE A\nCREATE A\nCREATE B\n');
  t.match(await refusal('OBEY JOB\nCREATE C'), '$DATA01.GGS.JOB:2: Guardian error 10');
  t.match(await run('FILES'), /A +JOB +MGRPARM$/);
  write('LOOP', 'FUP OBEY FUPLOOP');
  write('FUPLOOP', 'OBEY FUPLOOP');
  t.match(await refusal('OBEY LOOP'), 'nested more than 10 deep');
});

t.test('no command reaches a program or a file of the host', async (t) => {
  const { node, refusal } = await operator(t, TACL);
  const mark = join(node.home, 'mark');
  t.match(await refusal(`touch ${mark}`), 'TACL has no command TOUCH');
  t.match(await refusal(`RUN touch ${mark}`), 'error 11 on $DATA01.GGS.TOUCH');
  t.match(await refusal(`CREATE ${mark}`), 'is not a valid file name');
  t.match(await refusal('FUP COPY ../../secret'), 'is not a file name');
  t.notOk(existsSync(mark));
});
