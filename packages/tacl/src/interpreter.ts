import { didYouMean, Fault, FaultList, listed, type Place } from '@trailgate/diagnostics';
import { parseFileName, type FileName } from '@trailgate/layouts';
import {
  helpOn,
  KEYWORD,
  NO_EFFECT,
  notSupported,
  outline,
  Passage,
  remainingWords,
  Scanner,
  WORD,
} from '@trailgate/params';
import { asFault, formatTable, type InputLine } from '@trailgate/runtime';
import { command, type Action, type Command } from './command.ts';
import { readText } from './disk-files.ts';
import { obeying, type Session } from './session.ts';

const NOWHERE: Place = { file: 'command', line: 1 };

/** A command language. */
export interface Utility {
  readonly name: string;
  commands(session: Session): Command[];
  /** Commands that it has on a NonStop, and lacks here. */
  readonly planned: readonly string[];
  /** Other words for those in the names of its commands. */
  readonly synonyms: Readonly<Record<string, string>>;
  /** A line is one command, whatever `;` and `--` it holds: they may be another program's. */
  readonly takesWholeLines?: boolean;
}

/** Runs the commands of one utility, in one session. */
export class Interpreter {
  private readonly commands: ReadonlyMap<string, Command>;
  /** What BIND PROGRAMS knows it by. */
  private readonly program: FileName;

  constructor(
    private readonly utility: Utility,
    private readonly session: Session,
  ) {
    this.program = parseFileName(`$SYSTEM.SYSTEM.${utility.name}`);
    const all = [...utility.commands(session), ...this.commonCommands()];
    this.commands = new Map(all.map((each) => [each.declaration.name, each]));
  }

  /** Runs the terminal's input to its end or to EXIT. Unless it is typed, a failure is thrown. */
  async converse(): Promise<void> {
    const { terminal, node } = this.session;
    for (;;) {
      const line = await terminal.input.next(`${this.utility.name} (${node.name}) > `);
      try {
        if (!line || (await this.run(line)) === 'exit') return;
      } catch (error) {
        if (!(terminal.input.isInteractive && error instanceof Fault)) throw error;
        terminal.complain(error);
      }
    }
  }

  /** Runs the commands of one line, and throws at the first that fails. */
  async run({ text, place }: InputLine): Promise<void | 'exit'> {
    for (const passage of this.commandsIn(text, place ?? NOWHERE)) {
      try {
        const [{ writes }, action] = this.read(passage);
        if (writes) await this.session.node.allowWriting('files');
        if ((await this.session.node.runAs({ program: this.program }, action)) === 'exit')
          return 'exit';
      } catch (error) {
        const fault = asFault(error);
        if (!fault) throw error;
        const faults = fault instanceof FaultList ? fault.faults : [fault];
        FaultList.throwIfAny(faults.map((each) => placed(each, place)));
      }
    }
  }

  private commandsIn(text: string, start: Place): Passage[] {
    if (/^\s*(COMMENT(?!\S)|--)/i.test(text)) return [];
    const { takesWholeLines } = this.utility;
    const [code = ''] = outline(text).split(takesWholeLines ? /(?<!\S)==/ : /(?<!\S)(?:--|==)/);
    const line = Passage.of(text, start);
    return Array.from(code.matchAll(takesWholeLines ? /.+/gs : /[^;]+/g), (part) =>
      line.slice(part.index, part.index + part[0].length).trim(),
    ).filter((passage) => passage.text !== '');
  }

  private read(passage: Passage): [Command, Action] {
    const context = {
      subject: 'the command',
      define: (name: string) => this.session.define(name),
      remark: (remark: Fault) => {
        if (remark.code !== NO_EFFECT) throw remark;
        this.session.print(`Note: ${remark.problem}.`);
      },
    };
    const scanner = new Scanner(passage, context);
    const found = this.readName(scanner);
    context.subject = found.declaration.name;
    return [found, found.read(scanner)];
  }

  private readName(scanner: Scanner): Command {
    const { place } = scanner;
    const verb = this.spelledOut(scanner.take(KEYWORD) ?? scanner.take(/\S+/y) ?? '');
    const phrase = `${verb} ${this.spelledOut(scanner.peek(WORD) ?? '')}`.trim();
    const found = this.commands.get(phrase) ?? this.commands.get(verb);
    if (found && found.declaration.name !== verb) scanner.take(WORD);
    if (found) return found;
    const planned = this.utility.planned.find((name) => name === phrase || name === verb);
    if (planned) throw notSupported(`${this.utility.name} ${planned}`, place);
    throw this.unknown(phrase, place);
  }

  private unknown(phrase: string, place?: Place): Fault {
    const [verb = ''] = phrase.split(' ');
    const names = [...this.commands.keys()];
    const related = names.filter((name) => name.startsWith(`${verb} `));
    const verbs = names.map((name) => name.replace(/ .*/, ''));
    const remedy =
      related.length > 0
        ? (didYouMean(phrase, related) ?? `There is ${listed(related, 'and')}.`)
        : (didYouMean(verb, verbs) ?? 'HELP lists its commands.');
    const problem = `${this.utility.name} has no command ${related.length > 0 ? phrase : verb}`;
    return new Fault('unknown-command', problem, { place, remedy });
  }

  private spelledOut(word: string): string {
    return this.utility.synonyms[word.toUpperCase()] ?? word.toUpperCase();
  }

  private commonCommands(): Command[] {
    const { session } = this;
    return [
      command(
        'VOLUME',
        {
          summary: 'Sets the subvolume that completes names given in part.',
          example: 'VOLUME $DATA01.BANK',
          syntax: { subvolume: session.subvolume },
        },
        ({ subvolume }) => void (session.volume = subvolume),
      ),
      command(
        'OBEY',
        {
          summary: 'Runs the commands of a text file, up to the first that fails.',
          example: 'OBEY $DATA01.SETUP.NIGHTLY',
          syntax: { file: session.fileName },
        },
        ({ file }) => this.obey(file),
      ),
      command(
        'HELP',
        {
          summary: 'Explains a command, or lists them.',
          example: 'HELP OBEY',
          syntax: { topic: remainingWords('command') },
        },
        ({ topic }) => session.print(topic ? this.explain(topic) : this.index()),
      ),
      command('EXIT', { summary: `Leaves ${this.utility.name}.`, example: 'EXIT' }, () => 'exit'),
    ];
  }

  private async obey(file: FileName): Promise<void> {
    const { session } = this;
    const { terminal } = session;
    session.terminal = obeying(terminal, file, readText(session.node, file));
    try {
      await this.converse();
    } finally {
      session.terminal = terminal;
    }
  }

  private index(): string[] {
    const rows = Array.from(this.commands, ([name, each]) => [name, each.declaration.summary]);
    return [...formatTable(rows), '', 'HELP <command> explains one. COMMENT starts a comment.'];
  }

  private explain(topic: string): string {
    const words = topic.split(' ').map((word) => this.spelledOut(word));
    const pages = [...this.commands]
      .filter(([name]) => words.every((word) => name.split(' ').includes(word)))
      .map(([, { declaration, example }]) => `${helpOn(declaration)}\n\n  Example: ${example}`);
    if (pages.length === 0) throw this.unknown(words.join(' '));
    return pages.join('\n\n');
  }
}

/** A fault names the line that caused it, if that came from a file. */
function placed(fault: Fault, line: Place | undefined): Fault {
  const { place } = fault.details;
  if (typeof place !== 'object') return line ? fault.at(line) : fault;
  if (place.file !== NOWHERE.file) return fault;
  return new Fault(fault.code, fault.problem, { ...fault.details, place: undefined });
}
