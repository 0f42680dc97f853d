import { Fault } from '@trailgate/diagnostics';
import { nodeOf } from '@trailgate/layouts';
import type { StatementOf } from '@trailgate/params';
import { asFault, EVENT, LINK_FAULTS } from '@trailgate/runtime';
import type { Context } from '../context.ts';

const DATABASE_FAULTS = ['postgres-unreachable', 'slot-in-use'];
/** The faults that pass: a database, link, Collector or Manager that went away, a full disk or a full trail. */
const PASSING_FAULTS = [
  ...LINK_FAULTS,
  ...DATABASE_FAULTS,
  'out-of-sequence',
  'storage',
  'trail-full',
  'stopped',
];
const DELAYS_MS = [20, 50, 100, 200, 400];
const LONGEST_DELAY_MS = 800;

const RULE_DEFAULTS = { retries: 10, delayMs: 20_000 };
/** Guardian's numbers for what can befall an output, by the code of the fault or the host's. */
const ERROR_NUMBERS: Record<string, number> = {
  ENOENT: 11,
  ENOTDIR: 11,
  storage: 43,
  ENOSPC: 43,
  EDQUOT: 43,
  'trail-full': 45,
  'trail-unread': 45,
  EFBIG: 45,
  EACCES: 48,
  EPERM: 48,
  EROFS: 49,
  EIO: 50,
};
const EXPAND_PATHS_DOWN = 250;

type Rule = StatementOf<'RETRYERR'>;

/** Decides whether and when Extract tries again: as RETRYERR says, or else for as long as it takes. */
export class Retries {
  trouble: Fault | undefined;
  private delayMs = 0;
  private failures = 0;
  private readonly rules: readonly Rule[];
  private readonly retriesByRule = new Map<Rule, number>();

  constructor(
    private readonly context: Pick<Context, 'statements' | 'journal' | 'stopping' | 'rest'>,
  ) {
    this.rules = context.statements.filter((each) => each.name === 'RETRYERR');
    const known = [...Object.values(ERROR_NUMBERS), EXPAND_PATHS_DOWN];
    for (const { error } of this.rules) {
      if (typeof error !== 'number' || known.includes(error)) continue;
      context.journal.print([`RETRYERR ${error} has no effect: no output here fails with that.`]);
    }
  }

  /** Throws unless there is to be another try. `output` names the one that failed, if one did. */
  failed(error: unknown, output: string | undefined): void {
    const fault = asFault(error);
    const number = fault && output !== undefined ? errorNumberOf(fault, output) : undefined;
    const rule = number === undefined ? undefined : this.ruleFor(number);
    if (!fault || !(rule ?? PASSING_FAULTS.includes(fault.code))) throw error;
    if (this.context.stopping.aborted) return;
    this.delayMs = DELAYS_MS[this.failures++] ?? LONGEST_DELAY_MS;
    if (rule) this.follow(rule, fault, `error ${number}`);
    else if (fault.message !== this.trouble?.message) this.warn(fault, 'Trying again.');
    this.trouble = fault;
  }

  /** Waits until the next try is due, and says whether it is still wanted. */
  async outwait(signal: AbortSignal): Promise<boolean> {
    if (this.trouble) await this.context.rest.take(this.delayMs, signal);
    return !signal.aborted;
  }

  recovered(): void {
    const { trouble, context } = this;
    if (!trouble) return;
    if (LINK_FAULTS.includes(trouble.code)) {
      context.journal.info(EVENT.linkRecovered, 'The trails are back in reach.');
    } else if (DATABASE_FAULTS.includes(trouble.code)) {
      context.journal.info(EVENT.linkRecovered, 'The database is back in reach.');
    } else {
      context.journal.info(EVENT.fileRecovered, 'Writing goes on.');
    }
    this.trouble = undefined;
    this.failures = 0;
    this.retriesByRule.clear();
  }

  private ruleFor(number: number): Rule | undefined {
    const ruleOf = (key: Rule['error']): Rule | undefined =>
      this.rules.findLast(({ error }) => error === key);
    const ofExpand = number === EXPAND_PATHS_DOWN ? ruleOf('EXPAND') : undefined;
    return ruleOf(number) ?? ofExpand ?? ruleOf('DEFAULT');
  }

  private follow(rule: Rule, fault: Fault, error: string): void {
    const most = rule.options.MAXRETRIES?.value ?? RULE_DEFAULTS.retries;
    const retry = (this.retriesByRule.get(rule) ?? 0) + 1;
    if (retry > most) {
      const problem = `${fault.problem}; RETRYERR gives up on ${error} after ${most} retries`;
      throw new Fault(fault.code, problem, fault.details);
    }
    this.retriesByRule.set(rule, retry);
    this.delayMs = rule.options.DELAY?.value ?? RULE_DEFAULTS.delayMs;
    this.warn(fault, `Retry ${retry} of ${most} for ${error} comes in ${this.delayMs / 1000} s.`);
  }

  private warn(fault: Fault, outlook: string): void {
    this.context.journal.warn(fault.details.event, `${fault.message} ${outlook}`);
  }
}

/** A TCP fault has none, unless the link stands for Expand, as one to a name with a node does. */
function errorNumberOf({ code, cause }: Fault, output: string): number | undefined {
  if (LINK_FAULTS.includes(code)) return nodeOf(output) ? EXPAND_PATHS_DOWN : undefined;
  const hostCode = (cause as { code?: string } | undefined)?.code ?? '';
  return ERROR_NUMBERS[code] ?? ERROR_NUMBERS[hostCode];
}
