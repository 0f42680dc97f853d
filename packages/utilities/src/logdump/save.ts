import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { Fault } from '@trailgate/diagnostics';
import { counted, writerOf } from '@trailgate/runtime';
import { begins, ends, type Entry, type LogFile, type Transaction } from './entry.ts';
import { SavedFile } from './saved-file.ts';
import { faultAt, type Command, type Session } from './session.ts';
import type { Words } from './words.ts';

interface Request {
  readonly name: string;
  replaces: boolean;
  isClear: boolean;
  most: { RECORDS: number; BYTES: number };
}

export const SAVE: Command = {
  names: ['SAVE'],
  usage: '<file> [!] [<count> RECORDS | <count> BYTES] [CLEAR]',
  help: [
    'Writes the records from the position on that pass the filter, to a file that Replicat',
    'reads with EXTFILE. It takes only transactions that it can read from begin to end, and',
    'stops at the end of the one that reaches the count. ! replaces a file. Under DECRYPT the',
    'file is encrypted with the same key, unless CLEAR is given.',
  ],
  run(session, words) {
    const request = readRequest(words);
    const { file, opener } = session;
    const path = opener.pathOf(request.name);
    if (resolve(path) === resolve(file.name) || request.name.toUpperCase() === file.name) {
      throw new Fault('file-exists', `${request.name} is the file that is being read`, {
        remedy: 'Choose another name.',
      });
    }
    if (existsSync(path) && !request.replaces) {
      throw new Fault('file-exists', `${request.name} exists already`, {
        remedy: 'Put ! after its name to replace it.',
      });
    }
    const header = { log: file.name, node: 'LOGDUMP', writer: writerOf('DS_EXTRACT_TRAILS') };
    const saved = new SavedFile(path, { header, key: request.isClear ? undefined : opener.key });
    try {
      const notes = copy(session, saved, request);
      saved.finish();
      const { records, transactions } = saved;
      const line = `Saved ${counted(records, 'record')} of ${counted(transactions, 'transaction')} to ${request.name}.`;
      return [{ lines: [...notes, line], data: () => ({ records, transactions, leftOut: notes }) }];
    } finally {
      saved.close();
    }
  },
};

function readRequest(words: Words): Request {
  const most = { RECORDS: Infinity, BYTES: Infinity };
  const request = { name: words.text('the name of a file'), replaces: false, isClear: false, most };
  while (!words.isEmpty) {
    if (words.hasNumber) {
      const count = words.number('a count', 1);
      most[words.keyword('RECORDS', 'BYTES')] = count;
    } else if (words.keyword('!', 'CLEAR') === '!') request.replaces = true;
    else request.isClear = true;
  }
  return request;
}

/** Says what it has left out. */
function copy(session: Session, saved: SavedFile, { most }: Request): string[] {
  const notes: string[] = [];
  let open: { readonly transaction: Transaction; readonly place: string } | undefined;
  let [sizeBytes, isInCut] = [0, false];
  const leaveOut = (why: string): void => {
    if (open) notes.push(`Left out the transaction at ${open.place}: ${why}.`);
    saved.abandon();
    open = undefined;
  };
  for (const [file, entry] of reach(session, () => open !== undefined)) {
    const { op, part, transaction, content, refusal } = entry;
    const place = `${file.name} RBA ${entry.rba}`;
    if (op === 'damage' && refusal) {
      if (refusal.code === 'encrypted') throw faultAt(file, entry, refusal);
      notes.push(`Left out ${place} to ${entry.endRba}: ${refusal.problem}.`);
      leaveOut('it runs into damage');
    }
    if (op === 'abandon') leaveOut('its writer abandoned it');
    if (!part) continue;
    if (begins(entry)) {
      leaveOut('it has no end');
      if (file !== session.file) break;
      open = transaction && { transaction, place };
    }
    if (!open && !isInCut) notes.push(`Left out the transaction at ${place}: it began earlier.`);
    isInCut = !open && !ends(entry);
    if (!open) continue;
    if (session.filter.takes(entry)) {
      if (refusal) throw faultAt(file, entry, refusal);
      // The update that follows a before image holds that too.
      if (content && op !== 'before') saved.add(open.transaction, content);
      sizeBytes += entry.data.length;
    }
    if (!ends(entry)) continue;
    saved.commit(open.transaction);
    open = undefined;
    if (saved.records >= most.RECORDS || sizeBytes >= most.BYTES) break;
  }
  leaveOut('it has no end yet');
  return notes;
}

/** The rest of the current file, and as much of later ones as finishes its last transaction. */
function* reach(session: Session, isOpen: () => boolean): Generator<[LogFile, Entry]> {
  const first = session.file;
  for (let file: LogFile | undefined = first; file; file = isOpen() ? file.next() : undefined) {
    for (const entry of session.entries(false, file, file === first ? session.rba : 0)) {
      if (file !== first && !isOpen()) return;
      yield [file, entry];
    }
  }
}
