import type { Fault } from '@trailgate/diagnostics';
import {
  hasWildcard,
  matchesFile,
  nodeOf,
  parseFileName,
  resolveTarget,
  withNode,
  withoutNode,
  type FileName,
  type FilePattern,
} from '@trailgate/layouts';
import { FileError } from '@trailgate/nsk-emulator';
import { asFault, counted, EVENT, LINK_FAULTS, type DupOutcome } from '@trailgate/runtime';
import { copyFile, runTacl, type Disks } from '@trailgate/tacl';
import type { Context } from './context.ts';
import { exclusionOf, type Listed } from './exclusions.ts';
import type { Dup } from './settings.ts';

/** Stands for the source's time while a first copy is under way. */
const UNKNOWN_MS = -1;

export function isLinkFault({ code }: Fault): boolean {
  return LINK_FAULTS.includes(code);
}

/** One pass of a DUP over its file set. */
export class DupRun {
  /** The file in hand, for SEND STATUS. */
  current: FileName | undefined;
  private readonly counts = { total: 0, excluded: 0, modified: 0, attempted: 0, failed: 0 };
  /** What this pass reads or has written, and so must not write. */
  private readonly taken = new Set<FileName>();

  constructor(
    private readonly context: Context,
    readonly dup: Dup,
    private readonly disks: Disks,
  ) {}

  /** Gives nothing if it was told to stop. Throws if a node is lost. */
  async run(): Promise<DupOutcome | undefined> {
    const { context, dup, counts } = this;
    const { name, source, target } = dup;
    const files = await this.list(source);
    if (files.length === 0 && !hasWildcard(source)) throw new FileError(11, source);
    counts.total = files.length;
    const chosen = files.filter((file) => !this.excludes(file));
    for (const file of chosen) this.taken.add(file.name);
    for (const file of chosen) {
      if (context.stopping.aborted) return undefined;
      this.current = file.name;
      await this.consider(file);
    }
    return { name, source, target, atMs: context.nowMs(), ...counts };
  }

  private excludes(file: Listed): boolean {
    const { node, journal, trace } = this.context;
    const why = exclusionOf(this.dup, file, node.name);
    if (why === undefined) return false;
    this.counts.excluded++;
    const news = `${file.name} is left out: ${why}.`;
    // Whoever names a single file expects it to be duplicated.
    if (hasWildcard(this.dup.source)) trace(news);
    else journal.info(undefined, news);
    return true;
  }

  private async consider(file: Listed): Promise<void> {
    const { journal, statistics, halting, breakdowns, trace } = this.context;
    const { counts, dup } = this;
    let target: FileName | undefined;
    try {
      target = this.targetOf(file.name);
      if (!(await this.isWanted(file, target))) return trace(`${target} needs no new copy.`);
      counts.attempted++;
      trace(`Duplicating ${file.name} to ${target}.`);
      statistics.count(file.name, target, await this.duplicate(file, target));
    } catch (error) {
      const fault = asFault(error);
      if (!fault || isLinkFault(fault) || halting.aborted) throw error;
      counts.failed++;
      if (target) statistics.count(file.name, target, undefined);
      const what = `${file.name} to ${target ?? dup.target}`;
      journal.warn(EVENT.dupFileFailed, `Cannot duplicate ${what}: ${fault.message}`);
      if (dup.options.TACLCMD && target) breakdowns.note(`The TACL of ${dup.name}`, fault);
    }
  }

  private targetOf(source: FileName): FileName {
    const target = this.shortest(resolveTarget(this.dup.target, source));
    if (this.taken.has(target)) throw new FileError(12, target, 'This DUP reads or writes it.');
    // A command may well add each of its files to one target.
    if (!this.dup.options.TACLCMD) this.taken.add(target);
    return target;
  }

  private async isWanted(file: Listed, target: FileName): Promise<boolean> {
    const { options, fupOptions } = this.dup;
    const [old] = options.ALWAYS && !fupOptions.KEEP ? [] : await this.list(target);
    // The times alone would miss a change during the last copy, or a clock that differs.
    const copiedAsOfMs = this.context.memory.copiedAsOfMs.get(keyOf(file, target));
    const isModified =
      !old ||
      (copiedAsOfMs === undefined
        ? file.modifiedAtMs > old.modifiedAtMs
        : file.modifiedAtMs !== copiedAsOfMs || isPutBack(file, old, this.dup));
    if (isModified) this.counts.modified++;
    return isModified && !(old && fupOptions.KEEP);
  }

  /** Gives how many bytes it took. */
  private async duplicate(file: Listed, target: FileName): Promise<number> {
    const { node, journal, memory, settings } = this.context;
    const { options, fupOptions } = this.dup;
    const source = file.name;
    const key = keyOf(file, target);
    const remember = (ms: number): void =>
      node.control.write(() => memory.copiedAsOfMs.put(key, ms));
    const tell = (line: string): unknown => settings.isVerbose && journal.print([`  ${line}`]);
    if (memory.copiedAsOfMs.get(key) === undefined) remember(UNKNOWN_MS);
    if (options.TACLCMD) {
      const line = options.TACLCMD.value
        .replace(/<source>/gi, () => source)
        .replace(/<target>/gi, () => target);
      tell(`TACL ${line}`);
      await runTacl(node, line, tell);
      remember(file.modifiedAtMs);
      return 0;
    }
    const copied = await copyFile(this.disks, { source, target, options: fupOptions });
    remember(copied.modifiedAtMs);
    const { records, sizeBytes } = copied;
    const size = records === undefined ? counted(sizeBytes, 'byte') : counted(records, 'record');
    tell(`Duplicated ${source} to ${target}: ${size}.`);
    return sizeBytes;
  }

  private async list(set: FilePattern | FileName): Promise<Listed[]> {
    const disk = await this.disks.of(set);
    const { files } = await disk.request('list-files', { set });
    const there = nodeOf(set) ?? this.context.node.name;
    return files.flatMap((file) => {
      const name = withNode(there, withoutNode(parseFileName(file.name)));
      // A target is named after its source, so another node must not be free to choose that.
      return matchesFile(set as FilePattern, name) ? { ...file, name: this.shortest(name) } : [];
    });
  }

  /** With its node only if that is another. */
  private shortest(name: FileName): FileName {
    return nodeOf(name) === this.context.node.name ? withoutNode(name) : name;
  }
}

function keyOf(source: Listed, target: FileName): string {
  return `${source.name} ${target}`;
}

/** Whether an older file has taken the copy's place. Only a copy with its source's time can tell. */
function isPutBack(source: Listed, target: Listed, { options, fupOptions }: Dup): boolean {
  const keepsTime = !options.TACLCMD && (fupOptions.SAVEALL ?? fupOptions.SOURCEDATE);
  return !!keepsTime && source.modifiedAtMs > target.modifiedAtMs;
}
