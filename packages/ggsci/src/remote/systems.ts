// Where commands go: to the node that GGSCI began with, or to those that SYSTEM has named.
import type { Outcome } from '@trailgate/commands';
import { Fault, type Place } from '@trailgate/diagnostics';
import type { Asker } from '@trailgate/runtime';
import type { Runner } from '../runner.ts';
import { runRemotely, toldFault, type Route } from './remote-system.ts';

const IS_SYSTEM = /^\s*SYSTEM\b/i;
const IS_HELP = /^\s*HELP\b/i;
const IS_EDIT = /^\s*EDIT\b/i;

export class Systems implements Runner {
  readonly fetchObeyFile: Runner['fetchObeyFile'];
  private current: readonly string[];
  private readonly routes = new Map<string, Route>();

  constructor(
    private readonly first: Runner,
    private readonly routeTo: (system: string) => Route,
    private readonly asker: Asker,
  ) {
    this.fetchObeyFile = first.fetchObeyFile;
    this.current = [first.systems];
  }

  get systems(): string {
    return this.current.join(', ');
  }

  groups(): ReturnType<Runner['groups']> {
    return this.current.includes(this.first.systems) ? this.first.groups() : [];
  }

  async run(line: string, place?: Place): Promise<Outcome | undefined> {
    if (IS_SYSTEM.test(line)) return this.turn(await this.first.run(line, place));
    if (IS_HELP.test(line)) return this.first.run(line, place);
    const [only, ...others] = this.current;
    if (only && others.length === 0) return this.runOn(only, line, place);
    if (IS_EDIT.test(line)) {
      throw new Fault('several-systems', 'EDIT PARAMS works on one node at a time', {
        remedy: 'Choose it with SYSTEM.',
      });
    }
    // In turn, since each may have a question. A failure on one does not stop the others.
    const outcomes: [string, Outcome][] = [];
    for (const system of this.current) {
      const outcome = await this.runOn(system, line, place);
      if (outcome) outcomes.push([system, outcome]);
    }
    return outcomes.length === 0 ? undefined : together(outcomes);
  }

  private turn(outcome: Outcome | undefined): Outcome | undefined {
    if (Array.isArray(outcome?.data)) this.current = outcome.data.map(String);
    return outcome;
  }

  private runOn(system: string, line: string, place?: Place): Promise<Outcome | undefined> {
    if (system === this.first.systems) return this.first.run(line, place);
    const route = this.routes.get(system) ?? this.routeTo(system);
    this.routes.set(system, route);
    const asker = { ask: (question: string) => this.asker.ask(`${system}: ${question}`) };
    return runRemotely(route, asker, line, place);
  }
}

function together(outcomes: readonly [system: string, Outcome][]): Outcome {
  return {
    lines: outcomes
      .filter(([, { lines }]) => lines.length > 0)
      .flatMap(([system, { lines }], at) => [...(at > 0 ? [''] : []), `${system}:`, ...lines]),
    data: outcomes.map(([system, { data = null, faults }]) => ({
      system,
      ok: !faults?.length,
      data,
    })),
    faults: outcomes.flatMap(([system, { faults = [] }]) =>
      faults.map(({ code, message }) => toldFault({ code, message: `${system}: ${message}` })),
    ),
  };
}
