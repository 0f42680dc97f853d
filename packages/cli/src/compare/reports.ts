// A comparison's findings, for people or for programs. Each difference is written as it is found.
import { counted, formatTable } from '@trailgate/runtime';
import type { Difference, Outcome, TargetSummary } from './findings.ts';

export interface Report {
  difference(difference: Difference): string;
  end(outcome: Outcome): string;
}

/** One JSON object, with a line for each difference. */
export class JsonReport implements Report {
  private isBegun = false;

  difference(difference: Difference): string {
    const lead = this.isBegun ? ',\n' : '{"differences":[\n';
    this.isBegun = true;
    return lead + JSON.stringify(difference);
  }

  end(outcome: Outcome): string {
    return `${this.isBegun ? '\n' : '{"differences":['}],${JSON.stringify(outcome).slice(1)}\n`;
  }
}

const COUNTS = {
  Expected: 'expected',
  Found: 'actual',
  Missing: 'missing',
  Extra: 'extra',
  Different: 'different',
} as const;
/** These have a column only if some target has any. */
const RARE_COUNTS = {
  Unmappable: 'unmappable',
  Waiting: 'waiting',
  'In flight': 'inFlight',
  Repaired: 'repaired',
} as const;
const MOST_SHOWN_LENGTH = 60;

export class TextReport implements Report {
  private count = 0;
  private repaired = 0;

  difference({ target, kind, key, columns = [], repaired, reason }: Difference): string {
    this.count++;
    if (repaired) this.repaired++;
    const named = Object.entries(key ?? {}).map(([name, value]) => `${name}=${shown(value)}`);
    const details = columns.map(
      ({ name, expected, actual }) => `${name} is ${shown(actual)}, not ${shown(expected)}`,
    );
    const subject = [named.join(', ') || reason, details.join('; ')].filter(Boolean).join(': ');
    const fate = repaired ? ' (repaired)' : key && reason ? ` (not repaired: ${reason})` : '';
    return `${target} ${kind} ${subject}${fate}\n`;
  }

  end(outcome: Outcome): string {
    const { targets, omitted } = outcome;
    const lines = [
      ...(this.count > 0 ? [''] : []),
      ...(targets.length > 0 ? tableOf(targets) : []),
      ...targets.flatMap(notesOn),
      ...omitted.map(({ target, reason }) => `${target} is not compared: ${reason}.`),
      ...this.conclusion(outcome),
    ];
    return `${lines.join('\n')}\n`;
  }

  private conclusion({ targets, equal, stalled }: Outcome): string[] {
    const { count, repaired } = this;
    if (count === 0)
      return equal ? ['No differences.'] : targets.length > 0 ? [] : ['Nothing is compared.'];
    const mended = repaired === 0 ? '' : `, ${repaired.toLocaleString('en-US')} repaired`;
    const doubt = `${stalled} is stopped, so some may be changes that it has yet to capture.`;
    return [`${counted(count, 'difference')}${mended}.`, ...(stalled ? [doubt] : [])];
  }
}

function tableOf(targets: readonly TargetSummary[]): string[] {
  const columns = [
    ...Object.entries(COUNTS),
    ...Object.entries(RARE_COUNTS).filter(([, count]) => targets.some((each) => each[count] > 0)),
  ];
  return formatTable([
    ['Target', ...columns.map(([heading]) => heading)],
    ...targets.map((each) => [each.target, ...columns.map(([, count]) => each[count])]),
  ]);
}

function notesOn({ target, uncomparedColumns, extrasIgnored }: TargetSummary): string[] {
  const columns = uncomparedColumns.join(', ');
  return [
    columns && `${target}: not compared, as the source does not decide them: ${columns}.`,
    extrasIgnored && `${target}: extra records are not reported, as ${extrasIgnored}.`,
  ].filter((note): note is string => !!note);
}

/** Text is quoted and escaped, so that no value can pass for a line of the report. */
function shown(value: string | null): string {
  if (value === null) return 'NULL';
  const cut = value.length > MOST_SHOWN_LENGTH ? '...' : '';
  const start = value.slice(0, MOST_SHOWN_LENGTH);
  return (
    (/^(?:(?!NULL$)[\w.:+-]+|X'[\dA-F]*'?)$/.test(start) ? start : JSON.stringify(start)) + cut
  );
}
