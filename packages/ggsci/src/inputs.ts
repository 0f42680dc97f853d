import { Fault } from '@trailgate/diagnostics';
import { fileInput, type Asker, type CommandInput, type InputLine } from '@trailgate/runtime';

/** The operator's input, and above it the OBEY files that are open. */
export class Inputs implements Asker {
  private readonly files: { readonly path: string; readonly input: CommandInput }[] = [];

  constructor(private readonly operator: CommandInput) {}

  get isAtTerminal(): boolean {
    return this.operator.isInteractive;
  }

  /** Whether the latest line came from an OBEY file. */
  get isObeying(): boolean {
    return this.files.length > 0;
  }

  async next(prompt: string): Promise<InputLine | undefined> {
    for (let file; (file = this.files.at(-1)); this.files.pop()) {
      const line = await file.input.next(prompt);
      if (line) return line;
    }
    return this.operator.next(prompt);
  }

  /** The answer comes from wherever the command did. */
  async ask(question: string): Promise<string | undefined> {
    return (await (this.files.at(-1)?.input ?? this.operator).next(question))?.text;
  }

  obey(name: string, { path, text }: { path: string; text: string }): void {
    if (this.files.some((file) => file.path === path)) {
      throw new Fault('obey-loop', `${name} is being obeyed already`, {
        remedy: 'Take out the OBEY that leads back to it.',
      });
    }
    this.files.push({ path, input: fileInput(name, text) });
  }

  closeFiles(): void {
    this.files.length = 0;
  }
}
