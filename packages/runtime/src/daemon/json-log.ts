import { appendFileSync, existsSync, mkdirSync, renameSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { pino, stdTimeFunctions, type Logger } from 'pino';

const ROTATE_AT_BYTES = 10 * 1024 * 1024;
const OLDER_FILES = 4;

/**
 * A daemon's log for machines. Each line is written before the call returns, so a kill loses none,
 * and the file is opened for each, so that several processes can share and rotate it.
 */
export function openJsonLog(path: string, name: string, rotateAtBytes = ROTATE_AT_BYTES): Logger {
  const write = (line: string): void => {
    try {
      mkdirSync(dirname(path), { recursive: true });
      if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) >= rotateAtBytes) rotate(path);
      appendFileSync(path, line);
    } catch {
      // A log that cannot be written is no reason to stop replicating.
    }
  };
  return pino({ name, timestamp: stdTimeFunctions.isoTime }, { write });
}

/** The log and those that it has been rotated to, newest first. Not all need exist. */
export function filesOfLog(path: string): string[] {
  return [path, ...Array.from({ length: OLDER_FILES }, (_, age) => `${path}.${age + 1}`)];
}

function rotate(path: string): void {
  try {
    filesOfLog(path).reduceRight((older, newer) => {
      if (existsSync(newer)) renameSync(newer, older);
      return newer;
    });
  } catch {
    // Another process is rotating it too, and the line must be written all the same.
  }
}
