// SEND COORDINATOR.
import { Fault } from '@trailgate/diagnostics';
import { trailFileName } from '@trailgate/layouts';
import { parseCommand } from '@trailgate/params';
import { counted, formatTable, formatTime } from '@trailgate/runtime';
import type { Coordinator } from './coordinator.ts';
import type { Reader } from './reader.ts';

const MOST_SHOWN = 200;

/** @param text what followed the group's name */
export function answer(coordinator: Coordinator, text: string): string[] {
  const command = parseCommand(`SEND COORDINATOR *, ${text}`);
  if (command?.name !== 'SEND COORDINATOR') throw new Error('a SEND was read as another command');
  const { request } = command;
  switch (request.kind) {
    case 'STATUS':
      return [status(coordinator)];
    case 'GETREADERINFO':
      return readerInfo(coordinator);
    case 'GETTRANSINFO':
      return transactionInfo(coordinator);
    case 'FORCECOMMIT':
      if (coordinator.force(request.value)) return [`Transaction ${request.value} may be applied.`];
      throw new Fault('no-transaction', `no transaction ${request.value} is waiting`, {
        remedy: 'GETTRANSINFO lists those that are.',
      });
    case 'STOP':
      coordinator.context.stop('soon');
      return ['It is stopping.'];
  }
}

function status({ readers, tracker }: Coordinator): string {
  const waiting = tracker.transactions.filter(({ isForced }) => !isForced).length;
  const inReach = readers.filter(({ trouble }) => !trouble).length;
  return `${inReach} of ${counted(readers.length, 'Reader')} in reach, and ${counted(waiting, 'transaction')} held back.`;
}

function readerInfo(coordinator: Coordinator): string[] {
  const { readers, counts } = coordinator;
  return [
    ...readers.flatMap((reader) => describeReader(coordinator, reader)),
    `Requests from Replicats: ${counts.clearances}. Forced commits: ${counts.forced}.`,
  ];
}

function describeReader({ tracker }: Coordinator, reader: Reader): string[] {
  const { trail, options, counts, trouble } = reader;
  const { through, latest } = tracker.reader(trail) ?? {};
  const holders = tracker.holdersOf(trail);
  const placement = (['PROCESS', 'CPU', 'BACKUPCPU', 'PRI'] as const).flatMap((name) =>
    options[name] ? `${name} ${options[name].value}` : [],
  );
  const rows = {
    'Out of reach': trouble,
    'Read through': through && `${trailFileName(trail, through.seqno)} RBA ${through.rba}`,
    'Parts of': latest?.node,
    'Read so far': `${counted(counts.transactions, 'transaction')}, ${counts.parts} of them parts`,
    'Held back by': counted(holders.length, 'transaction'),
    Oldest: holders[0]?.networkId,
    Newest: holders.at(-1)?.networkId,
  };
  return [
    [`READER ${trail}`, ...placement].join(', '),
    ...formatTable(
      Object.entries(rows).flatMap(([label, text]) => (text ? [['', label, text]] : [])),
    ),
  ];
}

function transactionInfo({ tracker }: Coordinator): string[] {
  const { transactions } = tracker;
  if (transactions.length === 0) return ['No transaction is waiting.'];
  const rows = transactions.slice(0, MOST_SHOWN).map((transaction) => {
    const { networkId, committedAtUs, nodes, isForced } = transaction;
    const missing = tracker.missingFrom(transaction);
    const state = isForced ? 'Forced' : 'Pending';
    const counts = [nodes.length, nodes.length - missing.length];
    return [networkId, formatTime(committedAtUs / 1000), state, ...counts, missing.join(', ')];
  });
  const more = transactions.length - rows.length;
  return [
    ...formatTable([['Transaction', 'Committed', 'State', 'Needed', 'Found', 'Missing'], ...rows]),
    ...(more > 0 ? [`And ${more} more.`] : []),
  ];
}
