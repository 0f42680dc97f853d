// All that the programs import of PostgreSQL's client libraries. It is a bundle of its own, so that a
// program reads none of their code until it connects.
export { Client } from 'pg';
export { parse, toClientConfig } from 'pg-connection-string';
export { from } from 'pg-copy-streams';
export { default } from 'pgpass';
