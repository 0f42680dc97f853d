import type { FileName } from '@trailgate/layouts';
import type { FileDefinition } from '../files/file-definition.ts';
import { FileError } from '../files/file-error.ts';
import type { FileSystem } from '../files/file-system.ts';
import type { Subject } from './verdicts.ts';

/** The files that an application has open. Only if a Logger traces them does an open cost a write. */
export class TracedOpens {
  private readonly opened = new Map<number, FileDefinition>();

  constructor(private readonly files: FileSystem) {}

  /** @param find gives the file, or throws why it cannot be opened */
  open(name: FileName, find: () => FileDefinition): FileDefinition {
    let file: FileDefinition;
    try {
      file = find();
    } catch (error) {
      if (error instanceof FileError) this.trace('open', { name }, error.error);
      throw error;
    }
    this.opened.set(file.fileId, file);
    this.trace('open', file);
    return file;
  }

  closeAll(): void {
    for (const file of this.opened.values()) this.trace('close', file);
    this.opened.clear();
  }

  private trace(type: 'open' | 'close', file: Subject['file'], error?: number): void {
    const trails = this.files.ggslib
      .standing()
      .tracersOf(type, file)
      .map(({ trail }) => trail);
    if (trails.length === 0) return;
    const event = { type, file: file.name, ...(error !== undefined && { error }) };
    this.files.step((step) => step.tellLoggers(trails, event));
  }
}
