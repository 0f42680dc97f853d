// What a program says when it is called in the wrong way.
import { didYouMean, Fault, listed } from '@trailgate/diagnostics';

/** It exits with 2. */
export class UsageFault extends Fault {
  constructor(problem: string, remedy?: string) {
    super('usage', problem, { remedy });
  }
}

/** What was typed, and what could have been. */
export interface Call {
  readonly args: readonly string[];
  readonly flags: readonly string[];
  readonly commands: readonly string[];
  /** The command with its arguments, such as `nsk load <name> <file>`. */
  readonly usage: string;
}

const dashed = (flag: string): string => (flag.length === 1 ? `-${flag}` : `--${flag}`);

/** A refusal of yargs, which calls flags, commands and arguments all "argument", in plain words. */
export function wrongCall(refusal: string, call: Call): UsageFault {
  const [, missing] = /^Missing required arguments?: (.*)/.exec(refusal) ?? [];
  if (missing) {
    const flags = missing.split(', ').map(dashed);
    return new UsageFault(`${listed(flags, 'and')} ${flags.length > 1 ? 'are' : 'is'} missing`);
  }
  const [, unknown] = /^Unknown arguments?: (.*?)(?:, |$)/s.exec(refusal) ?? [];
  if (unknown) return unknownWord(unknown, call);

  const [, flag, given, choices = ''] =
    /Argument: (.*), Given: (.*), Choices: (.*)/.exec(refusal) ?? [];
  if (flag) {
    const allowed = listed(choices.replaceAll('"', '').split(', '), 'or');
    return new UsageFault(`${dashed(flag)} takes ${allowed}, not ${given}`);
  }
  const [, bare] = /^Not enough arguments following: (.*)/.exec(refusal) ?? [];
  if (bare) return new UsageFault(`${dashed(bare)} needs a value`);

  const [, one, other = ''] = /^Arguments (\S+) and (\S+) are mutually/.exec(refusal) ?? [];
  if (one) return new UsageFault(`${dashed(one)} does not go with ${dashed(other)}`);

  if (refusal.startsWith('Not enough non-option')) {
    return new UsageFault('an argument is missing', `Write ${call.usage}.`);
  }
  const problem = refusal.replace(/^\w/, (first) => first.toLowerCase());
  return new UsageFault(problem.replace(/\.$/, '').replace(/\n\s*/g, ' '));
}

function unknownWord(word: string, { args, flags, commands }: Call): UsageFault {
  const isArgument = args.includes(word) || /[\s"]/.test(word);
  if (!isArgument) {
    const typed = args.includes(`--no-${word}`) ? `--no-${word}` : dashed(word);
    const longer = flags.find((flag) => word.length > 2 && flag.startsWith(word));
    const hint = longer ? `Did you mean --${longer}?` : didYouMean(typed, flags.map(dashed));
    return new UsageFault(`unknown flag ${typed}`, word.length > 1 ? hint : undefined);
  }
  if (commands.length > 0) {
    return new UsageFault(`unknown command ${word}`, didYouMean(word, commands));
  }
  const remedy = flags.includes('c') ? 'Give each command after -c, in single quotes.' : undefined;
  return new UsageFault(`unexpected argument ${word}`, remedy);
}
