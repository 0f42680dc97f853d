import { didYouMean, Fault, type Place } from '@trailgate/diagnostics';
import { outline } from './lexical.ts';
import type { Passage } from './passage.ts';

export const MAX_MACRO_DEPTH = 32;

interface Macro {
  readonly parameters: readonly string[];
  readonly body: Passage;
}

/** What the names mean within one macro's body, and which macros are being expanded around it. */
interface Scope {
  readonly args: ReadonlyMap<string, Passage>;
  readonly callers: readonly string[];
  readonly depth: number;
}

/** Told the size of each expansion, so that it can put a stop to one that runs away. */
type Meter = (characters: number, place: Place) => void;

const HEADING = /^MACRO\s*([^\w\s])\s*(\w+)[\s&]*(?:PARAMS\s*\(([^()]*)\)[\s&]*)?BEGIN\b/i;
export const END_OF_MACRO = /(?<![\w.#$-])END\s*;/gi;

/** The macros of one parameter file. Names are kept with their mark, in upper case. */
export class Macros {
  /** Whether macros are expanded inside strings too. */
  embedded = false;
  #mark = '#';
  #markChanged = false;
  readonly #defined = new Map<string, Macro>();

  constructor(private readonly meter: Meter) {}

  /** Matches a call up to its opening parenthesis. */
  get callOpening(): RegExp {
    return new RegExp(`\\${this.#mark}\\w+[ \\t]*\\(`);
  }

  changeMark(mark: string, place: Place): void {
    if (this.#markChanged || this.#defined.size > 0) {
      throw macroFault('MACROCHAR comes too late', place, 'Give it once, before the first MACRO.');
    }
    this.#mark = mark;
    this.#markChanged = true;
  }

  /** Takes the whole text from MACRO to END. */
  define(definition: Passage): void {
    const place = definition.placeAt(0);
    const [heading, mark, word = '', parameterList = ''] = HEADING.exec(definition.text) ?? [];
    if (heading === undefined || mark !== this.#mark) {
      const form = `MACRO ${this.#mark}name [PARAMS (${this.#mark}a, ...)] BEGIN text END;`;
      throw macroFault('this MACRO does not start as it should', place, `Write ${form}`);
    }
    const name = mark + word.toUpperCase();
    const outlined = outline(definition.text);
    const end = outlined.search(END_OF_MACRO);
    if (end < 0 || /\n[ \t]*MACRO\b/i.test(outlined)) {
      throw macroFault(`the macro ${name} never ends`, place, 'Close it with END;');
    }

    const parameters = parameterList.toUpperCase().match(/[^\s,&]+/g) ?? [];
    const bad = parameters.find(
      (parameter) => !/^\W\w+$/.test(parameter) || ![mark, '#'].includes(parameter.charAt(0)),
    );
    if (bad) throw macroFault(`the parameter ${bad} must be ${mark} and a name`, place);
    if (new Set(parameters).size < parameters.length) {
      throw macroFault(`${name} has two parameters of one name`, place);
    }
    this.#defined.set(name, { parameters, body: definition.slice(heading.length, end).trim() });
  }

  /** Returns `passage` itself if it calls no macro. */
  expand(passage: Passage, scope: Scope = { args: new Map(), callers: [], depth: 0 }): Passage {
    const outlined = outline(passage.text);
    const searched = this.embedded ? passage.text : outlined;
    const names = new RegExp(`[#\\${this.#mark}]\\w+`, 'g');
    const parts: Passage[] = [];
    let copied = 0;
    for (let found = names.exec(searched); found; found = names.exec(searched)) {
      const name = found[0].toUpperCase();
      const place = passage.placeAt(found.index);
      const macro = this.#defined.get(name);
      let replacement = scope.args.get(name);
      if (!replacement && macro) {
        const inString = outlined[found.index] === '"';
        const call = readArguments(passage, inString ? searched : outlined, names.lastIndex, macro);
        names.lastIndex = call.end;
        replacement = this.#call(name, macro, call.args, place, scope);
      }
      if (replacement) {
        this.meter(replacement.text.length, place);
        parts.push(passage.slice(copied, found.index), replacement);
        copied = names.lastIndex;
      } else if (this.#meantAsMacro(outlined, found.index, names.lastIndex)) {
        const known = [...scope.args.keys(), ...this.#defined.keys()];
        const remedy =
          didYouMean(name, known) ?? 'Define it, or INCLUDE its library, above this line.';
        throw macroFault(`unknown macro ${name}`, place, remedy);
      }
    }
    const [first, ...later] = parts;
    return first ? first.concat([...later, passage.slice(copied)]) : passage;
  }

  #call(name: string, macro: Macro, given: Passage[], place: Place, scope: Scope): Passage {
    if (scope.callers.includes(name)) throw macroFault(`the macro ${name} calls itself`, place);
    if (scope.depth >= MAX_MACRO_DEPTH) {
      throw macroFault(
        `macros nest more than ${MAX_MACRO_DEPTH} deep`,
        place,
        'Write some of them out in those that call them.',
      );
    }
    const { parameters, body } = macro;
    if (given.length !== parameters.length) {
      const problem = `${name} takes ${parameters.length} argument${parameters.length === 1 ? '' : 's'}, not ${given.length}`;
      throw macroFault(problem, place, `Write ${name} (${parameters.join(', ')}).`);
    }
    this.meter(body.text.length, place);
    // Arguments are expanded first, as the caller's text, so that #A (#A (1)) is no recursion.
    const depth = scope.depth + 1;
    const args = new Map(
      given.map((arg, index) => [parameters[index] ?? '', this.expand(arg, { ...scope, depth })]),
    );
    return this.expand(body.calledFrom(place), { args, callers: [...scope.callers, name], depth });
  }

  /** The mark also occurs in strings and names: `$S.#OUT`, or `$DATA.A.B` after `MACROCHAR $`. */
  #meantAsMacro(outlined: string, start: number, end: number): boolean {
    const inName = /[\w.]/.test(outlined.charAt(start - 1)) || outlined[end] === '.';
    return outlined[start] === this.#mark && this.#mark !== '$' && !inName;
  }
}

/** The arguments that follow a macro's name at `from`. Braces hold one that has commas in it. */
function readArguments(
  passage: Passage,
  outlined: string,
  from: number,
  macro: Macro,
): { args: Passage[]; end: number } {
  // A parenthesis after a macro with no parameters belongs to the statement, unless it is empty.
  const opening = macro.parameters.length === 0 ? /[ \t]*\((?=\s*\))/y : /[ \t]*\(/y;
  opening.lastIndex = from;
  if (!opening.test(outlined)) return { args: [], end: from };

  const args: Passage[] = [];
  for (let start = opening.lastIndex, at = start, depth = 0; at < outlined.length; at++) {
    const character = outlined.charAt(at);
    if (depth === 0 && (character === ',' || character === ')')) {
      const arg = passage.slice(start, at).trim();
      args.push(/^\{.*\}$/s.test(arg.text) ? arg.slice(1, arg.text.length - 1) : arg);
      if (character === ')') return { args: macro.parameters.length > 0 ? args : [], end: at + 1 };
      start = at + 1;
    } else if ('({'.includes(character)) depth++;
    else if (')}'.includes(character)) depth--;
  }
  throw macroFault(
    'the arguments of this macro are never closed',
    passage.placeAt(from),
    'Add ")".',
  );
}

function macroFault(problem: string, place: Place, remedy?: string): Fault {
  return new Fault('bad-macro', problem, { place, remedy });
}
