import { Fault, type Place } from '@trailgate/diagnostics';
import { withoutComments } from './lexical.ts';
import { Lines } from './lines.ts';
import { Listing } from './listing.ts';
import { END_OF_MACRO, Macros } from './macros.ts';
import { Passage } from './passage.ts';

const MAX_INCLUDE_DEPTH = 16;
/** Of the text that macros and included files add to one parameter file. */
const MAX_EXPANDED_CHARACTERS = 4_000_000;
/** Each expansion counts as at least this much text, so that empty macros run out too. */
const CHARACTERS_PER_EXPANSION = 40;

/** The code of a fault after which there is no point in reading on. */
export const RUNAWAY = 'runaway-expansion';

export interface Line {
  readonly passage: Passage;
  /** Why its macros could not be expanded. The passage is then the line as it was written. */
  readonly fault?: Fault;
}

interface OpenFile {
  readonly name: string;
  readonly lines: Lines;
  /** The lines as written, comments and all, and how many of them the listing has had. */
  readonly written: readonly string[];
  listed: number;
  /** What is left of the line whose macros were expanded last. */
  expansion?: Lines;
}

/** The lines of a parameter file, without comments, and with macros and includes spliced in. */
export class Source {
  readonly listing = new Listing();
  readonly macros = new Macros((characters, place) => this.#spend(characters, place));
  readonly #files: OpenFile[] = [];
  #expandedCharacters = 0;

  constructor(name: string, text: string) {
    this.#open(name, text, undefined);
  }

  /** Has the lines of another file come next. */
  include(name: string, text: string, via: Place): void {
    if (this.#files.some((file) => file.name === name)) {
      throw new Fault('bad-include', `${name} includes itself`, { place: via });
    }
    if (this.#files.length > MAX_INCLUDE_DEPTH) {
      const problem = `files include each other more than ${MAX_INCLUDE_DEPTH} deep`;
      throw new Fault('bad-include', problem, {
        place: via,
        remedy: 'Include the inner ones from the parameter file itself.',
      });
    }
    this.#spend(text.length, via);
    this.#open(name, text, via);
  }

  /** Moves to the next statement, going back to an outer file if need be. False at the end. */
  advance(): boolean {
    for (let file; (file = this.#files.at(-1)); this.#files.pop()) {
      if (this.#upcoming()) return true;
      this.#list(file, file.written.length);
    }
    return false;
  }

  /** Looks at the start of the next line of the current file, before its macros are expanded. */
  peek(sticky: RegExp): string | undefined {
    return this.#upcoming()?.peek(sticky);
  }

  /** Takes a MACRO up to its END, as it is written. */
  takeDefinition(): Passage | undefined {
    return this.#take((lines) => lines.takeThrough(END_OF_MACRO));
  }

  /** Takes the next line of the current file, or as much of it as ends with a semicolon. */
  takeLine(): Line | undefined {
    const file = this.#files.at(-1);
    if (file?.expansion?.skipBlanks()) return { passage: file.expansion.takeLine() };
    const passage = this.#take((lines) => lines.takeLine(this.macros.callOpening));
    if (!file || !passage) return undefined;
    try {
      const expanded = this.macros.expand(passage);
      if (expanded === passage) return { passage };
      for (const text of expanded.text.trim().split('\n')) this.listing.add(`+ ${text}`);
      file.expansion = new Lines(expanded);
      file.expansion.skipBlanks();
      return { passage: file.expansion.takeLine() };
    } catch (error) {
      if (!(error instanceof Fault) || error.code === RUNAWAY) throw error;
      return { passage, fault: error };
    }
  }

  #take(take: (lines: Lines) => Passage): Passage | undefined {
    const file = this.#files.at(-1);
    const lines = this.#upcoming();
    if (!file || !lines) return undefined;
    const taken = take(lines);
    this.#list(file, file.lines.lastLine);
    return taken;
  }

  #upcoming(): Lines | undefined {
    const file = this.#files.at(-1);
    return [file?.expansion, file?.lines].find((lines) => lines?.skipBlanks());
  }

  #open(name: string, raw: string, via: Place | undefined): void {
    const text = raw.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');
    const start = { file: name, line: 1, ...(via && { via }) };
    const lines = new Lines(Passage.of(withoutComments(text), start));
    this.#files.push({ name, lines, written: text.trimEnd().split('\n'), listed: 0 });
  }

  #list(file: OpenFile, lastLine: number): void {
    for (const line of file.written.slice(file.listed, lastLine)) this.listing.add(line);
    file.listed = Math.max(file.listed, lastLine);
  }

  #spend(characters: number, place: Place): void {
    this.#expandedCharacters += Math.max(characters, CHARACTERS_PER_EXPANSION);
    if (this.#expandedCharacters <= MAX_EXPANDED_CHARACTERS) return;
    let outermost = place;
    while (outermost.via) outermost = outermost.via;
    const problem = `macros and included files expand to more than ${MAX_EXPANDED_CHARACTERS} characters`;
    throw new Fault(RUNAWAY, problem, {
      place: outermost,
      remedy: 'Look for one that is used many times by another.',
    });
  }
}
