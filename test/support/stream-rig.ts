// The rig, with its trail on a NATS server of its own.
import { Interpreter } from '@trailgate/commands';
import { scratchNode } from '../../packages/runtime/src/testing/scratch-node.ts';
import { NatsServer } from './nats.ts';
import { TRAIL } from './nodes.ts';
import { MAP, record, Rig, SOURCE, TARGET } from './rig.ts';

export const STREAM = 'TRAILGATE_DATA01_GGSDAT_RT';
export const SUBJECTS = 'trailgate.DATA01_GGSDAT_RT';
export const WIDE = '02 ID PIC 9(4). 02 BALANCE PIC S9(7)V99. 02 OWNER PIC X(3987).';

export class StreamRig extends Rig {
  /** With the Extract EXT, and unless `replicat` is false the Replicat REP. */
  static async create(
    t,
    {
      settings = '',
      fields = undefined,
      extract = 'FILE $DATA01.SRC.*;',
      replicat = `${MAP};`,
      megabytes = 30,
    } = {},
  ) {
    const rig = await StreamRig.node(t, await NatsServer.start(t, settings), '\\NY', fields);
    rig.setExtract(extract);
    await rig.ggsci(
      'ADD EXTRACT EXT',
      `ADD RMTTRAIL ${TRAIL}, EXTRACT EXT, MEGABYTES ${megabytes}`,
    );
    if (replicat) await rig.addReplicat('REP', replicat);
    return rig;
  }

  /** A node with the files, and no group. */
  static async node(t, server, name, fields = undefined) {
    const rig = new StreamRig(await scratchNode(t, name));
    Object.assign(rig, { server, url: server.url });
    rig.define(record(SOURCE, fields) + record(TARGET, fields));
    return rig;
  }

  setExtract(parameters) {
    this.write(
      'GGSPARM.EXT',
      `EXTRACT EXT\nRMTHOST ${this.url}\nRMTTRAIL ${TRAIL}\n${parameters}\n`,
    );
  }

  addReplicat(name, parameters = `${MAP};`, options = '') {
    this.write(`GGSPARM.${name}`, `REPLICAT ${name}\n${parameters}\n`);
    return this.say(`ADD REPLICAT ${name}, EXTTRAIL ${TRAIL}, STREAM ${this.url}${options}`);
  }

  /** What a command prints. */
  async say(command) {
    return (await new Interpreter(this.node).run(command)).lines.join('\n');
  }

  async replicate(name = 'REP') {
    await (await this.start('replicat', name)).finish();
  }
}
