// CMDSEC: who may give which command over a link.
import { didYouMean, Fault, type Place } from '@trailgate/diagnostics';
import { hasWildcard, matchesWildcard } from '@trailgate/layouts';
import { spelledOut, topics } from '@trailgate/params';

/** What a command does, and to what: `STOP` and `EXTRACT`. */
export interface Action {
  readonly verb: string;
  readonly object: string;
}

interface Rule extends Action {
  readonly group: string;
  readonly user: string;
  readonly allows: boolean;
  readonly place: Place;
}

const FORM = 'Write <command> <object> <group> <user> {YES | NO}, where any of the four may be *.';
/** The markers that carry a command for another program to run. */
const MARKER_FORMS = ['TACLCMD', 'GROUPCMD'];

export class Rules {
  /** With any, the rules are not to be used: a NO that is misspelt would let everybody in. */
  readonly faults: Fault[] = [];
  private readonly rules: Rule[] = [];

  constructor(text: string) {
    for (const [index, line] of text.split('\n').entries()) {
      const words = line.replace(/(#|--|^\s*COMMENT\b).*/i, '').match(/\S+/g);
      const rule = words && ruleOf(words, { file: 'CMDSEC', line: index + 1 });
      if (rule instanceof Fault) this.faults.push(rule);
      else if (rule) this.rules.push(rule);
    }
  }

  /** The place of the rule that denies it. The first that matches decides, and none means yes. */
  denial(name: string, { verb, object }: Action): Place | undefined {
    const [group = '', user = ''] = name.split('.');
    const rule = this.rules.find(
      (each) =>
        matchesWildcard(each.verb, verb) &&
        coversObject(each.object, object) &&
        matchesWildcard(each.group, group) &&
        matchesWildcard(each.user, user),
    );
    return rule?.allows === false ? rule.place : undefined;
  }
}

function coversObject(written: string, object: string): boolean {
  if (written === 'ER') return object === 'EXTRACT' || object === 'REPLICAT';
  return matchesWildcard(written, object);
}

function ruleOf(words: readonly string[], place: Place): Rule | Fault {
  const refusal = (problem: string, remedy = FORM): Fault =>
    new Fault('bad-rule', problem, { place, remedy });
  const [first = '', second = '', group = '', user = '', verdict] = words.map((word) =>
    word.toUpperCase(),
  );
  if (words.length !== 5 || (verdict !== 'YES' && verdict !== 'NO')) {
    return refusal('this is not a rule');
  }
  const [verb, object] = [spelledOut(first), spelledOut(second)];
  const known = knownActions().filter((action) => matchesWildcard(verb, action.verb));
  if (known.length === 0) {
    const verbs = knownActions().map((action) => action.verb);
    return refusal(`there is no command ${verb}`, didYouMean(verb, verbs));
  }
  const objects = [...new Set(known.map((action) => action.object))];
  const isSystem = object.startsWith('\\') && known.some((action) => action.verb === 'SYSTEM');
  if (!isSystem && !objects.some((each) => coversObject(object, each))) {
    const remedy = didYouMean(object, objects) ?? 'Name a kind, such as EXTRACT, or write *.';
    return refusal(
      `${hasWildcard(verb) ? 'no command has the' : `${verb} has no`} object ${object}`,
      remedy,
    );
  }
  if (![group, user].every((part) => /^[A-Z*?][\w*?-]*$/.test(part))) {
    return refusal('this names no user', 'Write the user OPS.ALICE as the two words OPS ALICE.');
  }
  return { verb, object, group, user, allows: verdict === 'YES', place };
}

let actions: Action[] | undefined;

function knownActions(): Action[] {
  return (actions ??= [
    ...topics().commands.flatMap(({ keywords }) => keywords.map(actionOf)),
    ...MARKER_FORMS.map((object) => ({ verb: 'ADD', object })),
    // The console's trail browser, which no command matches.
    { verb: 'VIEW', object: 'TRAIL' },
  ]);
}

/** The action of a phrase such as `INFO ALL` or `ENV`. */
export function actionOf(phrase: string): Action {
  const [verb = '', object = ''] = phrase.split(' ');
  return { verb, object };
}
