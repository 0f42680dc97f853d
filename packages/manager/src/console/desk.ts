// Answers the calls of the page, each under the rule of CMDSEC for the command that does the same.
import { Interpreter } from '@trailgate/commands';
import type { Answers, Call, CallOf, NodeEvent, TextPage } from '@trailgate/console';
import { Fault } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import { loggedEvents, type Journal } from '@trailgate/runtime';
import { abendOf } from './abends.ts';
import { daemonNamed, daemonsOf, type Daemon } from './daemons.ts';
import { overviewOf } from './overview.ts';
import type { Sampler } from './sampler.ts';
import { discardsPage, reportPage } from './text-pages.ts';
import { TrailPages } from './trail-pages.ts';
import type { Viewer } from './viewer.ts';

const EVENTS_SHOWN = 200;

type Answer = Answers[Call['kind']];

export class Desk {
  private readonly ggsci: Interpreter;
  private readonly trails: TrailPages;

  constructor(
    private readonly node: Node,
    private readonly journal: Pick<Journal, 'warn'>,
    private readonly sampler: Sampler,
  ) {
    this.ggsci = new Interpreter(node);
    this.trails = new TrailPages(node);
  }

  answer(viewer: Viewer, call: Call): Answer | Promise<Answer> {
    const { node, sampler } = this;
    switch (call.kind) {
      case 'overview':
        return overviewOf(node, sampler, viewer, call.afterMs);
      case 'counts':
        return daemonsOf(node)
          .filter(({ group, program }) => group && viewer.may('STATS', program))
          .flatMap((daemon) => sampler.gaugeOf(daemon).files);
      case 'abend': {
        const daemon = daemonNamed(node, call.daemon);
        viewer.require('INFO', daemon.program);
        return abendOf(node, daemon, viewer);
      }
      case 'start':
      case 'stop':
        return this.command(viewer, call.kind.toUpperCase(), daemonNamed(node, call.daemon));
      case 'parameters':
        viewer.require('VIEW', 'PARAMS');
        return this.parameters(daemonNamed(node, call.daemon));
      case 'report':
        viewer.require('VIEW', 'REPORT');
        return reportPage(node, daemonNamed(node, call.daemon), call);
      case 'discards':
        // It is VIEW REPORT that shows a discard file in GGSCI.
        viewer.require('VIEW', 'REPORT');
        return discardsPage(node, daemonNamed(node, call.daemon), call);
      case 'events':
        viewer.require('VIEW', 'GGSEVT');
        return this.events(call);
      case 'records':
        viewer.require('VIEW', 'TRAIL');
        return this.trails.read(call);
    }
  }

  private async command(viewer: Viewer, verb: string, { id, program }: Daemon): Promise<string> {
    if (program === 'MANAGER') {
      throw new Fault('out-of-bounds', 'Manager serves the console', { remedy: 'Use ggsci.' });
    }
    const denial = viewer.denialOf({ verb, object: program });
    if (denial) {
      this.journal.warn(undefined, `Refused ${viewer.description}: ${verb} ${id}: ${denial}`);
      viewer.require(verb, program);
    }
    // The page has asked whether it is meant, which STOP LOGGER would do again.
    const command = `${verb} ${id}${verb === 'STOP' && program === 'LOGGER' ? ' !' : ''}`;
    viewer.log(command);
    const [outcome] = await this.ggsci.obey(command);
    return outcome?.lines.join(' ') ?? '';
  }

  /** By way of VIEW PARAMS, which masks passwords. */
  private async parameters({ parameterFile: file }: Daemon): Promise<TextPage> {
    const [outcome] = file ? await this.ggsci.obey(`VIEW PARAMS ${file}`) : [];
    return { file: file ?? '', files: [], text: outcome?.lines.join('\n') ?? '', startsAt: 0 };
  }

  /** Newest first. Those of a daemon include what others have said of it. */
  private events({ daemon, text = '', onlyTrouble }: CallOf<'events'>): NodeEvent[] {
    const sought = text.toUpperCase();
    const found: NodeEvent[] = [];
    for (const each of loggedEvents(this.node, 'DESC')) {
      const { source, message, level, event } = each;
      if (onlyTrouble && level === 'INFO') continue;
      if (daemon && source !== daemon && !mentions(message, daemon)) continue;
      if (!`${event ?? ''} ${source} ${message}`.toUpperCase().includes(sought)) continue;
      if (found.push(each) === EVENTS_SHOWN) break;
    }
    return found;
  }
}

function mentions(message: string, daemon: string): boolean {
  return message.split(daemon).some((rest, index) => index > 0 && !/^\w/.test(rest));
}
