export { Branches } from './branches.ts';
export { NetworkTransactions } from './network-transactions.ts';
export { linkToCoordinator } from './coordinator-link.ts';
export * from './coordination.ts';
