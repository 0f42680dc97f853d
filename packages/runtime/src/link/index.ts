export { Link, type LinkOptions } from './link.ts';
export { Listener, type Connection, type Operators } from './listener.ts';
export type { Handlers, MessageType, Reply, Request } from './messages.ts';
export { formatAddress, LOOPBACK, type Address, type Credential, type UserKey } from './tls.ts';
export { connectCollector, DEFAULT_COLLECTOR_PORT, type RemoteHost } from './collectors.ts';
export { remoteTrailWriter } from './remote-trail.ts';
export { askOrClose } from './collectors.ts';
export { linkKey, namedKey } from './enckeys.ts';
export { openCommandLink, openHostLink } from './command-link.ts';
export type { CommandStep } from './command-messages.ts';
export type { DiskMessage } from './disk-messages.ts';
export { hostsOf, reachableHost } from './hosts.ts';
export { parseUserName, readCredential, SUPER_USER, UserKeys } from './user-keys.ts';
export { aheadOfSourceMs, peerAheadMs } from './clocks.ts';
export * from './collector-flags.ts';
export { Traffic } from './traffic.ts';
export { KeptTrail, type TrailTerms } from '../retention/kept-trail.ts';
export {
  openCompanion,
  runCompanionProgram,
  type CompanionContext,
} from '../daemon/companion-daemon.ts';
export { readOneTimeParameters } from '../daemon/one-time-run.ts';
export * from '../registry/companions.ts';
export * from '../registry/syncfile-memory.ts';
