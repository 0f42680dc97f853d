// What processes have cost so far, by Linux's /proc. Elsewhere, nothing can be said.
import { existsSync, readFileSync } from 'node:fs';

/** Linux reports in hundredths of a second, whatever its own clock. */
const TICKS_A_SECOND = 100;

export const HAS_CPU_TIMES = existsSync('/proc/self/stat');

/** Of a process and all its threads, in user and system mode. */
export function cpuSeconds(pid: number): number {
  const stat = read(`/proc/${pid}/stat`);
  // The fields from the third on. The second is the program's name, which may hold spaces.
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return (Number(fields[11] ?? 0) + Number(fields[12] ?? 0)) / TICKS_A_SECOND;
}

/** Of those of its children that are running. */
export function childrenCpuSeconds(pid: number): number {
  const children = read(`/proc/${pid}/task/${pid}/children`).match(/\d+/g) ?? [];
  return children.reduce((sum, child) => sum + cpuSeconds(Number(child)), 0);
}

function read(path: string): string {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return ''; // It has ended.
  }
}
