import { EVENT, runCompanionProgram } from '@trailgate/runtime';
import { Coordinator } from './coordinator.ts';

await runCompanionProgram({
  kind: 'coordinator',
  summary: 'Has Replicats wait until every part of a transaction that spans nodes is in its trail.',
  events: {
    started: EVENT.coordinatorStarted,
    stopped: EVENT.coordinatorStopped,
    abended: EVENT.coordinatorAbended,
  },
  writes: [],
  start: (context) => new Coordinator(context),
});
