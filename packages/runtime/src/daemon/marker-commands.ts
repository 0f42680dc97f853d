import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { Fault, oneLine } from '@trailgate/diagnostics';
import { matchesWildcard } from '@trailgate/layouts';
import { markerCommandIn, type MarkerCommand } from '@trailgate/params';
import { MarkerHistory, type Marker } from '../registry/markers.ts';
import { EVENT } from './events.ts';
import type { GroupContext, Kind } from './group-context.ts';
import { programPath } from './launch.ts';

/** The run options of a program, as in `FUP /NOWAIT, OUT X/ INFO`. */
const RUN_OPTIONS = /^(\w+\s*)\/([^/]*)\//;

type Context = Pick<GroupContext<Kind>, 'node' | 'group' | 'journal' | 'halting'>;

/** The commands that markers bring to one group. */
export class MarkerCommands {
  /** What the group is waiting for, if it is. */
  running: string | undefined;

  constructor(private readonly context: Context) {}

  /** What the marker tells this group to do, unless the group has processed the marker already. */
  dueAt(marker: Marker): MarkerCommand | undefined {
    const { node, group } = this.context;
    const command = markerCommandIn(marker.text);
    const isOurs = command?.program === group.program && matchesWildcard(command.group, group.name);
    return isOurs && !new MarkerHistory(node).has(marker, group) ? command : undefined;
  }

  /**
   * Has the emulator's TACL run the line. That is a process of its own, since the group must go on
   * answering, and may not hold the files open for writing. Only a failure to start it is thrown.
   * Says whether the group may go on, which it may not once a forced stop has cut the command short.
   */
  async runTacl(written: string): Promise<boolean> {
    const { journal, halting } = this.context;
    const { line, waits } = withoutNowait(written);
    journal.info(EVENT.commandReceived, `Running the TACLCMD of a marker: ${oneLine(written)}`);
    const { child, exited } = await this.start(line, waits);
    const told = exited.then((failure) => {
      const problem = `The TACLCMD has failed (${failure}), and is passed over: ${oneLine(written)}`;
      if (failure && !halting.aborted) journal.warn(EVENT.commandReceived, problem);
    });
    if (!waits) {
      child.unref();
      return true;
    }
    const cutShort = (): boolean => child.kill('SIGKILL');
    halting.addEventListener('abort', cutShort);
    this.running = `the TACLCMD ${oneLine(written)} is running`;
    await told;
    this.running = undefined;
    halting.removeEventListener('abort', cutShort);
    return !halting.aborted;
  }

  private async start(
    line: string,
    isWatched: boolean,
  ): Promise<{ child: ReturnType<typeof spawn>; exited: Promise<string | undefined> }> {
    const { node, journal } = this.context;
    const output = isWatched ? 'pipe' : 'ignore';
    const args = [programPath('nsk'), 'tacl', '--unattended', '--home', node.home];
    const child = spawn(process.execPath, args, {
      stdio: ['pipe', output, output],
      detached: !isWatched,
    });
    await once(child, 'spawn').catch((cause: unknown) => {
      throw new Fault('cannot-start', 'the host refused to start TACL for a marker', {
        event: EVENT.cannotStart,
        cause,
      });
    });
    for (const input of [child.stdout, child.stderr]) {
      if (input) createInterface({ input }).on('line', (text) => journal.print([`  ${text}`]));
    }
    // One that has died before reading it says so by its exit.
    child.stdin?.on('error', () => undefined).end(line);
    const exited = once(child, 'close').then(([code, signal]) =>
      code === 0 ? undefined : String(signal ?? `exit code ${code}`),
    );
    return { child, exited };
  }
}

function withoutNowait(written: string): { line: string; waits: boolean } {
  const [lead = '', program = '', given = ''] = RUN_OPTIONS.exec(written) ?? [];
  const options = given.split(',');
  const others = options.filter((option) => option.trim().toUpperCase() !== 'NOWAIT');
  if (others.length === options.length) return { line: written, waits: true };
  const kept = others.length > 0 ? `/${others.join(',')}/` : ' ';
  return { line: program + kept + written.slice(lead.length), waits: false };
}
