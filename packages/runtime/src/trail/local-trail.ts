import type { TrailStorage } from '@trailgate/nsk-emulator';
import { promised } from '../output-files/file-writer.ts';
import type { TrailBlocks } from './trail-reader.ts';
import type { OpenTrailWriter } from './trail-writer.ts';

export function localTrailWriter(storage: Pick<TrailStorage, 'claim' | 'append'>): OpenTrailWriter {
  return (claim) =>
    promised(() => {
      const state = storage.claim(claim);
      return {
        state,
        lost: new AbortController().signal,
        append: (after, append) => promised(() => storage.append(state.epoch, after, append)),
        close: () => undefined,
      };
    });
}

export function localTrailBlocks(storage: TrailStorage, longestWaitMs?: number): TrailBlocks {
  const { log } = storage;
  return {
    read: (from) => promised(() => log.read(from)),
    blockAt: (address) => promised(() => log.blockAt(address)),
    end: () => promised(() => log.end()),
    changed: (signal) => storage.changed(signal, longestWaitMs),
    describe: (address) => log.describe(address),
  };
}
