import { Fault } from '@trailgate/diagnostics';
import {
  HOME_SUBVOLUME,
  parseFileName,
  parseFilePattern,
  parseName,
  type FileName,
  type FilePattern,
  type SubvolumeName,
} from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import { guardianName } from '@trailgate/params';
import { fileInput, parameterHost, type Asker, type CommandInput } from '@trailgate/runtime';

/** Where a session's commands come from, and where their results go. */
export interface Terminal {
  readonly input: CommandInput;
  /** How many command files are being read, each called by the one before. */
  readonly obeyDepth?: number;
  readonly print: (line: string) => void;
  /** Hears of a failure that does not end the session, because somebody is typing. */
  readonly complain: (fault: Fault) => void;
  /** Hears, often, how long work is going. */
  readonly progress?: (describe: () => string) => void;
}

const DEEPEST_OBEY = 10;

/** The terminal for the commands of an OBEY file or a macro. */
export function obeying(terminal: Terminal, file: FileName, text: string): Terminal {
  const { obeyDepth = 0 } = terminal;
  if (obeyDepth < DEEPEST_OBEY) {
    return { ...terminal, input: fileInput(file, text), obeyDepth: obeyDepth + 1 };
  }
  const problem = `OBEY files and macros are nested more than ${DEEPEST_OBEY} deep`;
  throw new Fault('obey-too-deep', problem, {
    remedy: `See whether ${file} leads back to itself.`,
  });
}

/** What the commands of one run of a utility share. */
export class Session implements Asker {
  /** What completes a name that is given in part. */
  volume = HOME_SUBVOLUME;
  /** What each `=NAME` stands for. */
  readonly defines = new Map<string, string>();

  readonly fileName = guardianName('file', (text) =>
    this.node.local(parseFileName(text, this.volume)),
  );
  readonly fileSet = guardianName('file set', (text) => this.parseFileSet(text));
  readonly subvolume = guardianName('subvolume', (text) => {
    const whole = /\$[^.]*$/.test(text) ? `${text}.${this.volume.replace(/.*\./, '')}` : text;
    return this.node.local(parseName(whole, ['volume', 'subvolume'], this.volume) as SubvolumeName);
  });

  constructor(
    readonly node: Node,
    public terminal: Terminal,
  ) {}

  /** For a program that this one runs. It starts with the same defaults, and cannot change ours. */
  fork(terminal: Terminal): Session {
    const defaults = { volume: this.volume, defines: new Map(this.defines) };
    return Object.assign(new Session(this.node, terminal), defaults);
  }

  parseFileSet(text: string): FilePattern {
    return this.node.local(parseFilePattern(text, this.volume));
  }

  /** What `=NAME` stands for in this session, or else in GLOBALS. */
  define(name: string): string | undefined {
    return this.defines.get(name) ?? parameterHost(this.node).define?.(name);
  }

  print(lines: string | readonly string[]): void {
    for (const line of [lines].flat()) this.terminal.print(line);
  }

  async ask(question: string): Promise<string | undefined> {
    return (await this.terminal.input.next(question))?.text;
  }
}
