// Applications that play a model's steps. `acknowledged` counts the commits that one has been told
// are durable, and `ended` gives its last words once it can commit no more.
import { createInterface } from 'node:readline';
import { jsonLines } from '../support/nodes.ts';

export const PROGRAM = '$DATA01.APP.BOOKS';

/** `nsk apply` on the source's node. With `mirror`, each transaction also changes those files. */
export function fileApplication(source, mirror = undefined) {
  const { child, done } = source.site.start('nsk', ['apply', '--ack', '--program', PROGRAM]);
  const fileSets = [
    source.files,
    ...(mirror ? [mirror.files.map((file) => `\\${mirror.site.name}.${file}`)] : []),
  ];
  const linesOf = ({ op, txn, row }) => {
    if (!row) return { op, txn };
    const { id: ID, amount: AMOUNT, note: NOTE } = row;
    const parts = {
      insert: { values: { ID, AMOUNT, NOTE } },
      update: { key: { ID }, values: { AMOUNT } },
      delete: { key: { ID } },
    };
    return fileSets.map((files) => ({ op, txn, file: files[ID % files.length], ...parts[op] }));
  };
  const application = {
    acknowledged: 0,
    ended: done.then(({ signal, stderr }) => (signal === 'SIGKILL' ? '' : stderr || signal)),
    play: (steps) => child.stdin.write(jsonLines(steps.flatMap(linesOf))),
    kill: () => child.kill('SIGKILL'),
  };
  createInterface(child.stdout).on('line', () => application.acknowledged++);
  return application;
}

/** A session for each open transaction, and one statement at a time among them all. */
export function tableApplication({ database, tables }) {
  const [idle, busy] = [[], new Map()];
  const killing = new AbortController();
  let end;
  let played = Promise.resolve();

  const sqlOf = ({ op, row }) => {
    if (!row) return op;
    const table = tables[row.id % tables.length];
    if (op === 'insert')
      return `INSERT INTO ${table} VALUES (${row.id}, ${row.amount}, '${row.note}')`;
    if (op === 'update') return `UPDATE ${table} SET amount = ${row.amount} WHERE id = ${row.id}`;
    return `DELETE FROM ${table} WHERE id = ${row.id}`;
  };
  const perform = async (steps) => {
    if (killing.signal.aborted) return;
    const { op, txn } = steps.at(-1);
    if (op === 'begin') busy.set(txn, idle.pop() ?? (await database.connect()));
    await busy.get(txn).query(steps.map(sqlOf).join(';'));
    if (op === 'commit') application.acknowledged++;
    if (op !== 'commit' && op !== 'abort') return;
    idle.push(busy.get(txn));
    busy.delete(txn);
  };
  const stop = (lastWords) => {
    killing.abort();
    // Only after the statement in hand, which may be a commit.
    void played.then(() => {
      for (const session of [...idle, ...busy.values()]) session.destroy();
      end(lastWords);
    });
  };
  const application = {
    acknowledged: 0,
    ended: new Promise((resolve) => (end = resolve)),
    play: (steps) =>
      (played = played.then(() => perform(steps)).catch((error) => stop(error.message))),
    kill: () => stop(''),
  };
  return application;
}
