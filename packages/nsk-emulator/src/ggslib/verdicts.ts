// Which Logger, if any, gets the changes that a caller makes to a file.
import {
  matchesFile,
  matchesWildcard,
  withNode,
  withoutNode,
  type NodeName,
} from '@trailgate/layouts';
import type { FileAttributes } from '@trailgate/trail-format';
import type { Caller } from './caller.ts';
import type { FileSelector, LogDefinition, LoggedFiles } from './log-configuration.ts';

export interface Subject {
  readonly node: NodeName;
  /** Of a file that does not exist, only the name is known. */
  readonly file: Pick<FileAttributes, 'name'> & Partial<FileAttributes>;
  /** What is not known of it passes no filter. */
  readonly caller: Partial<Caller>;
}

/** The log that takes a file, and the entry by which it does. */
export interface LogRule {
  readonly log: LogDefinition;
  readonly entry: LoggedFiles;
}

export type Verdict = { readonly log: LogDefinition } & (
  | { readonly is: 'included'; readonly entry: LoggedFiles }
  /** It matches, and so is denied to later logs, but the entry leaves out files of its kind. */
  | { readonly is: 'omitted'; readonly entry: LoggedFiles; readonly why: string }
  | { readonly is: 'excluded'; readonly exclusion: FileSelector }
  | { readonly is: 'taken'; readonly by: LogDefinition }
  | { readonly is: 'unmatched' }
);

/** One for each log. The first entry that matches decides, unless its own log excludes the file. */
export function verdictsOn(subject: Subject, logs: readonly LogDefinition[]): Verdict[] {
  let taker: LogDefinition | undefined;
  return logs.map((log): Verdict => {
    const entry = log.entries.find((each) => selects(each, subject));
    if (!entry) return { log, is: 'unmatched' };
    const exclusion = log.exclusions.find((each) => selects(each, subject));
    if (exclusion) return { log, is: 'excluded', exclusion };
    if (taker) return { log, is: 'taken', by: taker };
    taker = log;
    const why = reasonToOmit(entry, subject.file);
    return why ? { log, is: 'omitted', entry, why } : { log, is: 'included', entry };
  });
}

export function ruleFor(subject: Subject, logs: readonly LogDefinition[]): LogRule | undefined {
  return verdictsOn(subject, logs).find((verdict) => verdict.is === 'included');
}

function selects(selector: FileSelector, { node, file, caller }: Subject): boolean {
  const { files, program, process, user } = selector;
  return (
    matchesFile(files, withNode(node, file.name)) &&
    (!program || (!!caller.program && matchesFile(program, withNode(node, caller.program)))) &&
    (!process || (!!caller.process && matchesWildcard(withoutNode(process), caller.process))) &&
    (!user || (!!caller.user && matchesWildcard(user, caller.user)))
  );
}

function reasonToOmit(entry: LoggedFiles, file: Subject['file']): string | undefined {
  if (entry.isSuspended) return 'it is SUSPENDED';
  if (file.audited && !entry.takesAudited) return 'it is audited';
  if (file.type === 'unstructured' && !entry.takesUnstructured) return 'it is unstructured';
  return undefined;
}
