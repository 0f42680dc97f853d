import { setFlagsFromString } from 'node:v8';

/**
 * Sets V8 up for a small heap through which much data passes in buffers. Call it once the program is
 * loaded: V8 refuses cached code that was made under other flags.
 */
export function tuneMemory(): void {
  // V8 counts short-lived buffers against the old generation, and would start to mark that every few
  // megabytes. A heap of this size is collected whole in some 10 ms, when it really is full.
  setFlagsFromString('--no-incremental-marking');
  // So little survives a scavenge that waking more threads costs more than they save.
  setFlagsFromString('--no-parallel-scavenge');
  // Each slab of small buffers is a costly allocation, and Node's own hold only some twenty records.
  Buffer.poolSize = 64 * 1024;
}
