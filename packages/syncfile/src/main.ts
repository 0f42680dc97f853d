import { EVENT, runCompanionProgram } from '@trailgate/runtime';
import { SyncfileService } from './service.ts';

await runCompanionProgram({
  kind: 'syncfile',
  summary: 'Duplicates whole files on a schedule.',
  events: {
    started: EVENT.syncfileStarted,
    stopped: EVENT.syncfileStopped,
    abended: EVENT.syncfileAbended,
  },
  writes: ['files'],
  start: (context) => new SyncfileService(context),
});
