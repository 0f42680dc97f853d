// All that the programs import of NATS's client. It is a bundle of its own, so that a program reads
// none of its code until it connects.
export {
  connect,
  credsAuthenticator,
  errors,
  headers,
  nkeyAuthenticator,
} from '@nats-io/transport-node';
