import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { Fault } from '@trailgate/diagnostics';
import { OracleFile, type LogAddress } from '@trailgate/trail-format';
import { HostFile } from './host-file.ts';

/** A prefix of two characters, and six digits or from release 12.2 nine. */
const TRAIL_FILE = /^(\w\w)(\d{9}|\d{6})$/;

/** The files that a path names: one file, those that start with it, or the one trail of a folder. */
export class TrailFolder {
  constructor(private readonly path: string) {}

  /** Their paths by their numbers, as they are now. */
  files(): Map<number, string> {
    const { path } = this;
    const found = statSync(path, { throwIfNoEntry: false });
    if (found?.isFile())
      return new Map([[OracleFile.headerOf(new HostFile(path))?.seqno ?? 0, path]]);
    const [folder, wanted] = found ? [path, undefined] : [dirname(path), basename(path)];
    if (!existsSync(folder)) {
      throw new Fault('no-file', `the folder ${folder} does not exist`, {
        remedy: "Check the path. One that is not absolute starts at the node's folder.",
      });
    }
    const files = new Map<number, string>();
    let chosen = wanted;
    for (const name of readdirSync(folder).sort()) {
      const [, prefix, digits] = TRAIL_FILE.exec(name) ?? [];
      if (!prefix || prefix !== (wanted ?? prefix)) continue;
      if (prefix !== (chosen ??= prefix)) {
        throw new Fault('several-trails', `${folder} holds the trails ${chosen} and ${prefix}`, {
          remedy: `Name one of them, as in ${join(folder, chosen)}.`,
        });
      }
      const twin = files.get(Number(digits));
      if (twin) {
        throw new Fault('several-trails', `${twin} and ${name} have the same number`, {
          remedy: 'Move away the one that is not part of the trail.',
        });
      }
      files.set(Number(digits), join(folder, name));
    }
    return files;
  }

  /** Whether it names one file, so that there is nothing before or after that. */
  get isOneFile(): boolean {
    return statSync(this.path, { throwIfNoEntry: false })?.isFile() ?? false;
  }

  describe({ seqno, rba }: LogAddress): string {
    return `${this.nameOf(seqno)} RBA ${rba}`;
  }

  /** What a file is called, or would be. */
  nameOf(seqno: number): string {
    try {
      const files = this.files();
      const [other] = files.values();
      const renumbered = other?.replace(/\d{9}$|\d{6}$/, ({ length }) =>
        String(seqno).padStart(length, '0'),
      );
      return (this.isOneFile ? this.path : (files.get(seqno) ?? renumbered)) ?? this.path;
    } catch {
      // A display still has something to show, and the group's own abend tells of the fault.
      return this.path;
    }
  }
}
