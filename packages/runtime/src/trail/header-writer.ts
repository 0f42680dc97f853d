import os from 'node:os';
import type { FileHeader } from '@trailgate/trail-format';
import { VERSION } from '../program.ts';

/** What the header of a trail's file says of the process that began it. */
export function writerOf(dataSource: string, database = 'NONSTOP'): FileHeader['writer'] {
  const host = {
    name: os.hostname(),
    system: os.type(),
    release: os.release(),
    version: os.version(),
    machine: os.machine(),
  };
  return { release: VERSION, dataSource, database, host };
}
