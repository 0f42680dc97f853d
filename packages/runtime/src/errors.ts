import { Fault, withoutUrlPasswords } from '@trailgate/diagnostics';

/** A fault's message; for any other error, which is a bug, its stack. */
export function describeError(error: unknown): string {
  const fault = asFault(error);
  if (fault) return fault.message;
  const text = error instanceof Error ? (error.stack ?? error.message) : String(error);
  return `internal error: ${withoutUrlPasswords(text)}`;
}

/** The codes of the faults that say another node is out of reach for now. */
export const LINK_FAULTS: readonly string[] = ['link-down', 'no-collector'];

const HOST_PROBLEMS: Record<string, [problem: string, remedy: string]> = {
  ENOENT: ['there is no such file or folder', 'Check the name.'],
  ENOTDIR: ['part of this path is not a folder', 'Check the name.'],
  EEXIST: ['a file stands where a folder is needed', 'Check the name.'],
  EISDIR: ['this is a folder', 'Name a file.'],
  EACCES: ['permission is denied', 'Check who owns it.'],
  EROFS: ['the disk is read-only', 'Choose another place.'],
  ENOSPC: ['the disk is full', 'Make room, and try again.'],
};

/** The error as a Fault, if it is one or the host refused something. */
export function asFault(error: unknown): Fault | undefined {
  if (error instanceof Fault) return error;
  if (!(error instanceof Error && 'syscall' in error)) return undefined;
  const { code = '', path, message } = error as NodeJS.ErrnoException;
  const [problem, remedy] = HOST_PROBLEMS[code] ?? [message];
  return new Fault('host', problem, { place: path, remedy, cause: error });
}
