export type * from './answers.ts';
export { CALL, ENVELOPE, type Call, type CallOf } from './calls.ts';
