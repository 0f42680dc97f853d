// A Syncfile inside the test's own process, on a clock of the test's choosing.
import { mkdirSync, utimesSync } from 'node:fs';
import { Companions, Journal, openCompanion } from '@trailgate/runtime';
import { scratchNode } from '../../packages/runtime/src/testing/scratch-node.ts';
import { SyncfileService } from '../../packages/syncfile/src/service.ts';
import { FIELDS, record, Rig } from './rig.ts';

export const OFTEN = 'EVENT OFTEN, EVERY 1 MINUTE;';

export const unaudited = (name, keys = 'KEY IS ID.', kind = 'KEY-SEQUENCED') =>
  record(name, FIELDS, { kind, keys });

export class SyncRig extends Rig {
  static async create(t, ddl = '') {
    const rig = new SyncRig(await scratchNode(t));
    if (ddl) rig.define(ddl);
    await rig.ggsci('ADD SYNCFILE SYN');
    return rig;
  }

  nowMs = new Date('2026-03-02 11:00').getTime();

  /** Starts the group afresh with these parameters. */
  begin(parameters) {
    this.write('GGSPARM.SYN', parameters);
    const [stopping, halting] = [new AbortController(), new AbortController()];
    this.life = {
      journal: new Journal(this.node, 'SYNCFILE SYN'),
      nowMs: () => this.nowMs,
      stopping: stopping.signal,
      halting: halting.signal,
      stop(when) {
        stopping.abort();
        if (when === 'now') halting.abort();
      },
    };
    const group = new Companions(this.node).get('SYN', 'SYNCFILE');
    this.service = new SyncfileService(openCompanion('syncfile', this.node, group, this.life));
  }

  /** Has it look for events, a minute later or at that time. Gives what the report gains. */
  async check(time = undefined) {
    this.nowMs = time ? new Date(time).getTime() : this.nowMs + 60_000;
    const { length } = this.report;
    await this.service.syncfile.check();
    return this.report.slice(length);
  }

  /** Starts it with one DUP that is due every minute, and runs that. */
  dup(entry, more = '') {
    this.begin(`${OFTEN}\nDUP ${entry}, EVENT OFTEN;\n${more}`);
    return this.check();
  }

  send(text) {
    return this.service.serve().send({ text }).text;
  }

  /** Writes a text file that was last changed at that time. */
  writeAt(name, text, time = '2020-01-01') {
    this.write(name, text);
    utimesSync(this.path(name), new Date(time), new Date(time));
  }

  folder(path) {
    mkdirSync(`${this.node.home}/${path}`, { recursive: true });
    return `${this.node.home}/${path}`;
  }

  get report() {
    return this.read('GGSRPT.SYN');
  }
}
