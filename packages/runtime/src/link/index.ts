export { CALLER_LIMITS, Callers } from './callers.ts';
export { Link } from './link.ts';
export { cannotListen, Listener, type Connection, type Operators } from './listener.ts';
export { validate, type Handlers, type MessageType, type Reply, type Request } from './messages.ts';
export {
  formatAddress,
  localAddress,
  LOOPBACK,
  type Address,
  type Credential,
  type UserKey,
} from './tls.ts';
export {
  askOrClose,
  connectCollector,
  DEFAULT_COLLECTOR_PORT,
  type RemoteHost,
} from './collectors.ts';
export { remoteTrailWriter } from './remote-trail.ts';
export { linkKey, namedKey } from './enckeys.ts';
export { openCommandLink, openHostLink } from './command-link.ts';
export type { CommandStep } from './command-messages.ts';
export type { DiskMessage } from './disk-messages.ts';
export { hostsOf, reachableHost } from './hosts.ts';
export { parseUserName, readCredential, SUPER_USER, UserKeys } from './user-keys.ts';
export { consoleTokenOf, userOfConsoleToken } from './console-tokens.ts';
export { aheadOfSourceMs, peerAheadMs } from './clocks.ts';
export * from './collector-flags.ts';
export { Traffic } from './traffic.ts';
