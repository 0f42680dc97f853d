export type Driver = Pick<
  typeof import('@nats-io/transport-node'),
  'connect' | 'credsAuthenticator' | 'errors' | 'headers' | 'nkeyAuthenticator'
>;

/** NATS's client is a bundle of its own, which a program reads only when it first connects. */
export function loadDriver(): Promise<Driver> {
  return import('@nats-io/transport-node');
}
