/** The moments at which a test can have a daemon die. */
export type CrashPoint =
  | 'extract-after-send'
  | 'collector-before-store'
  | 'collector-before-ack'
  | 'file-before-checkpoint'
  | 'batch-before-checkpoint'
  | 'logger-before-store'
  | 'logger-after-store'
  | 'branch-after-prepare'
  | 'network-before-decision'
  | 'network-after-decision'
  | 'copy-after-part'
  | 'copy-before-replace'
  | 'replicat-before-commit'
  | 'replicat-after-commit';

const [armed, passes = '1'] = process.env.TRAILGATE_CRASH_AT?.split(':') ?? [];
let passesLeft = Number(passes);

/** With `TRAILGATE_CRASH_AT=name:3`, the process kills itself the third time that it gets here. */
export function crashPoint(name: CrashPoint): void {
  if (name === armed && --passesLeft === 0) process.kill(process.pid, 'SIGKILL');
}
