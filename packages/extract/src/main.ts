import { EVENT, runGroupProgram } from '@trailgate/runtime';
import { assembleExtract } from './assembly.ts';

await runGroupProgram({
  kind: 'extract',
  summary: 'Captures committed changes, or loads whole files, into trails and files.',
  events: {
    started: EVENT.extractStarted,
    stopped: EVENT.extractStopped,
    finished: EVENT.extractFinished,
    abended: EVENT.extractAbended,
  },
  writes: 'trails',
  start: assembleExtract,
});
