import { existsSync, readFileSync } from 'node:fs';

/** One process of this host. A later one with the same pid does not pass for it. */
export interface ProcessIdentity {
  readonly pid: number;
  /** The boot and the clock tick at which it started; empty where the host has no /proc. */
  readonly birth: string;
}

const ENDED = 'ended';
const BOOT_ID = '/proc/sys/kernel/random/boot_id';
const bootId = existsSync(BOOT_ID) ? readFileSync(BOOT_ID, 'latin1').trim() : undefined;

export function identify(pid: number): ProcessIdentity {
  return { pid, birth: birthOf(pid) ?? ENDED };
}

/** If `value` is the identity of a process, that of one which has ended. */
export function asEnded(value: unknown): unknown {
  const isProcess = value instanceof Object && 'pid' in value && 'birth' in value;
  return isProcess ? { ...value, birth: ENDED } : value;
}

export const THIS_PROCESS = identify(process.pid);

export function isAlive({ pid, birth }: ProcessIdentity): boolean {
  return birthOf(pid) === birth;
}

export function isSameProcess(a: ProcessIdentity, b: ProcessIdentity): boolean {
  return a.pid === b.pid && a.birth === b.birth;
}

export function kill(target: ProcessIdentity): void {
  try {
    if (isAlive(target)) process.kill(target.pid, 'SIGKILL');
  } catch (error) {
    if (!isGone(error)) throw error;
  }
}

function birthOf(pid: number): string | undefined {
  try {
    if (bootId === undefined) return process.kill(pid, 0) && '';
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    // The fields from the third on. The second is the program's name, which may hold spaces.
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const [state, threads, startTicks] = [fields[0], fields[17], fields[19]];
    // A process keeps its ports and locks until its last thread has gone.
    const hasEnded = (state === 'Z' || state === 'X') && Number(threads) <= 1;
    return hasEnded ? undefined : `${bootId}/${startTicks}`;
  } catch (error) {
    if (isGone(error)) return undefined;
    if (bootId === undefined) return ''; // It exists, and is another user's.
    throw error;
  }
}

function isGone(error: unknown): boolean {
  const { code } = error as NodeJS.ErrnoException;
  return code === 'ENOENT' || code === 'ESRCH';
}
