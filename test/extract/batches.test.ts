import { appendFileSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { Fault } from '@trailgate/diagnostics';
import { parseFileName } from '@trailgate/layouts';
import { encodeSyskey } from '@trailgate/nsk-emulator';
import { Batch } from '@trailgate/runtime';
import { LOG_START } from '@trailgate/trail-format';
import t from 'tap';
import { BatchFile } from '../../packages/runtime/src/batches/batch-file.ts';
import { BatchRig, ID_ONLY } from '../support/batches.ts';
import { TestNode } from '../support/nodes.ts';
import { freePort, seededRandom, start, until } from '../support/programs.ts';
import { record } from '../support/rig.ts';
import { line, log } from '../support/sequences.ts';

const MINUTE_MS = 60_000;

t.test('each source file trickles into a file named after it', async (t) => {
  const rig = await BatchRig.create(t);
  rig.setBatch('/usr/ggsdat/%_*, PARAMS FTYPE E, BLKSIZE 2048, RECLEN 6');
  rig.add('FL01', 1, 2);
  await rig.extract();
  t.equal(rig.received('usr/ggsdat/LOG_FL01'), '0001  0002  ');
  rig.add('FL02', 3);
  await rig.extract();
  rig.add('FL01', 4);
  await rig.extract();
  t.equal(rig.received('usr/ggsdat/LOG_FL01'), '0001  0002  0004  ');
  t.equal(rig.received('usr/ggsdat/LOG_FL02'), '0003  ');
});

t.test('bytes beyond the checkpoint are cut, and a lost reply doubles nothing', async (t) => {
  let appends = 0;
  const meddle = (handlers) => ({
    ...handlers,
    async 'append-batch'(request) {
      await handlers['append-batch'](request);
      if (++appends % 2 === 0) throw new Fault('link-down', 'the reply is lost');
      return {};
    },
  });
  const rig = await BatchRig.create(t, { meddle });
  rig.setBatch('all.dat');
  for (const [id, file] of ['FL01', 'FL01', 'FL02', 'FL01', 'FL03'].entries()) {
    rig.add(file, id);
    await rig.extract();
    appendFileSync(rig.there('all.dat'), 'torn');
  }
  await rig.extract();
  t.equal(rig.received('all.dat'), '00000001000200030004');
});

t.test('a full disk is waited out, and what was half written goes', async (t) => {
  const rig = await BatchRig.create(t);
  rig.setBatch('all.dat');
  const { write } = BatchFile.prototype;
  const makeRoom = () => void (BatchFile.prototype.write = write);
  t.teardown(makeRoom);
  BatchFile.prototype.write = function (_pieces, sizeBytes) {
    write.call(this, [{ bytes: Buffer.from('00') }], sizeBytes);
    makeRoom();
    throw Object.assign(new Error('no space'), { code: 'ENOSPC', syscall: 'write' });
  };
  rig.add('FL01', 1, 2);
  await rig.extract();
  t.equal(rig.received('all.dat'), '00010002');
  t.match(rig.read('GGSRPT.EXT'), 'all.dat: the disk is full');
});

t.test('two outputs that fail at random both get every record of every file once', async (t) => {
  const seed = Number(process.env.SEED ?? 1);
  const [random, fate] = [seededRandom(seed), seededRandom(seed + 1)];
  const meddle = (handlers) => {
    let isDead = false;
    return {
      ...handlers,
      async 'append-batch'(request) {
        const roll = fate(16);
        if (!isDead && roll !== 0) await handlers['append-batch'](request);
        isDead ||= roll < 2;
        if (isDead) throw new Fault('out-of-sequence', 'the link is cut');
        return {};
      },
    };
  };
  const rig = await BatchRig.create(t, { meddle });
  const host = (number) => `${rig.node.home}/day${number}.dat`;
  await rig.ggsci(`ALTER EXTRACT EXT, FILETYPE FIXED ${host(0)}`);
  rig.define(record(log('HOST'), undefined, { kind: 'ENTRY-SEQUENCED', keys: '' }));
  const outputs = ['a', 'b'].map((folder) => `RMTBATCH ${folder}/*;\nFILE ${log('HOST')};`);
  rig.setExtract(rig.heading, 'FLUSHCSECS 0', `RMTHOST ${rig.at}`, ...outputs);
  const sent = ['', '', '', ''];
  for (let round = 0, id = 0; round < 8; round++) {
    for (let count = 0; count < 4; count++, id++) {
      const number = id === 0 ? 0 : random(Math.min(sent.length, 2 + round));
      appendFileSync(host(number), `${line(id)}\r\n`);
      sent[number] += line(id);
    }
    const extract = await rig.start('extract');
    let looks = random(12);
    await extract.until(() => looks-- === 0);
    await extract.stop('now');
  }
  await rig.extract();
  for (const folder of ['a', 'b']) {
    t.same(
      sent.map((_, number) => rig.received(`${folder}/day${number}.dat`) ?? ''),
      sent,
      `SEED=${seed}`,
    );
  }
});

t.test('AUTOTRUNCATE empties the file at the first record, and only then', async (t) => {
  for (const [option, kept] of [
    ['', 'old'],
    ['AUTOTRUNCATE', ''],
    ['PARAMS AUTOTRUNCATE', ''],
  ]) {
    const rig = await BatchRig.create(t);
    writeFileSync(rig.there('FL01'), 'old');
    rig.setBatch(`*, ${option}`);
    for (const [id, file] of ['FL01', 'FL01', 'FL02', 'FL01'].entries()) {
      rig.add(file, id);
      await rig.extract();
    }
    t.equal(rig.received('FL01'), `${kept}000000010003`, option);
  }
});

t.test(
  'POSITIONFIRSTRECORD builds the current file again, where a lost one would abend',
  async (t) => {
    for (const parameter of ['POSITIONFIRSTRECORD', 'SYSKEYCONVERT USEBYTEPOSITION']) {
      const rig = await BatchRig.create(t);
      rig.setBatch('*');
      rig.add('FL01', 1);
      rig.add('FL02', 2);
      await rig.extract();
      rmSync(rig.there('FL02'));
      rig.add('FL02', 3);
      t.match(await rig.failure(), 'FL02: this file is not as Extract left it');
      rig.setBatch('*', parameter);
      await rig.extract();
      rig.add('FL02', 4);
      await rig.extract();
      t.same([rig.received('FL01'), rig.received('FL02')], ['0001', '000200030004'], parameter);
    }
  },
);

t.test('after CLOSEWIN a file may be taken away, and is begun anew', async (t) => {
  const rig = await BatchRig.create(t);
  rig.setBatch('*, CLOSEWIN 2');
  rig.add('FL01', 1);
  await rig.extract();
  renameSync(rig.there('FL01'), rig.there('taken'));
  rig.add('FL01', 2);
  t.match(await rig.failure(), 'not as Extract left it');
  rig.frozenAtMs = Date.now() + 3 * MINUTE_MS;
  await rig.extract();
  t.same([rig.received('taken'), rig.received('FL01')], ['0001', '0002']);
});

t.test('(+1) makes a generation for each source file, and (-1) names an older one', async (t) => {
  const rig = await BatchRig.create(t);
  rig.setBatch('file.acct(+1),params ftype u, closewin 2', 'POSITIONFIRSTRECORD');
  rig.add('FL01', 1);
  rig.add('FL02', 2);
  await rig.extract();
  rig.add('FL02', 3);
  await rig.extract();
  const generations = () => [1, 2, 3].map((number) => rig.received(`file.acct.G000${number}V00`));
  t.same(generations(), ['0001', '00020003', undefined]);
  rig.setBatch('file.acct(-1)');
  rig.add('FL02', 4);
  await rig.extract();
  t.same(generations(), ['00010004', '00020003', undefined]);
});

t.test('QSAM records are of one length, or follow their descriptor words', async (t) => {
  const disk = 'VOLUME 123456, V2, SPACE (20,10,TRK), UNIT SYSDA, LIKE A.B, DCBSN A.B';
  const cases = {
    'QSAMF, TARGETRECLEN 5, TARGETBLKSIZE 50': '0001 0002 ',
    'QSAMV, TARGETRECLEN 8, TARGETBLKSIZE 12': '\0\x08\0\x000001\0\x08\0\x000002',
  };
  for (const [options, expected] of Object.entries(cases)) {
    const rig = await BatchRig.create(t);
    rig.setBatch(`*, TARGETFTYPE ${options}, ${disk}`);
    rig.add('FL01', 1, 2);
    await rig.extract();
    t.equal(rig.received('FL01'), expected);
    t.match(rig.extractReport, 'VOLUME has no effect here');
  }
});

t.test('from the audit, FTYPE R and U put each record at its position', async (t) => {
  const rig = await BatchRig.create(t, { readsAudit: true });
  rig.define(record(log('SLOTS'), ID_ONLY, { kind: 'RELATIVE AUDIT', keys: '' }));
  rig.define(record(log('BYTES'), ID_ONLY, { kind: 'UNSTRUCTURED AUDIT', keys: '' }));
  const [slots, bytes] = [rig.file(log('SLOTS')), rig.file(log('BYTES'))];
  rig.node.files.step((step) =>
    step.alone((each) => {
      for (const slot of [2, 0, 1])
        each.insert(slots, Buffer.from(`000${slot}`), encodeSyskey(slot));
      each.update(slots, Buffer.from('9999'), encodeSyskey(2));
      each.delete(slots, encodeSyskey(1));
      for (const text of ['0001', '0002']) each.insert(bytes, Buffer.from(text));
      each.update(bytes, Buffer.from('7777'), encodeSyskey(0));
    }),
  );
  const setBatches = (relative) =>
    rig.setExtract(
      `RMTHOST ${rig.at}`,
      `RMTBATCH slots, ${relative};\nFILE ${slots.name};`,
      `RMTBATCH bytes, FTYPE U;\nFILE ${bytes.name};`,
    );
  setBatches('FTYPE K');
  t.match(await rig.failure(), 'cannot take the update');
  setBatches('FTYPE R, RECLEN 5');
  await rig.extract();
  t.same([rig.received('slots'), rig.received('bytes')], ['0000 \0\0\0\0\x009999 ', '77770002']);
  await rig.fup(`PURGEDATA ${slots.name}`);
  await rig.extract();
  t.equal(rig.received('slots'), '');
});

t.test('LOAD replaces the records of a batch file, unless other files share it', async (t) => {
  const rig = await BatchRig.create(t, { readsAudit: true });
  const rows = log('ROWS');
  rig.define(record(rows, ID_ONLY, { kind: 'ENTRY-SEQUENCED AUDIT', keys: '' }));
  rig.setExtract(
    `RMTHOST ${rig.at}`,
    `RMTBATCH own;\nFILE ${rows};`,
    `RMTBATCH shared;\nFILE ${log('R*')};`,
  );
  rig.add('ROWS', 1, 2);
  await rig.extract();
  await rig.ggsci(`ALTER EXTRACT EXT, LOAD ${rows}`);
  await rig.extract();
  t.same([rig.received('own'), rig.received('shared')], ['00010002', '0001000200010002']);
  t.match(rig.extractReport, /ROWS does not empty shared/);
});

t.test('CLOSEACTION runs TACL, or a program that MGRPARM allows, and never a shell', async (t) => {
  const rig = await BatchRig.create(t);
  rig.setBatch('out/*, CLOSEACTION "keep * *.kept"');
  rig.add('FL01', 1);
  await rig.extract();
  rig.add('FL02', 2);
  t.match(await rig.failure(), /CLOSEACTION .* failed for .*FL01.*needs ALLOWPROGRAM/);
  rig.remote.write('GGS.MGRPARM', 'PORT 7809\nALLOWPROGRAM KEEP, "/bin/mv"\n');
  await rig.extract();
  t.same(
    ['FL01', 'FL01.kept', 'FL02'].map((name) => rig.received(`out/${name}`)),
    [undefined, '0001', '0002'],
  );

  rig.setBatch('out/*, CLOSEACTION "FUP CREATE $DATA01.OUT.DONE, TYPE E"');
  rig.add('FL03', 3);
  await rig.extract();
  t.ok(rig.remote.node.files.catalog.find(parseFileName('$DATA01.OUT.DONE')));
});

t.test('what cannot be written as asked is refused', async (t) => {
  const rig = await BatchRig.create(t);
  rig.add('FL01', 1);
  mkdirSync(rig.there('busy'));
  writeFileSync(rig.there('busy/.FL01.open'), 'another group');
  const cases = [
    ['../*', 'leads outside the folder'],
    ['db/*', 'own files'],
    ['$DATA01.GGSPARM.*', 'own files'],
    ['busy/*', 'is being written by another group'],
    ['acct(0)', 'acct(0) does not exist'],
    ['*, RECLEN 3', 'has 4 bytes, and the batch file takes 3'],
    ['*, TARGETFTYPE QSAMF', 'needs TARGETFTYPE and TARGETRECLEN'],
    ['*, TARGETFTYPE QSAMF, TARGETRECLEN 4, TARGETBLKSIZE 6', 'Give a multiple of 4'],
    ['one', 'each source file needs a batch file of its own', 'POSITIONFIRSTRECORD'],
  ];
  for (const [batch, message, parameters] of cases) {
    rig.setBatch(batch, parameters);
    t.match(await rig.failure(), message);
  }
});

t.test('a replaced writer is fenced, and its open transaction can be taken back', async (t) => {
  const { remote } = await BatchRig.create(t);
  const claim = { nodeId: 'ny', name: 'EXTRACT EXT', incarnation: 1 };
  const open = (more) =>
    new Batch(
      remote.node,
      { destination: '$DATA01.OUT.F', truncates: false },
      { ...claim, ...more },
    );
  const target = { name: '$DATA01.OUT.F', source: 'S', key: 'S', run: '', isLate: false };
  const write = (text) => ({ kind: 'write', target, pieces: [{ bytes: Buffer.from(text) }] });
  const append = {
    nowMs: 0,
    inTransaction: true,
    position: { through: LOG_START, restart: LOG_START },
  };

  const first = open();
  await first.append([write('whole'), { kind: 'settle' }, write('half')], append);
  const reconnected = open({ epoch: first.state.epoch });
  await t.rejects(first.append([write('late')], append), /opened again since/);
  const successor = open({ incarnation: 2 });
  await t.rejects(reconnected.append([write('late')], append), /has taken over/);
  t.match(successor.state, { inTransaction: true, position: undefined });
  await successor.append([{ kind: 'abandon' }, write('next')], append);
  await successor.append([write('more')], append);
  const late = reconnected.append([write('late')], append);
  await t.rejects(late, /has taken over/, 'it does not blame the file for having grown');
  t.equal(remote.read('OUT.F'), 'wholenextmore');
});

t.test('a Collector that is killed before its checkpoint loses and doubles nothing', async (t) => {
  const rig = await BatchRig.create(t);
  const la = await TestNode.create(t, 'LA', { ddl: '', trusts: { view: rig.node } });
  const port = await freePort();
  const collect = (env) => {
    const collector = start('gg-collector', ['--home', la.home, '--port', String(port)], { env });
    t.teardown(() => collector.child.kill('SIGKILL'));
    return collector;
  };
  rig.at = `127.0.0.1, PORT ${port}`;
  rig.setBatch('$DATA01.OUT.*');
  rig.add('FL01', 1, 2);
  const doomed = collect({ TRAILGATE_CRASH_AT: 'batch-before-checkpoint:1' });
  await until('it listens', () => la.running('COLLECTOR').length > 0);
  const extract = await rig.start('extract');
  t.equal((await doomed.done).signal, 'SIGKILL');
  t.equal(la.read('OUT.FL01'), '00010002');
  rig.add('FL01', 3);
  collect({});
  await extract.finish();
  t.equal(la.read('OUT.FL01'), '000100020003');
});
