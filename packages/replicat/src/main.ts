import { EVENT, runGroupProgram } from '@trailgate/runtime';
import { assembleReplicat } from './assembly.ts';

await runGroupProgram({
  kind: 'replicat',
  summary: 'Applies the changes in a trail to their targets.',
  events: {
    started: EVENT.replicatStarted,
    stopped: EVENT.replicatStopped,
    finished: EVENT.replicatFinished,
    abended: EVENT.replicatAbended,
  },
  writes: 'files',
  start: assembleReplicat,
});
