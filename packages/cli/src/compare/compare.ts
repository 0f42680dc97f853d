import type { Node } from '@trailgate/nsk-emulator';
import { databaseOf } from '@trailgate/postgres';
import { Comparison, type Ends, type Settings } from './comparison.ts';
import type { Outcome } from './findings.ts';
import { objectionToPath } from './limits.ts';
import { NodeSource, NodeTarget } from './node-sides.ts';
import { cannot, describe, findPath, type Path } from './path.ts';
import { planCopies, type Plan } from './plan.ts';
import { PostgresSource } from './postgres-source.ts';
import { PostgresTarget } from './postgres-target.ts';
import { returningExtract } from './two-way.ts';

export interface Request extends Settings {
  readonly source: Node;
  /** It must be open for writing files, if there is to be a repair. */
  readonly target: Node;
  /** The nodes of any pumps between them. */
  readonly via: readonly Node[];
  readonly group: string;
  /** Wildcards for the names of the targets that are wanted, if not all are. */
  readonly only: readonly string[];
}

const MOST_ATTEMPTS = 10;

/** Checks a Replicat's targets against their sources. */
export async function compare(request: Request): Promise<Outcome> {
  const path = findPath(request.target, request.group, [
    request.source,
    ...request.via,
    request.target,
  ]);
  if (path.origin !== request.source) {
    const problem = `${describe(path.replicat)} gets its changes from ${path.origin.name}`;
    throw cannot(problem, "Give that node's folder in --source.");
  }
  const objection = objectionToPath(path);
  if (objection) throw cannot(`${describe(path.replicat)} cannot be compared: ${objection}`);
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    const outcome = await withEnds(path, async (ends) => {
      const plan = await planCopies(path, ends.source, ends.target, request.only);
      checkPlan(plan, path, request);
      return new Comparison(ends, plan, request).run();
    });
    if (outcome) return outcome;
  }
  throw cannot('loads or file operations keep coming', 'Compare at a quieter time.');
}

async function withEnds<T>(path: Path, work: (ends: Ends) => Promise<T>): Promise<T> {
  const { origin, log, hops, replicat } = path;
  const extract = hops[0]?.extract;
  const [from, to] = [extract && databaseOf(extract), databaseOf(replicat)];
  const source = extract && from ? new PostgresSource(from, extract) : new NodeSource(origin, log);
  try {
    const target = to ? await PostgresTarget.open(to, replicat) : new NodeTarget(replicat);
    return await work({ path, source, target }).finally(() => target.close());
  } finally {
    await source.close();
  }
}

function checkPlan({ copies, omissions }: Plan, path: Path, { repairs, only }: Request): void {
  if (copies.length + omissions.length === 0) {
    const which = only.length > 0 ? ` that matches ${only.join(' or ')}` : '';
    throw cannot(`${describe(path.replicat)} has no target${which} for what the source holds`);
  }
  for (const copy of repairs ? copies : []) {
    const returning = returningExtract(copy, path);
    if (!returning) continue;
    throw cannot(
      `${returning} carries changes of ${copy.name} back, and a repair would undo those on their way`,
      "Stop the target's own writers, run trailgate wait, and stop that Extract.",
    );
  }
}
