// An Extract and a Replicat on one node, inside the test's own process, where a run takes milliseconds.
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { Interpreter } from '@trailgate/commands';
import { compileDdl, parseFileName } from '@trailgate/layouts';
import { FileCodec, makeChange, Sqlci } from '@trailgate/nsk-emulator';
import { Groups, writeTextFile } from '@trailgate/runtime';
import { runTacl } from '@trailgate/tacl';
import { compareAddresses } from '@trailgate/trail-format';
import { assembleExtract } from '../../packages/extract/src/assembly.ts';
import { assembleReplicat } from '../../packages/replicat/src/assembly.ts';
import { openGroup } from '../../packages/runtime/src/daemon/group-context.ts';
import { GroupService } from '../../packages/runtime/src/daemon/group-service.ts';
import { Journal } from '../../packages/runtime/src/daemon/journal.ts';
import { oneTimeGroup } from '../../packages/runtime/src/daemon/one-time-run.ts';
import { scratchNode } from '../../packages/runtime/src/testing/scratch-node.ts';
import { ChangeParser } from '../../packages/utilities/src/nsk/change-parser.ts';
import { fileOf } from '../../packages/utilities/src/nsk/commands/ddl.ts';
import { insert, remove, TRAIL, update } from './nodes.ts';

export const SOURCE = '$DATA01.SRC.ACCT';
export const TARGET = '$DATA01.DST.ACCT';
export const MAP = `MAP ${SOURCE}, TARGET ${TARGET}`;
export const FIELDS = '02 ID PIC 9(4). 02 BALANCE PIC S9(7)V99. 02 OWNER PIC X(8).';

/** The DDL of a file. `kind` is its type and attributes, and `keys` its KEY clauses. */
export function record(
  name,
  fields = FIELDS,
  { kind = 'KEY-SEQUENCED AUDIT', keys = 'KEY IS ID.' } = {},
) {
  const recordName = name.split('.').slice(1).join('-');
  return `RECORD ${recordName}. FILE IS "${name}" ${kind}. ${fields} ${keys} END\n`;
}

/** Changes to an account, of the source unless another file is named. */
export const open = (ID, BALANCE = 0, OWNER = '', file = SOURCE) =>
  insert(file, { ID, BALANCE, OWNER });
export const set = (ID, values, file = SOURCE) => update(file, { ID }, values);
export const close = (ID, file = SOURCE) => remove(file, { ID });

export class Rig {
  /** `extract` and `replicat` are the groups' parameters after their headings. */
  static async create(
    t,
    {
      ddl = record(SOURCE) + record(TARGET),
      sql = '',
      extract = 'FILE $DATA01.SRC.*;',
      replicat = `${MAP};`,
    } = {},
  ) {
    const rig = new Rig(await scratchNode(t));
    if (ddl) rig.define(ddl);
    if (sql) await rig.sql(sql);
    rig.setExtract(extract);
    rig.setReplicat(replicat);
    await rig.ggsci(
      'ADD EXTRACT EXT',
      `ADD EXTTRAIL ${TRAIL}, EXTRACT EXT`,
      `ADD REPLICAT REP, EXTTRAIL ${TRAIL}`,
    );
    return rig;
  }

  /** Set it to put the groups' clock at a time of the test's choosing. */
  frozenAtMs;

  constructor(node) {
    this.node = node;
  }

  ggsci(...commands) {
    return new Interpreter(this.node).obey(...commands);
  }

  define(ddl) {
    const { changes } = compileDdl(ddl, { file: 'DDL' });
    this.node.files.step((step) => {
      this.node.files.dictionaries.change('$DATA01.DICT', changes);
      for (const file of changes.flatMap((change) => fileOf(change, '$DATA01.DICT')))
        step.files.create(file);
    });
  }

  async sql(text) {
    const sqlci = new Sqlci(this.node, { write() {} });
    for (const line of text.split('\n')) await sqlci.line(line, { file: 'SQL', line: 1 });
  }

  async fup(...commands) {
    for (const command of commands) await runTacl(this.node, `FUP ${command}`, () => {});
  }

  setExtract(parameters) {
    this.write('GGSPARM.EXT', `EXTRACT EXT\nEXTTRAIL ${TRAIL}\n${parameters}\n`);
  }

  setReplicat(parameters) {
    this.write('GGSPARM.REP', `REPLICAT REP\n${parameters}\n`);
  }

  /** Commits each argument, a change or an array of them, as a transaction. */
  commit(...transactions) {
    const parser = new ChangeParser(this.node.files);
    this.node.files.step((step) => {
      for (const changes of transactions) {
        const transaction = step.beginDirect('application');
        for (const change of [changes].flat())
          makeChange(transaction, parser.parse(Buffer.from(JSON.stringify(change))));
        transaction.commit();
      }
    });
  }

  /** As `commit`, with the source's clock at a time such as `2020-01-01 08:00`. */
  commitAt(time, ...transactions) {
    this.at(time, () => this.commit(...transactions));
  }

  at(time, work) {
    const { now } = Date;
    Date.now = () => new Date(time).getTime();
    try {
      work();
    } finally {
      Date.now = now;
    }
  }

  /** Starts one of the groups. `ended` rejects with the fault that it abends with. */
  async start(kind, name = kind === 'extract' ? 'EXT' : 'REP', once = undefined) {
    const assemble = kind === 'extract' ? assembleExtract : assembleReplicat;
    const [stopping, halting] = [new AbortController(), new AbortController()];
    const life = {
      journal: new Journal(this.node, `${kind} ${name}`),
      stopping: stopping.signal,
      halting: halting.signal,
      nowMs: () => this.frozenAtMs ?? Date.now(),
      stop(when = 'soon') {
        stopping.abort(new Error('told to stop'));
        if (when === 'now') halting.abort(stopping.signal.reason);
      },
    };
    const group = once
      ? oneTimeGroup(this.node, { program: kind.toUpperCase(), name })
      : new Groups(this.node).get(name);
    const context = openGroup(
      kind,
      this.node,
      group,
      life,
      once && { name, shortName: name, text: once },
    );
    const worker = await assemble(context);
    let hasEnded = false;
    const service = new GroupService(context, worker);
    const ended = service.run().finally(() => (hasEnded = true));
    ended.catch(() => {});
    /** A group that is ending has let go of its stream, and its own reason is the one to give. */
    const status = async () => {
      try {
        return await service.serve().status();
      } catch (error) {
        if (error.message.includes('the group is stopping')) await ended;
        throw error;
      }
    };
    const until = async (look) => {
      while (!hasEnded && !look(await status())) await setTimeout(2);
      if (hasEnded) await ended;
    };
    return {
      worker,
      ended,
      life,
      /** Waits until `look`, which is given its status, says yes. */
      until,
      /** Waits until it is held up, and gives what by. */
      waiting: () =>
        until(({ activity }) => activity.startsWith('waiting')).then(
          async () => (await worker.status()).activity,
        ),
      caughtUp: () =>
        until(
          ({ reached, end, isLoading }) => !isLoading && end && compareAddresses(reached, end) >= 0,
        ),
      async finish() {
        await this.caughtUp();
        return this.stop();
      },
      /** The answer to a request of SEND. */
      send: async (text) => (await service.serve().send({ text })).text,
      stop: (when = 'soon') => (service.serve().stop({ when }), ended),
    };
  }

  /** Runs these parameters as `--params` does, and gives its report, which ends with its outcome. */
  async once(kind, parameters) {
    const { log } = console;
    const lines = [];
    console.log = (line) => lines.push(line);
    try {
      const outcome = await (await this.start(kind, 'ONCE', parameters)).ended;
      return [...lines, outcome].join('\n');
    } finally {
      console.log = log;
    }
  }

  async extract() {
    await (await this.start('extract')).finish();
  }

  /** Commits the transactions, and runs each group until it has caught up. */
  async deliver(...transactions) {
    this.commit(...transactions);
    await this.extract();
    await (await this.start('replicat')).finish();
  }

  /** The message with which a group abends, or fails to start. */
  abend(...transactions) {
    return this.deliver(...transactions).then(
      () => 'no abend',
      (error) => error.message,
    );
  }

  /** Each record as its values, with commas between. */
  rows(name = TARGET) {
    const file = this.file(name);
    const { records } = new FileCodec(file);
    return Array.from(this.node.files.records(file), (each) =>
      Object.values(JSON.parse(records.toJson(each))).join(),
    );
  }

  syskeys(name = TARGET) {
    return Array.from(this.node.files.scan(this.file(name)), ({ key }) =>
      Number(key.readBigInt64BE(key.length - 8)),
    );
  }

  file(name) {
    return this.node.files.catalog.get(parseFileName(name));
  }

  get report() {
    return this.read('GGSRPT.REP');
  }

  /** A count of the latest run's totals. */
  counted(what) {
    const counts = this.report.matchAll(new RegExp(`# ${what}: +(\\d+)`, 'g'));
    return Array.from(counts).reduce((sum, [, count]) => sum + Number(count), 0);
  }

  path(name) {
    return this.node.textPath(parseFileName(name));
  }

  read(name) {
    return existsSync(this.path(name)) ? readFileSync(this.path(name), 'utf8') : undefined;
  }

  write(name, text) {
    writeTextFile(this.node, parseFileName(name), text);
  }
}
