// What processes have cost so far, by Linux's /proc. Elsewhere, nothing can be said.
import { existsSync, readFileSync } from 'node:fs';

/** Linux reports in hundredths of a second, whatever its own clock. */
const TICKS_A_SECOND = 100;
const [OWN_TIMES, ENDED_CHILDREN_TIMES] = [11, 13];

export const HAS_CPU_TIMES = existsSync('/proc/self/stat');

/** Of a process and all its threads, in user and system mode. */
export function cpuSeconds(pid: number): number {
  return secondsAt(pid, OWN_TIMES);
}

/** Of its children, whether they are running or have ended. */
export function childrenCpuSeconds(pid: number): number {
  const children = read(`/proc/${pid}/task/${pid}/children`).match(/\d+/g) ?? [];
  const ended = secondsAt(pid, ENDED_CHILDREN_TIMES);
  return children.reduce((sum, child) => sum + cpuSeconds(Number(child)), ended);
}

function secondsAt(pid: number, at: number): number {
  const stat = read(`/proc/${pid}/stat`);
  // The fields from the third on. The second is the program's name, which may hold spaces.
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return (Number(fields[at] ?? 0) + Number(fields[at + 1] ?? 0)) / TICKS_A_SECOND;
}

function read(path: string): string {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return ''; // It has ended.
  }
}
