import { Fault, listed, type Place } from '@trailgate/diagnostics';
import type { FileName } from '@trailgate/layouts';
import { gatherStatement } from './gather.ts';
import { spelledOut } from './map-entries.ts';
import { checkOrder, type Heading } from './order.ts';
import type { Program } from './parameters/declaration.ts';
import { findParameter } from './parameters/table.ts';
import { parseStatement } from './parse-statement.ts';
import { SettingsInForce } from './settings.ts';
import type { BareStatement, Statement, ToggleName } from './statement.ts';
import { NO_EFFECT, NOT_SUPPORTED } from './syntax/status.ts';
import { RUNAWAY, Source } from './text/source.ts';

/** The world outside a parameter file. Each function gives undefined for what does not exist. */
export interface ParameterHost {
  /** The text of a file that OBEY or INCLUDE names. It may throw a Fault. */
  readonly readFile?: (name: FileName) => string | undefined;
  /** The value of a variable that the file does not set itself. */
  readonly environment?: (name: string) => string | undefined;
  /** The name that a define stands for. `name` is in upper case, with its `=`. */
  readonly define?: (name: string) => string | undefined;
}

export interface ParameterSource<P extends Program> {
  /** What messages call the file. */
  readonly file: string;
  readonly program: P;
  readonly host?: ParameterHost;
  /** The toggles whose default GLOBALS sets. */
  readonly initially?: Partial<Record<ToggleName, boolean>>;
}

export interface ParsedParameters<P extends Program = Program> {
  /** In order, without those that have faults, and without the ones that only shape the text. */
  readonly statements: readonly Statement<P>[];
  readonly faults: readonly Fault[];
  /** Correct, but not supported yet: warnings for a checker, and failures for a process. */
  readonly unsupported: readonly Fault[];
  /** What is accepted but has no effect here, for the report. */
  readonly notes: readonly Fault[];
  /** The file as the report shows it. */
  readonly listing: readonly string[];
}

/** Past this many, the file is hardly a parameter file, and further faults would help no one. */
const MAX_FAULTS = 200;
const MAX_CHARACTERS = 4_000_000;

/** Reads a whole parameter file, and finds all its faults. It never throws for bad input. */
export function parseParameters<P extends Program>(
  text: string,
  origin: ParameterSource<P>,
): ParsedParameters<P> {
  if (text.length <= MAX_CHARACTERS) return new ParameterReader(text, origin).read();
  const fault = new Fault('too-large', `this file has more than ${MAX_CHARACTERS} characters`, {
    place: { file: origin.file, line: 1, column: 1 },
    remedy: 'Name its files by wildcards, or share them among several groups.',
  });
  return { statements: [], faults: [fault], unsupported: [], notes: [], listing: [] };
}

class ParameterReader<P extends Program> {
  readonly #source: Source;
  readonly #settings: SettingsInForce;
  readonly #variables = new Map<string, string>();
  readonly #statements: unknown[] = [];
  readonly #headings: Heading[] = [];
  readonly #faults: Fault[] = [];
  readonly #unsupported: Fault[] = [];
  readonly #notes: Fault[] = [];
  #hopeless = false;

  constructor(
    text: string,
    private readonly origin: ParameterSource<P>,
  ) {
    this.#source = new Source(origin.file, text);
    this.#settings = new SettingsInForce(origin.initially);
  }

  read(): ParsedParameters<P> {
    while (!this.#hopeless && this.#source.advance()) this.#readNext();
    if (!this.#hopeless) checkOrder(this.#headings, this.origin).forEach(this.#report);

    const mask = this.#source.listing.masker();
    const masked = ({ code, problem, details }: Fault): Fault =>
      new Fault(code, mask(problem), details);
    return {
      statements: this.#statements as Statement<P>[],
      faults: this.#faults.map(masked),
      unsupported: this.#unsupported,
      notes: this.#notes,
      listing: this.#source.listing.lines,
    };
  }

  #readNext(): void {
    try {
      if (this.#source.peek(/MACRO\b/iy)) this.#readMacro();
      else this.#readStatement();
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      this.#report(error);
    }
  }

  #readMacro(): void {
    const definition = this.#source.takeDefinition();
    if (!definition) return;
    // A macro that never ends swallows statements, which must not then be missed.
    this.#headings.push({ name: undefined, place: definition.placeAt(0) });
    this.#source.macros.define(definition);
    this.#headings.pop();
  }

  #readStatement(): void {
    const first = this.#source.takeLine();
    const text = first && gatherStatement(first, this.#source, this.origin.program);
    if (!text?.passage.text) return;
    const declared = findParameter(text.keyword, this.origin.program);
    this.#headings.push({ name: declared?.name, place: text.passage.placeAt(0) });
    if (!declared?.runsOn) this.#source.listing.hidePasswordsIn(text.passage.text);
    if (text.macroFaults.length > 0) return text.macroFaults.forEach(this.#report);

    const faultsBefore = this.#faults.length;
    const statement = parseStatement(text, this.origin.program, {
      remark: this.#report,
      define: this.origin.host?.define,
      variable: (name) => this.#variable(name),
      hasDatabase: this.#headings.some(({ name }) => name === 'SOURCEDB' || name === 'TARGETDB'),
    });
    if (this.#faults.length === faultsBefore) this.#follow(statement);
  }

  #follow(statement: BareStatement): void {
    const { listing, macros } = this.#source;
    this.#settings.follow(statement);
    switch (statement.name) {
      case 'COMMENT':
        return;
      case 'MACRO':
        throw new Fault('bad-macro', 'one macro cannot define another', { place: statement.place });
      case 'INCLUDE':
        return this.#include(statement.candidates, statement.place);
      case 'MACROCHAR':
        return macros.changeMark(statement.mark, statement.place);
      case 'EMBEDDEDMACROS':
        macros.embedded = statement.on;
        return;
      case 'LIST':
        listing.on = statement.on;
        return;
      case 'GETENV': {
        const value = this.#variable(statement.variable);
        const line = `${statement.variable} ${value === undefined ? 'is not set' : `= ${value}`}`;
        listing.hidePasswordsIn(line);
        return listing.add(`+ ${line}`);
      }
      case 'SETENV':
        this.#variables.set(statement.variable.name.toUpperCase(), statement.variable.value);
        break;
      case 'LOGON':
        if (statement.options.PASSWORD) listing.hide(statement.options.PASSWORD.value);
        break;
      case 'FILE':
        this.#statements.push({ ...statement, settings: this.#settings.current });
        return;
      case 'MAP': {
        const isFirst =
          this.#headings.findIndex(({ name }) => name === 'MAP') === this.#headings.length - 1;
        const entry = { ...statement, settings: this.#settings.current };
        this.#statements.push(...spelledOut(entry, isFirst));
        return;
      }
      default:
        break;
    }
    this.#statements.push(statement);
  }

  #include(candidates: readonly FileName[], place: Place): void {
    const readFile = this.origin.host?.readFile;
    try {
      if (!readFile)
        throw new Fault(NOT_SUPPORTED, `${candidates[0]} cannot be read without a node`);
      for (const name of candidates) {
        const text = readFile(name);
        if (text === undefined) continue;
        this.#source.include(name, text, place);
        // Its statements now speak for themselves.
        this.#headings.pop();
        return;
      }
      throw new Fault('bad-include', `there is no file ${listed(candidates, 'or')}`);
    } catch (error) {
      throw error instanceof Fault && !error.details.place ? error.at(place) : error;
    }
  }

  #variable(name: string): string | undefined {
    return this.#variables.get(name.toUpperCase()) ?? this.origin.host?.environment?.(name);
  }

  readonly #report = (fault: Fault): void => {
    if (this.#hopeless) return;
    if (fault.code === NO_EFFECT) this.#notes.push(fault);
    else if (fault.code === NOT_SUPPORTED) this.#unsupported.push(fault);
    else if (this.#faults.length < MAX_FAULTS) {
      this.#faults.push(fault);
      this.#hopeless = fault.code === RUNAWAY;
    } else {
      const problem = `there are more than ${MAX_FAULTS} faults, and the rest are not shown`;
      const details = { place: fault.details.place, remedy: 'Mend these, and check it again.' };
      this.#faults.push(new Fault('too-many-faults', problem, details));
      this.#hopeless = true;
    }
  };
}
