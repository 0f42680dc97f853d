// A bound program, its Loggers and a Replicat of their trail, inside the test's own process.
import { setTimeout } from 'node:timers/promises';
import { Interpreter } from '@trailgate/commands';
import { parseFileName } from '@trailgate/layouts';
import { makeChange } from '@trailgate/nsk-emulator';
import { Logger } from '../../packages/logger/src/logger.ts';
import { answer } from '../../packages/logger/src/requests.ts';
import { Journal } from '../../packages/runtime/src/daemon/journal.ts';
import { scratchNode } from '../../packages/runtime/src/testing/scratch-node.ts';
import { ChangeParser } from '../../packages/utilities/src/nsk/change-parser.ts';
import { contentsOf } from './pumps.ts';
import { FIELDS, MAP, record, Rig, SOURCE, TARGET } from './rig.ts';

export const LOG = '$DATA01.GLOGGGL.AA';
export const SECOND_LOG = '$DATA01.GLOGGGL.BB';
export const HEADING = 'LOG $DATA01.GLOGGGL, MEGABYTES 1';
export const ALL = 'FILE $DATA01.SRC.*';
export const APP = '$DATA01.APP.PAY';

export const unaudited = (name, fields = FIELDS) => record(name, fields, { kind: 'KEY-SEQUENCED' });

export class LogRig extends Rig {
  /** All that its Loggers have written in their reports. */
  said = '';

  /** `parameters` follow the first LOG. */
  static async create(t, parameters = ALL, options = {}) {
    const { ddl = unaudited(SOURCE) + record(TARGET), heading = HEADING } = options;
    const rig = new LogRig(await scratchNode(t));
    rig.define(ddl);
    rig.write('GGSPARM.LOGPARM', `${heading}\n${parameters}\n`);
    rig.setReplicat(options.replicat ?? `${MAP};`);
    await rig.ggsci('ADD LOGGER', `ADD REPLICAT REP, LOGTRAIL ${LOG}`);
    await rig.say('BIND PROGRAMS', APP, 'GO');
    return rig;
  }

  /** What a command prints, or its faults. `answers` go to its prompts. */
  async say(command, ...answers) {
    const { lines, faults = [] } = await new Interpreter(this.node, async () =>
      answers.shift(),
    ).run(command);
    return [...lines, ...faults.map(({ message }) => `ERROR: ${message}`)].join('\n');
  }

  alter(parameters, heading = HEADING) {
    this.write('GGSPARM.LOGPARM', `${heading}\n${parameters}\n`);
    return this.say('ALTER LOGGER');
  }

  /** Makes the changes as the bound program, each in a step of its own. */
  run(...changes) {
    return this.runAs({}, ...changes);
  }

  runAs(caller, ...changes) {
    return this.as(caller, () => {
      for (const change of changes) {
        const parsed = this.parse(change);
        this.node.files.step((step) => step.alone((own) => makeChange(own, parsed)));
      }
    });
  }

  as(caller, work) {
    return this.node.runAs({ program: parseFileName(APP), process: '$APP1', ...caller }, work);
  }

  parse(change) {
    return new ChangeParser(this.node.files).parse(Buffer.from(JSON.stringify(change)));
  }

  /** @param lull what happens while the Logger waits to see whether more comes */
  startLogger(process = '$GGL00', lull = undefined) {
    const [stopping, halting] = [new AbortController(), new AbortController()];
    const journal = new Journal(this.node, `LOGGER ${process}`);
    journal.reportTo({
      print: (lines) => (this.said += lines.map((line) => `${line}\n`).join('')),
    });
    const nowMs = () => this.frozenAtMs ?? Date.now();
    const life = { journal, nowMs, stopping: stopping.signal, halting: halting.signal };
    const logger = new Logger(this.node, process, life, lull);
    let hasEnded = false;
    const ended = logger.run().finally(() => (hasEnded = true));
    ended.catch(() => {});
    const until = async (look) => {
      while (!hasEnded && !(await look())) await setTimeout(2);
      if (hasEnded) await ended;
    };
    return {
      logger,
      ended,
      until,
      caughtUp: () => until(() => logger.queue.countAfter(logger.trail.position) === 0),
      send: (text) => answer(logger, text).join('\n'),
      stop: () => (stopping.abort(), ended),
    };
  }

  /** Has a Logger log what is queued, and gives all that its trail then holds. */
  async logged(process = '$GGL00', trail = LOG) {
    await this.startLogger(process).stop();
    return contentsOf(this.node, trail);
  }

  /** `logged`, as `insert 1`, `purge`, `trace open` and so on. */
  async told(...where) {
    return (await this.logged(...where)).map(({ op, image, body }) =>
      body
        ? [body.kind, body.call].filter(Boolean).join(' ')
        : [op, image && Number(image.toString('latin1', 0, 4))].filter(Boolean).join(' '),
    );
  }

  async deliver(...changes) {
    await this.run(...changes);
    await this.startLogger().stop();
    await (await this.start('replicat')).finish();
  }
}
