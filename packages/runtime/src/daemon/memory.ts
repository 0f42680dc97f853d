/**
 * Sets Node up for a process through which much data passes in buffers. It leaves V8's flags alone:
 * Node warns that to change them in a running process can crash it.
 */
export function tuneMemory(): void {
  // Each slab of small buffers is a costly allocation, and Node's own hold only some twenty records.
  Buffer.poolSize = 64 * 1024;
}
